//! Declaring messages, and turning them into CDR and back.

use crate::cdr::{CdrError, Decoder, Encoder};
use crate::field::Field;
use crate::message_type::Declaration;

/// A ROS message, declared with [`messages!`](crate::messages).
pub trait Message: Field + Default + Clone {
    /// The full ROS name, such as `nav_msgs/msg/Odometry`.
    const NAME: &'static str;

    #[doc(hidden)]
    fn declaration() -> Declaration;
}

/// Replaces `out` with the message as little-endian CDR, header included.
///
/// Padding is zeroed and none trails, so equal messages give equal bytes.
pub fn encode<M: Message>(message: &M, out: &mut Vec<u8>) {
    message.write(&mut Encoder::new(out));
}

/// Reads a message from CDR of either byte order, header included.
pub fn decode<M: Message>(bytes: &[u8]) -> Result<M, CdrError> {
    let read = || -> Result<M, CdrError> {
        let mut decoder = Decoder::new(bytes)?;
        let message = M::read(&mut decoder)?;
        decoder.finish()?;
        Ok(message)
    };
    read().map_err(|error| error.within(M::NAME))
}

/// Declares messages of one ROS package as plain structs with public fields.
///
/// A field is a number, `bool`, [`Byte`](crate::msg::Byte), `String` or another message, or a `Vec` or fixed array of
/// those. `as "Name"` gives the ROS name where it differs from the struct's. Every field defaults to zero or empty.
///
/// ```
/// use astrobed_bag::{Message, msg::Header};
///
/// astrobed_bag::messages! {
///     "lab_msgs";
///
///     /// What the tachometers read.
///     pub struct WheelSpeeds { header: Header, speeds: Vec<f64> }
/// }
///
/// assert_eq!(WheelSpeeds::NAME, "lab_msgs/msg/WheelSpeeds");
/// ```
#[macro_export]
macro_rules! messages {
    (@ros_name $message:ident) => { stringify!($message) };
    (@ros_name $message:ident $ros_name:literal) => { $ros_name };
    (
        $package:literal;
        $(
            $(#[$attribute:meta])*
            pub struct $message:ident $(as $ros_name:literal)? {
                $($(#[$field_attribute:meta])* $field:ident: $type:ty),+ $(,)?
            }
        )+
    ) => {$(
        $(#[$attribute])*
        #[derive(Debug, Clone, PartialEq)]
        pub struct $message {
            $($(#[$field_attribute])* pub $field: $type),+
        }

        impl Default for $message {
            fn default() -> Self {
                Self { $($field: $crate::expansion::Field::zero()),+ }
            }
        }

        impl $crate::Message for $message {
            const NAME: &'static str = concat!($package, "/msg/", $crate::messages!(@ros_name $message $($ros_name)?));

            fn declaration() -> $crate::expansion::Declaration {
                $crate::expansion::Declaration {
                    name: <Self as $crate::Message>::NAME,
                    fields: vec![$((
                        stringify!($field).trim_start_matches("r#"),
                        <$type as $crate::expansion::Field>::field_type(),
                    )),+],
                }
            }
        }

        impl $crate::expansion::Field for $message {
            fn zero() -> Self {
                Self::default()
            }

            fn field_type() -> $crate::expansion::FieldType {
                $crate::expansion::FieldType::nested(<Self as $crate::Message>::declaration())
            }

            #[inline]
            fn write(&self, encoder: &mut $crate::expansion::Encoder) {
                $($crate::expansion::Field::write(&self.$field, encoder);)+
            }

            fn read(decoder: &mut $crate::expansion::Decoder) -> ::std::result::Result<Self, $crate::CdrError> {
                Ok(Self {$(
                    $field: $crate::expansion::Field::read(decoder)
                        .map_err(|error| error.within(concat!(".", stringify!($field))))?
                ),+})
            }

            fn number_at(&self, path: &[usize]) -> ::std::option::Option<f64> {
                let (&wanted, rest) = path.split_first()?;
                let mut indices = 0..;
                $(if indices.next() == Some(wanted) {
                    return $crate::expansion::Field::number_at(&self.$field, rest);
                })+
                None
            }
        }
    )+};
}
