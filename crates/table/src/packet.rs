//! The actuator packet, and the status that answers it. docs/actuator-packet.md gives the format.

use astrobed_scenario::Vehicle;

pub(crate) const MOST_VALVES: usize = 32;
pub(crate) const MOST_WHEELS: usize = 8;

const MAGIC_AND_VERSION: [u8; 3] = [b'A', b'B', 1];
const HEADER: usize = 11;
const CHECKSUM: usize = 4;
/// Of the time for which a valve is to stay open (s).
const OPEN_UNIT: f64 = 1e-4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Command = 1,
    Status = 2,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Packet {
    pub sequence: u32,
    pub armed: bool,
    /// For each valve, in seconds from receipt. A status has none.
    pub open_for: Vec<f64>,
    /// Torques in a command, speeds in a status.
    pub wheels: Vec<f64>,
}

impl Packet {
    pub fn encode(&self, kind: Kind) -> Vec<u8> {
        let mut bytes = MAGIC_AND_VERSION.to_vec();
        bytes.push(kind as u8);
        bytes.extend(self.sequence.to_le_bytes());
        bytes.extend([u8::from(self.armed), self.open_for.len() as u8, self.wheels.len() as u8]);
        bytes.extend(self.open_for.iter().flat_map(|time| ((time / OPEN_UNIT).round() as u16).to_le_bytes()));
        bytes.extend(self.wheels.iter().flat_map(|&value| (value as f32).to_le_bytes()));
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }
}

/// Finds the sound packets of one kind and vehicle in a stream of bytes.
#[derive(Debug, Clone)]
pub struct Parser {
    kind: Kind,
    valves: usize,
    wheels: usize,
    buffer: Vec<u8>,
    /// Bytes that were no part of a sound packet.
    pub discarded: u64,
}

impl Parser {
    pub fn new(kind: Kind, vehicle: &Vehicle) -> Self {
        let valves = if kind == Kind::Command { vehicle.thrusters.len() } else { 0 };
        Self { kind, valves, wheels: vehicle.wheels.len(), buffer: Vec::new(), discarded: 0 }
    }

    pub(crate) fn packet_length(&self) -> usize {
        HEADER + 2 * self.valves + 4 * self.wheels + CHECKSUM
    }

    /// Gives a packet when this byte ends one.
    pub fn take(&mut self, byte: u8) -> Option<Packet> {
        self.buffer.push(byte);
        if self.buffer.len() < self.packet_length() {
            return None;
        }
        let packet = self.decode();
        if packet.is_some() {
            self.buffer.clear();
        } else {
            // A packet may begin at any later byte.
            self.buffer.remove(0);
            self.discarded += 1;
        }
        packet
    }

    fn decode(&self) -> Option<Packet> {
        let (covered, checksum) = self.buffer.split_last_chunk()?;
        let (&[kind, a, b, c, d, armed, valves, wheels], body) =
            covered.strip_prefix(&MAGIC_AND_VERSION)?.split_first_chunk()?;
        let fits =
            kind == self.kind as u8 && armed <= 1 && [valves, wheels].map(usize::from) == [self.valves, self.wheels];
        if !fits || crc32fast::hash(covered) != u32::from_le_bytes(*checksum) {
            return None;
        }
        let (times, values) = body.split_at(2 * self.valves);
        let open_for = times.as_chunks().0.iter().map(|&time| f64::from(u16::from_le_bytes(time)) * OPEN_UNIT);
        let wheels: Vec<f64> = values.as_chunks().0.iter().map(|&value| f32::from_le_bytes(value).into()).collect();
        wheels.iter().all(|value| value.is_finite()).then(|| Packet {
            sequence: u32::from_le_bytes([a, b, c, d]),
            armed: armed == 1,
            open_for: open_for.collect(),
            wheels,
        })
    }
}
