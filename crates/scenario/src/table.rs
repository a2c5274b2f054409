//! An air-bearing table: its safety limits, its motion capture, and its hardware or the emulator of it.

use nalgebra::Isometry3;
use schemars::JsonSchema;
use serde::Deserialize;

use astrobed_document::geometry::{Attitude, Vector};
use astrobed_document::units::{
    Fraction, Length, LinearSpeedLimit, Period, PositiveDistance, PositiveSpan, Separation, Span, SpeedLimit,
};
use astrobed_document::{Flaw, ensure};

use crate::bearing::Bearing;
use crate::components::is_topic_name;
use crate::environment::Environment;
use crate::vehicle::Vehicle;
use astrobed_gnc::time::{Nanos, SECOND, seconds};

pub const SAFETY_TOPIC: &str = "table/safety";

const MILLISECOND: Nanos = SECOND / 1000;
/// With a valve's lag, a longer time-out would break the promise to shut within 0.25 s.
const LONGEST_TIMEOUT: Nanos = 200 * MILLISECOND;

/// What `--plant air_bearing` needs. On any other plant, a run fails if it passes the fence, `max_speed` or `max_rate`.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Table {
    /// Where the body origin must stay. A flat floor needs it.
    pub fence: Option<Fence>,
    /// A flat floor needs it.
    pub max_speed: Option<LinearSpeedLimit>,
    /// The fastest that the vehicle may turn.
    pub max_rate: SpeedLimit,
    /// How long the controller may be silent. Without it, 0.2 s.
    #[serde(default = "milliseconds::<200>")]
    pub command_timeout: PositiveSpan,
    /// Where the target's motion comes from.
    #[serde(default)]
    pub target: TargetSource,
    /// How the motion capture is set up.
    #[serde(default)]
    pub mocap: Mocap,
    /// With it, the table is real. Without, it is emulated.
    pub hardware: Option<Hardware>,
    /// How the emulated table differs from a perfect one.
    #[serde(default)]
    pub emulator: Emulator,
}

/// A rectangle, by its corners' x and y.
#[derive(Debug, Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Fence {
    /// The least x and y.
    pub min: [Length; 2],
    /// The greatest x and y.
    pub max: [Length; 2],
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum TargetSource {
    /// Simulated, from its place beside the vehicle when it appears.
    #[default]
    Virtual,
    /// A second body in motion capture.
    Tracked,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Mocap {
    /// With `y`, both the room's axes and the bodies' are turned a quarter about x, to make z up.
    pub up_axis: UpAxis,
    /// The frame that the cameras track, in the vehicle's.
    pub marker: Marker,
    /// The same for a tracked target.
    pub target_marker: Marker,
    /// The noise on each axis. Without it, 1 mm.
    pub position_sigma: PositiveDistance,
    /// Without it, 0.1 deg.
    pub attitude_sigma: Separation,
    /// From exposure to arrival, which the filter makes up for.
    pub latency: Span,
    /// How long there may be no usable frame. Without it, 0.15 s.
    pub stale_after: PositiveSpan,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum UpAxis {
    Y,
    #[default]
    Z,
}

#[derive(Debug, Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Marker {
    /// Of the marker's origin, in body axes.
    position: Vector<Length>,
    /// Turns the marker's vectors into body axes.
    attitude: Attitude,
}

/// Commands always go to the topic `table/actuators`, and to a port too if one is given.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Hardware {
    /// Of `PoseStamped` or `Odometry`.
    pub mocap_topic: String,
    /// The same for a tracked target.
    pub target_topic: Option<String>,
    /// Of `JointState`, for wheel speeds that no receiver reports.
    pub wheel_topic: Option<String>,
    /// The receiver's serial port, in place of `udp`.
    pub serial: Option<Serial>,
    /// The receiver's ADDRESS:PORT.
    pub udp: Option<std::net::SocketAddr>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Serial {
    /// Its path, such as /dev/ttyUSB0.
    pub device: String,
    /// In bits a second.
    pub baud: u32,
}

/// Its poses have the noise, the axes and the markers that `mocap` states.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Emulator {
    /// Between frames. Without it, 10 ms.
    pub period: Period,
    /// From exposure to publishing. Without it, 10 ms.
    pub delay: Span,
    /// The chance that a frame is lost. Without it, 0.01.
    pub dropout: Fraction,
    /// How late a valve opens and shuts. Without it, 10 ms.
    pub valve_lag: Span,
    /// Whether the emulated table is armed once, when it first can be. Hardware never is.
    pub auto_arm: bool,
    /// The time after arming at which the cameras fall silent.
    pub cut_after: Option<Span>,
    /// The time after arming from which they repeat one pose.
    pub freeze_after: Option<Span>,
}

fn milliseconds<const COUNT: Nanos>() -> PositiveSpan {
    PositiveSpan(COUNT * MILLISECOND)
}

