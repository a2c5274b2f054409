//! The byte level of plain CDR (XCDR1): the encapsulation header, alignment and byte order.

const HEADER_LENGTH: usize = 4;
const BIG_ENDIAN: [u8; 2] = [0, 0];
const LITTLE_ENDIAN: [u8; 2] = [0, 1];
/// Middleware pads a message to at most its widest alignment. Anything longer is another type's data.
const LONGEST_PADDING: usize = 7;

/// Why some bytes are not a message of the type asked for, and in which field that showed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{field}: {problem}")]
pub struct CdrError {
    field: String,
    problem: Problem,
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum Problem {
    #[error("the message ends too soon")]
    TooShort,
    #[error("the encapsulation {0:02x?} is not plain CDR")]
    Encapsulation([u8; 2]),
    #[error("a length of {length} does not fit in the {left} bytes that are left")]
    Length { length: usize, left: usize },
    #[error("{0} is not a boolean")]
    Boolean(u8),
    #[error("the text is not UTF-8 ending in a zero byte")]
    Text,
    #[error("the wide text is not UTF-16")]
    WideText,
    #[error("{0} bytes are left over, so this is another type of message")]
    LeftOver(usize),
}

impl From<Problem> for CdrError {
    fn from(problem: Problem) -> Self {
        Self { field: String::new(), problem }
    }
}

impl CdrError {
    /// Adds the enclosing step of the field's path, such as `.pose` or `[2]`.
    #[doc(hidden)]
    pub fn within(mut self, step: &str) -> Self {
        self.field.insert_str(0, step);
        self
    }
}

/// Alignment counts from the end of the header.
fn aligned(position: usize, width: usize) -> usize {
    HEADER_LENGTH + (position - HEADER_LENGTH).next_multiple_of(width)
}

pub struct Encoder<'a> {
    bytes: &'a mut Vec<u8>,
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(bytes: &'a mut Vec<u8>) -> Self {
        bytes.clear();
        bytes.extend(LITTLE_ENDIAN);
        bytes.resize(HEADER_LENGTH, 0);
        Self { bytes }
    }

    #[inline]
    pub(crate) fn number<const WIDTH: usize>(&mut self, little_endian: [u8; WIDTH]) {
        self.align(WIDTH);
        self.raw(&little_endian);
    }

    /// An empty list has no padding.
    #[inline]
    pub(crate) fn numbers<const WIDTH: usize>(&mut self, numbers: impl ExactSizeIterator<Item = [u8; WIDTH]>) {
        if numbers.len() > 0 {
            self.align(WIDTH);
            let start = self.bytes.len();
            self.bytes.resize(start + WIDTH * numbers.len(), 0);
            self.bytes[start..].as_chunks_mut().0.iter_mut().zip(numbers).for_each(|(place, number)| *place = number);
        }
    }

    #[inline]
    fn align(&mut self, width: usize) {
        while !(self.bytes.len() - HEADER_LENGTH).is_multiple_of(width) {
            self.bytes.push(0);
        }
    }

    #[inline]
    pub(crate) fn length(&mut self, length: usize) {
        self.number(u32::try_from(length).expect("a CDR length fits in 32 bits").to_le_bytes());
    }

    #[inline]
    pub(crate) fn raw(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }
}

pub struct Decoder<'a> {
    bytes: &'a [u8],
    position: usize,
    big_endian: bool,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Result<Self, Problem> {
        let &[first, second, _, _] = bytes.first_chunk().ok_or(Problem::TooShort)?;
        let big_endian = match [first, second] {
            BIG_ENDIAN => true,
            LITTLE_ENDIAN => false,
            other => return Err(Problem::Encapsulation(other)),
        };
        Ok(Self { bytes, position: HEADER_LENGTH, big_endian })
    }

    /// The next number's bytes, little-endian whatever the message's order.
    #[inline]
    pub(crate) fn number<const WIDTH: usize>(&mut self) -> Result<[u8; WIDTH], Problem> {
        let start = aligned(self.position, WIDTH);
        let mut number = *self.bytes.get(start..).and_then(<[u8]>::first_chunk).ok_or(Problem::TooShort)?;
        self.position = start + WIDTH;
        if self.big_endian {
            number.reverse();
        }
        Ok(number)
    }

    /// The length of a sequence, every item of which takes at least a byte.
    pub(crate) fn length(&mut self) -> Result<usize, Problem> {
        let length = u32::from_le_bytes(self.number()?) as usize;
        let left = self.left();
        if length > left { Err(Problem::Length { length, left }) } else { Ok(length) }
    }

    /// A length and that many bytes.
    pub(crate) fn counted_bytes(&mut self) -> Result<&'a [u8], Problem> {
        let length = self.length()?;
        let bytes = &self.bytes[self.position..][..length];
        self.position += length;
        Ok(bytes)
    }

    pub(crate) fn finish(self) -> Result<(), Problem> {
        if self.left() > LONGEST_PADDING { Err(Problem::LeftOver(self.left())) } else { Ok(()) }
    }

    fn left(&self) -> usize {
        self.bytes.len() - self.position
    }
}
