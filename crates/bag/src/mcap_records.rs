//! The bytes of MCAP's records.

/// A record's opcode and length.
pub(crate) const PREFIX: usize = 9;

#[inline]
pub(crate) fn append(out: &mut Vec<u8>, opcode: u8, parts: &[&[u8]]) {
    out.push(opcode);
    out.extend((parts.iter().map(|part| part.len()).sum::<usize>() as u64).to_le_bytes());
    parts.iter().for_each(|part| out.extend_from_slice(part));
}

pub(crate) fn record(opcode: u8, parts: &[&[u8]]) -> Vec<u8> {
    let mut bytes = Vec::new();
    append(&mut bytes, opcode, parts);
    bytes
}

/// A text, a map or a list, after its length in bytes.
pub(crate) fn counted(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    [&(bytes.as_ref().len() as u32).to_le_bytes(), bytes.as_ref()].concat()
}

/// Messages from the `first` time to the `last`, compressed by zstd. A `checksum` of 0 is not tested.
pub(crate) fn append_chunk(out: &mut Vec<u8>, [first, last]: [u64; 2], size: usize, checksum: u32, packed: &[u8]) {
    let [first, last, size, packed_size] = [first, last, size as u64, packed.len() as u64].map(u64::to_le_bytes);
    let parts: [&[u8]; _] = [&first, &last, &size, &checksum.to_le_bytes(), &counted("zstd"), &packed_size, packed];
    append(out, mcap::records::op::CHUNK, &parts);
}
