//! What an operator or a lab's own controller sends to fly the vehicle.

use astrobed_bag::{Message, decode, msg};
use astrobed_gnc::time::Nanos;
use nalgebra::{UnitQuaternion, Vector3};

use crate::value::{Kind, Value};
use crate::wire::*;

/// The frame that a command is given in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CommandFrame {
    World,
    /// Inertial axes at the body origin.
    Centered,
    Body,
}

impl CommandFrame {
    /// A frame may have a namespace before its name. `map` and `odom` are what RViz and mobile robots call the world.
    fn named(frame: &str) -> Option<Self> {
        match frame.rsplit('/').next()? {
            INERTIAL_FRAME | "map" | "odom" => Some(Self::World),
            CENTERED_FRAME => Some(Self::Centered),
            BODY_FRAME => Some(Self::Body),
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::World => INERTIAL_FRAME,
            Self::Centered => CENTERED_FRAME,
            Self::Body => BODY_FRAME,
        }
    }
}

/// A place to go to, which travels as a `geometry_msgs/PoseStamped`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GoalPose {
    pub frame: CommandFrame,
    pub position: Vector3<f64>,
    pub attitude: UnitQuaternion<f64>,
}

impl Default for GoalPose {
    fn default() -> Self {
        Self { frame: CommandFrame::World, position: Vector3::zeros(), attitude: UnitQuaternion::identity() }
    }
}

impl Signal for GoalPose {
    type Message = msg::PoseStamped;

    fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
        let pose = msg::Pose { position: point_out(&self.position), orientation: attitude_out(&self.attitude) };
        Self::Message { header: header(old.header, stamp, self.frame.name()), pose }
    }

    fn from_message(Self::Message { header, pose }: Self::Message, _: &Layout) -> Result<Self, String> {
        let (name, pose) = (header.frame_id, pose_in(pose)?);
        let frame = CommandFrame::named(&name).or(name.is_empty().then_some(CommandFrame::World));
        let unknown =
            || format!("its frame is {name:?}, and must be {INERTIAL_FRAME}, {CENTERED_FRAME} or {BODY_FRAME}");
        Ok(Self { frame: frame.ok_or_else(unknown)?, position: pose.translation.vector, attitude: pose.rotation })
    }

    fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
        are_finite_vectors(&[self.position]) && is_unit_length(self.attitude.norm())
    }
}

macro_rules! vector_pairs {
    ($($(#[$doc:meta])* $name:ident($linear:ident, $angular:ident) as $field:ident of $stamped:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq)]
        pub struct $name {
            /// Unless its frame is the world's, it is in body axes.
            pub is_inertial: bool,
            pub $linear: Vector3<f64>,
            pub $angular: Vector3<f64>,
        }

        impl Signal for $name {
            type Message = msg::$stamped;

            fn refill(&self, old: Self::Message, stamp: Nanos, _: &Layout) -> Self::Message {
                Self::Message {
                    header: header(old.header, stamp, if self.is_inertial { INERTIAL_FRAME } else { BODY_FRAME }),
                    $field: msg::$name { $linear: vector_out(&self.$linear), $angular: vector_out(&self.$angular) },
                }
            }

            fn from_message(message: Self::Message, _: &Layout) -> Result<Self, String> {
                // The stock joystick node gives its own name as the frame.
                let frame = CommandFrame::named(&message.header.frame_id).unwrap_or(CommandFrame::Body);
                Ok(Self {
                    is_inertial: frame != CommandFrame::Body,
                    $linear: vector_in(stringify!($linear), message.$field.$linear)?,
                    $angular: vector_in(stringify!($angular), message.$field.$angular)?,
                })
            }

            fn is_plainly_valid(&self, _: Nanos, _: &Layout) -> bool {
                are_finite_vectors(&[self.$linear, self.$angular])
            }
        }
    )*};
}

vector_pairs! {
    /// A velocity and a rate to fly at, which travel as a `geometry_msgs/TwistStamped`.
    Twist(linear, angular) as twist of TwistStamped;
    /// A force, and a torque about the centre of mass, which travel as a `geometry_msgs/WrenchStamped`.
    Wrench(force, torque) as wrench of WrenchStamped;
}

impl Kind {
    /// The type without a header that outside nodes may send in its place.
    pub fn bare_type_name(self) -> Option<&'static str> {
        match self {
            Self::Twist => Some(msg::Twist::NAME),
            Self::Wrench => Some(msg::Wrench::NAME),
            _ => None,
        }
    }

    /// Reads a message of that type, or says what is wrong with it.
    pub fn decode_bare(self, layout: &Layout, cdr: &[u8]) -> Result<Value, String> {
        let header = msg::Header::default();
        let read = match self {
            Self::Twist => decode(cdr)
                .map(|twist| Twist::from_message(msg::TwistStamped { header, twist }, layout).map(Value::Twist)),
            _ => decode(cdr)
                .map(|wrench| Wrench::from_message(msg::WrenchStamped { header, wrench }, layout).map(Value::Wrench)),
        };
        read.map_err(|error| error.to_string())?
    }
}
