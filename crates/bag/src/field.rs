//! The Rust types that a message's field may have.

use crate::cdr::{CdrError, Decoder, Encoder, Problem};
use crate::message_type::FieldType;
use crate::msg::Byte;

pub trait Field: Sized {
    /// Stands in for `Default`, which arrays of more than 32 items lack.
    fn zero() -> Self;
    fn field_type() -> FieldType;
    fn write(&self, encoder: &mut Encoder);
    fn read(decoder: &mut Decoder) -> Result<Self, CdrError>;

    #[inline]
    fn write_all(items: &[Self], encoder: &mut Encoder) {
        items.iter().for_each(|item| item.write(encoder));
    }

    /// The number at a path of field and item indices, if there is one.
    fn number_at(&self, _path: &[usize]) -> Option<f64> {
        None
    }
}

/// The ids are those of `type_description_interfaces/msg/FieldType`.
macro_rules! numbers {
    ($($number:ty: $name:literal $id:literal),*) => {$(
        impl Field for $number {
            fn zero() -> Self {
                Self::default()
            }

            fn field_type() -> FieldType {
                FieldType::primitive($name, $id)
            }

            #[inline]
            fn write(&self, encoder: &mut Encoder) {
                encoder.number(self.to_le_bytes());
            }

            #[inline]
            fn write_all(items: &[Self], encoder: &mut Encoder) {
                encoder.numbers(items.iter().map(|item| item.to_le_bytes()));
            }

            #[inline]
            fn read(decoder: &mut Decoder) -> Result<Self, CdrError> {
                Ok(Self::from_le_bytes(decoder.number()?))
            }

            fn number_at(&self, _: &[usize]) -> Option<f64> {
                Some(*self as f64)
            }
        }
    )*};
}

numbers!(i8: "int8" 2, i16: "int16" 4, i32: "int32" 6, i64: "int64" 8);
numbers!(u8: "uint8" 3, u16: "uint16" 5, u32: "uint32" 7, u64: "uint64" 9);
numbers!(f32: "float32" 10, f64: "float64" 11);

impl Field for bool {
    fn zero() -> Self {
        false
    }

    fn field_type() -> FieldType {
        FieldType::primitive("bool", 15)
    }

    fn write(&self, encoder: &mut Encoder) {
        u8::from(*self).write(encoder);
    }

    fn read(decoder: &mut Decoder) -> Result<Self, CdrError> {
        match u8::read(decoder)? {
            0 => Ok(false),
            1 => Ok(true),
            other => Err(Problem::Boolean(other).into()),
        }
    }

    fn number_at(&self, _: &[usize]) -> Option<f64> {
        Some(u8::from(*self).into())
    }
}

impl Field for Byte {
    fn zero() -> Self {
        Self(0)
    }

    fn field_type() -> FieldType {
        FieldType::primitive("byte", 16)
    }

    fn write(&self, encoder: &mut Encoder) {
        self.0.write(encoder);
    }

    fn read(decoder: &mut Decoder) -> Result<Self, CdrError> {
        u8::read(decoder).map(Self)
    }
}

impl Field for String {
    fn zero() -> Self {
        Self::new()
    }

    fn field_type() -> FieldType {
        FieldType::primitive("string", 17)
    }

    #[inline]
    fn write(&self, encoder: &mut Encoder) {
        encoder.length(self.len() + 1);
        encoder.raw(self.as_bytes());
        encoder.raw(&[0]);
    }

    fn read(decoder: &mut Decoder) -> Result<Self, CdrError> {
        match decoder.counted_bytes()? {
            // Some writers leave the terminator out of an empty string.
            [] => Ok(Self::new()),
            [text @ .., 0] => Ok(str::from_utf8(text).map_err(|_| Problem::Text)?.to_owned()),
            _ => Err(Problem::Text.into()),
        }
    }
}

impl<T: Field> Field for Vec<T> {
    fn zero() -> Self {
        Self::new()
    }

    fn field_type() -> FieldType {
        T::field_type().sequence()
    }

    fn write(&self, encoder: &mut Encoder) {
        encoder.length(self.len());
        T::write_all(self, encoder);
    }

    fn read(decoder: &mut Decoder) -> Result<Self, CdrError> {
        // Collecting results grows with the items really read, so a false length reserves nothing.
        (0..decoder.length()?).map(|index| read_item(decoder, index)).collect()
    }

    fn number_at(&self, path: &[usize]) -> Option<f64> {
        self.get(*path.first()?)?.number_at(&path[1..])
    }
}

impl<T: Field, const LENGTH: usize> Field for [T; LENGTH] {
    fn zero() -> Self {
        std::array::from_fn(|_| T::zero())
    }

    fn field_type() -> FieldType {
        T::field_type().array(LENGTH)
    }

    fn write(&self, encoder: &mut Encoder) {
        T::write_all(self, encoder);
    }

    fn read(decoder: &mut Decoder) -> Result<Self, CdrError> {
        let mut items = Self::zero();
        for (index, item) in items.iter_mut().enumerate() {
            *item = read_item(decoder, index)?;
        }
        Ok(items)
    }

    fn number_at(&self, path: &[usize]) -> Option<f64> {
        self.get(*path.first()?)?.number_at(&path[1..])
    }
}

#[inline]
fn read_item<T: Field>(decoder: &mut Decoder, index: usize) -> Result<T, CdrError> {
    T::read(decoder).map_err(|error| in_item(error, index))
}

#[cold]
fn in_item(error: CdrError, index: usize) -> CdrError {
    error.within(&format!("[{index}]"))
}