impl Default for Mocap {
    fn default() -> Self {
        Self {
            up_axis: UpAxis::Z,
            marker: Marker::default(),
            target_marker: Marker::default(),
            position_sigma: PositiveDistance(1e-3),
            attitude_sigma: Separation(0.1_f64.to_radians()),
            latency: Span(0),
            stale_after: milliseconds::<150>(),
        }
    }
}

impl Default for Emulator {
    fn default() -> Self {
        Self {
            period: Period(10 * MILLISECOND),
            delay: Span(10 * MILLISECOND),
            dropout: Fraction(0.01),
            valve_lag: Span(10 * MILLISECOND),
            auto_arm: true,
            cut_after: None,
            freeze_after: None,
        }
    }
}

impl Marker {
    pub fn pose(&self) -> Isometry3<f64> {
        Isometry3::from_parts(self.position.get().into(), self.attitude.0)
    }
}

impl Table {
    /// An emulated table keeps off the topic that a real one's adapter obeys.
    pub fn actuator_topic(&self) -> &'static str {
        if self.hardware.is_some() { "table/actuators" } else { "emulator/actuators" }
    }

    /// An emulated table's sensors keep off a real one's topics too, so that neither's can drive the other.
    pub fn pose_topic(&self) -> &str {
        self.hardware.as_ref().map_or("emulator/pose", |hardware| &hardware.mocap_topic)
    }

    pub fn target_topic(&self) -> Option<&str> {
        let emulated = (self.target == TargetSource::Tracked).then_some("emulator/target_pose");
        self.hardware.as_ref().map_or(emulated, |hardware| hardware.target_topic.as_deref())
    }

    pub fn wheel_topic(&self) -> Option<&str> {
        self.hardware.as_ref()?.wheel_topic.as_deref()
    }

    pub fn sensor_topics(&self) -> impl Iterator<Item = &str> {
        [Some(self.pose_topic()), self.target_topic(), self.wheel_topic()].into_iter().flatten()
    }

    pub(crate) fn check(&self, environment: &Environment, vehicle: &Vehicle, has_target: bool) -> Result<(), Flaw> {
        ensure!(environment.bearing.is_some(), "", "needs environment.bearing");
        let is_flat = matches!(environment.bearing, Some(Bearing::Flat { .. }));
        for (key, given) in [("fence", self.fence.is_some()), ("max_speed", self.max_speed.is_some())] {
            ensure!(given || !is_flat, key, "is missing, and a flat floor needs it");
            ensure!(!given || is_flat, key, "has no meaning on a spherical bearing");
        }
        let has_room = |Fence { min, max }: Fence| min[0].0 < max[0].0 && min[1].0 < max[1].0;
        ensure!(self.fence.is_none_or(has_room), "fence.max", "must be above `min` in both x and y");
        for (key, timeout) in [("command_timeout", self.command_timeout), ("mocap.stale_after", self.mocap.stale_after)]
        {
            ensure!(timeout.0 <= LONGEST_TIMEOUT, key, "must be at most {} s", seconds(LONGEST_TIMEOUT));
        }
        ensure!(self.mocap.attitude_sigma.0 > 0.0, "mocap.attitude_sigma", "must be above 0");
        ensure!(self.mocap.latency.0 <= LONGEST_TIMEOUT, "mocap.latency", "must be at most 0.2 s");
        ensure!(self.emulator.period.0 >= MILLISECOND, "emulator.period", "must be at least 1 ms");
        ensure!(self.target == TargetSource::Virtual || has_target, "target", "needs a target to track");
        self.hardware.iter().try_for_each(|given| given.check(self, vehicle)).map_err(|flaw| flaw.under("hardware"))
    }
}

impl Hardware {
    fn check(&self, table: &Table, vehicle: &Vehicle) -> Result<(), Flaw> {
        ensure!(self.serial.is_none() || self.udp.is_none(), "udp", "cannot go with `serial`");
        ensure!(
            self.target_topic.is_some() == (table.target == TargetSource::Tracked),
            "target_topic",
            "and `target: tracked` go together"
        );
        let has_port = self.serial.is_some() || self.udp.is_some();
        ensure!(!has_port || self.wheel_topic.is_none(), "wheel_topic", "cannot go with a port: the receiver reports");
        ensure!(
            has_port || self.wheel_topic.is_some() || vehicle.wheels.is_empty(),
            "wheel_topic",
            "is missing, and with no port nothing else gives the wheels' speeds"
        );
        let topics = [
            ("mocap_topic", Some(&self.mocap_topic)),
            ("target_topic", self.target_topic.as_ref()),
            ("wheel_topic", self.wheel_topic.as_ref()),
        ];
        for (key, topic) in topics {
            ensure!(topic.is_none_or(|topic| is_topic_name(topic)), key, "is not a ROS topic's name");
        }
        Ok(())
    }
}
