//! The types of value that a topic can carry.

use astrobed_bag::{FieldPath, MessageType, decode, encode};
use astrobed_gnc::attitude::Reference;
use astrobed_gnc::time::Nanos;
use serde::{Deserialize, Serialize};

use crate::cruise::{ArrayReference, CenterOfMass, ControlStatus, PlatformReference};
use crate::docking::{TargetOdometry, TargetState, TranslationReference};
use crate::flight::{Announcement, NavigationState};
use crate::general::{Numbers, Vector};
use crate::goal::{Goal, GuidanceStatus};
use crate::magnetics::{Dipole, MagneticField};
use crate::outside::{GoalPose, Twist, Wrench};
use crate::plant::{JointStates, JointTorques, Odometry, Propulsion, Throttles};
use crate::sensors::{Imu, WheelSpeeds};
use crate::wire::{Layout, Signal};

/// A type of value that a topic can carry.
pub trait Payload: Clone + 'static {
    const KIND: Kind;

    fn into_value(self) -> Value;
    fn inside(value: &Value) -> Option<&Self>;
    fn inside_mut(value: &mut Value) -> Option<&mut Self>;
}

macro_rules! payloads {
    ($($name:ident),*) => {
        /// Names one of the types that a topic can carry.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
        pub enum Kind {
            $($name),*
        }

        /// A value of any of those types. The plain tag makes the test of its type a single comparison.
        #[derive(Debug, Clone, PartialEq)]
        #[repr(u8)]
        pub enum Value {
            $($name($name)),*
        }

        $(impl Payload for $name {
            const KIND: Kind = Kind::$name;

            fn into_value(self) -> Value {
                Value::$name(self)
            }

            #[inline]
            fn inside(value: &Value) -> Option<&Self> {
                if let Value::$name(inner) = value { Some(inner) } else { None }
            }

            #[inline]
            fn inside_mut(value: &mut Value) -> Option<&mut Self> {
                if let Value::$name(inner) = value { Some(inner) } else { None }
            }
        })*

        impl Kind {
            pub fn message_type(self) -> MessageType {
                match self { $(Self::$name => MessageType::of::<<$name as Signal>::Message>()),* }
            }

            /// A value of zeros, whose lists have the lengths that the vehicle needs.
            pub fn blank(self, layout: &Layout) -> Value {
                match self { $(Self::$name => Value::$name($name::blank(layout))),* }
            }

            /// Reads a message, or says what is wrong with it.
            pub fn decode(self, layout: &Layout, cdr: &[u8]) -> Result<Value, String> {
                match self {$(
                    Self::$name => $name::from_message(decode(cdr).map_err(|error| error.to_string())?, layout).map(Value::$name)
                ),*}
            }

            /// Finds a number of the message by the name of its column in an exported bag.
            pub fn field(self, name: &str) -> Option<FieldPath> {
                match self { $(Self::$name => FieldPath::find::<<$name as Signal>::Message>(name)),* }
            }

            pub fn field_names(self) -> Vec<String> {
                match self { $(Self::$name => FieldPath::names::<<$name as Signal>::Message>()),* }
            }
        }

        /// A value as its message, which is yet to be encoded. It keeps its memory from one value to the next.
        #[derive(Default)]
        pub struct Outgoing(Option<AnyMessage>);

        enum AnyMessage {
            $($name(<$name as Signal>::Message)),*
        }

        impl Outgoing {
            #[inline]
            pub fn fill(&mut self, value: &Value, stamp: Nanos, layout: &Layout) {
                match (value, &mut self.0) {$(
                    (Value::$name(inner), Some(AnyMessage::$name(old))) => inner.overwrite(old, stamp, layout),
                    (Value::$name(inner), other) => *other = Some(AnyMessage::$name(inner.to_message(stamp, layout))),
                )*}
            }

            /// Replaces `out` with the message as CDR.
            pub fn encode(&self, out: &mut Vec<u8>) {
                match &self.0 {
                    $(Some(AnyMessage::$name(message)) => encode(message, out),)*
                    None => out.clear(),
                }
            }
        }

        impl Value {
            pub fn kind(&self) -> Kind {
                match self { $(Self::$name(_) => Kind::$name),* }
            }

            /// Replaces `out` with the value's message as CDR.
            pub fn encode(&self, stamp: Nanos, layout: &Layout, out: &mut Vec<u8>) {
                match self { $(Self::$name(inner) => encode(&inner.to_message(stamp, layout), out)),* }
            }

            pub fn number(&self, field: &FieldPath, stamp: Nanos, layout: &Layout) -> Option<f64> {
                match self { $(Self::$name(inner) => field.read(&inner.to_message(stamp, layout))),* }
            }

            /// Treats the value as the wire would: it refuses what a node would refuse, and normalises what a node would.
            pub fn validate(&mut self, stamp: Nanos, layout: &Layout) -> Result<(), String> {
                match self {$(
                    Self::$name(inner) if inner.is_plainly_valid(stamp, layout) => {}
                    Self::$name(inner) => *inner = $name::from_message(inner.to_message(stamp, layout), layout)?,
                )*}
                Ok(())
            }
        }
    };
}

payloads!(
    Announcement,
    ArrayReference,
    CenterOfMass,
    ControlStatus,
    Dipole,
    Goal,
    GoalPose,
    GuidanceStatus,
    Imu,
    JointStates,
    JointTorques,
    MagneticField,
    NavigationState,
    Numbers,
    Odometry,
    PlatformReference,
    Propulsion,
    Reference,
    TargetOdometry,
    TargetState,
    Throttles,
    TranslationReference,
    Twist,
    Vector,
    WheelSpeeds,
    Wrench
);

impl Kind {
    /// Whether the last value stays true, and so on the bus, while its publisher sleeps.
    pub fn outlasts_sleep(self) -> bool {
        self == Self::CenterOfMass
    }

    /// Whether the lengths of its lists can change from one message to the next.
    pub fn has_open_lists(self) -> bool {
        matches!(self, Self::CenterOfMass | Self::Numbers)
    }
}
