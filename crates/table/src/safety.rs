//! The rules that take control away from a controller, ours or a user's, and the states between which they move.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Response {
    /// Shut the valves, free the wheels and disarm.
    Shut,
    /// Bring the vehicle to rest first.
    Brake,
    /// Shut, and refuse to arm until a reset.
    Latch,
}

macro_rules! rules {
    ($(#[doc = $doc:literal] $rule:ident $name:literal => $response:ident;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Rule {
            $(#[doc = $doc] $rule),*
        }

        impl Rule {
            pub const ALL: &[Self] = &[$(Self::$rule),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$rule => $name),* }
            }

            pub fn description(self) -> &'static str {
                match self { $(Self::$rule => $doc.trim()),* }
            }

            pub fn response(self) -> Response {
                match self { $(Self::$rule => Response::$response),* }
            }
        }
    };
}

rules! {
    /// `table/stop` is called
    Stop "stop" => Latch;
    /// `table/disarm` is called
    Disarm "disarm" => Shut;
    /// the launch is suspended, as with Ctrl-Z
    Suspended "suspended" => Brake;
    /// no usable pose has come for `mocap.stale_after`
    MocapStale "mocap_stale" => Shut;
    /// the pose has not changed for that long
    MocapFrozen "mocap_frozen" => Shut;
    /// the pose has been far from the filter's for that long
    MocapJumping "mocap_jumping" => Shut;
    /// before arming, positions scatter ten times more than `position_sigma`, or by under a micrometre
    MocapScale "mocap_scale" => Shut;
    /// the vehicle seems to lean 5° on a flat floor, or before arming its pose fits only the other up axis
    NotLevel "not_level" => Shut;
    /// before arming, the IMU is silent, has not yet learnt its biases, or disagrees with the cameras
    Imu "imu" => Shut;
    /// the vehicle does not move as its actuators should make it
    MotionMismatch "motion_mismatch" => Shut;
    /// `table/check` finds a valve or the marker wrong
    ValveCheck "valve_check" => Shut;
    /// the receiver has answered no packet of the last 0.15 s, or has disarmed itself
    Receiver "receiver" => Shut;
    /// no wheel speeds have come on `wheel_topic` for 0.15 s
    WheelsStale "wheels_stale" => Shut;
    /// no fresh command has come for `command_timeout`
    CommandTimeout "command_timeout" => Brake;
    /// a command holds a NaN, has the wrong length or is not stamped with the run's time
    BadCommand "bad_command" => Shut;
    /// the vehicle, or the point at which it could stop, is outside `fence`
    Fence "fence" => Brake;
    /// it is faster than `max_speed`, or will be before its valves can shut
    Speed "speed" => Brake;
    /// the same for its turn and `max_rate`
    Rate "rate" => Brake;
    /// it leans past the spherical bearing's `max_tilt`
    Tilt "tilt" => Brake;
    /// two vehicles are, or before they could stop would be, nearer than `min_separation`, and are not docking slowly
    Separation "separation" => Brake;
    /// another vehicle has broken a rule, is not armed, or has been silent for 0.2 s
    Partner "partner" => Brake;
    /// braking does not slow the vehicle, or has taken 2 s more than twice the time that it should
    BrakeFailed "brake_failed" => Shut;
}

/// A rule that is broken, and how.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Breach {
    pub rule: Rule,
    pub cause: String,
}

impl Rule {
    pub(crate) fn broken(self, cause: impl Into<String>) -> Breach {
        Breach { rule: self, cause: cause.into() }
    }

    pub(crate) fn require(self, holds: bool, cause: impl FnOnce() -> String) -> Result<(), Breach> {
        if holds { Ok(()) } else { Err(self.broken(cause())) }
    }
}

impl Display for Breach {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: {}", self.rule.name(), self.cause)
    }
}

/// Only an operator's request leads to `Armed` or `Checking`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize)]
pub enum State {
    #[default]
    Disarmed,
    Armed,
    /// It pulses each valve in turn.
    Checking,
    Braking,
    Stopped,
}

impl State {
    /// Whether the actuators may move.
    pub fn is_live(self) -> bool {
        matches!(self, Self::Armed | Self::Checking | Self::Braking)
    }
}

/// What an operator can ask.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, Serialize)]
pub enum Request {
    Stop,
    Disarm,
    Reset,
    Arm,
    Check,
}

impl Request {
    /// Of two that come together, the stop has the last word.
    pub const ALL: [Self; 5] = [Self::Reset, Self::Check, Self::Arm, Self::Disarm, Self::Stop];

    pub fn service(self) -> &'static str {
        match self {
            Self::Stop => "table/stop",
            Self::Disarm => "table/disarm",
            Self::Reset => "table/reset",
            Self::Arm => "table/arm",
            Self::Check => "table/check",
        }
    }

    pub fn word(self) -> &'static str {
        self.service().trim_start_matches("table/")
    }

    pub fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|request| request.word() == word)
    }

    pub fn makes_safe(self) -> bool {
        matches!(self, Self::Stop | Self::Disarm)
    }
}
