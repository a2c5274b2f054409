//! rosbag2 files and CDR, without ROS.
//!
//! [`messages!`] declares a ROS message as a plain struct. Its encoding, its definition and its type hash all follow
//! from that one declaration.

mod cdr;
mod definition;
mod error;
mod field;
mod field_path;
mod inventory;
mod mcap_records;
mod mcap_writer;
mod message;
mod message_type;
mod metadata;
pub mod msg;
mod qos;
mod reader;
mod repair;
mod writer;

pub use cdr::CdrError;
pub use definition::{Definition, Leaf};
pub use error::BagError;
pub use field_path::FieldPath;
pub use inventory::{Inventory, Tally};
pub use message::{Message, decode, encode};
pub use message_type::MessageType;
pub use qos::Qos;
pub use reader::{Channel, Ending, InTimeOrder, Reader, Record};
pub use writer::{TopicId, Writer};

/// What [`messages!`] expands to in other crates.
#[doc(hidden)]
pub mod expansion {
    pub use crate::cdr::{Decoder, Encoder};
    pub use crate::field::Field;
    pub use crate::message_type::{Declaration, FieldType};
}
