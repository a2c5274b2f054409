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
pub use crate::imu::{EmulatedImu, Imu};
use crate::target::Target;
use crate::vehicle::Vehicle;
use astrobed_gnc::time::{Nanos, SECOND, seconds};

pub const SAFETY_TOPIC: &str = "table/safety";

const MILLISECOND: Nanos = SECOND / 1000;
/// With a valve's lag, a longer time-out would break the promise to shut within 0.25 s.
const LONGEST_TIMEOUT: Nanos = 200 * MILLISECOND;
/// That of valves which are commanded at 5 Hz.
const LONGEST_COMMAND_PERIOD: Nanos = 200 * MILLISECOND;
/// How late a slow controller's command may be. Its last pulses end with their period, so the valves are shut meanwhile.
const COMMAND_SLACK: Nanos = 100 * MILLISECOND;

/// What `--plant air_bearing` needs. On any other plant, a run fails if it passes the fence or one of the limits.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Table {
    /// Where the body origin must stay. A flat floor needs it.
    pub fence: Option<Fence>,
    /// A flat floor needs it.
    pub max_speed: Option<LinearSpeedLimit>,
    /// The fastest that the vehicle may turn.
    pub max_rate: SpeedLimit,
    /// The least distance from its centre of mass to that of another of the `vehicles`, unless one docks with the other.
    pub min_separation: Option<PositiveDistance>,
    /// How fast it may close on `target.vehicle` within that distance, in the corridor. Without it, 0.05 m/s.
    #[serde(default = "slow_docking")]
    pub max_docking_speed: LinearSpeedLimit,
    /// How long the controller may be silent. Without it, and at most, 0.2 s or 0.1 s more than its period if that is longer.
    command_timeout: Option<PositiveSpan>,
    /// Where the target's motion comes from.
    #[serde(default)]
    pub target: TargetSource,
    /// How the motion capture is set up.
    #[serde(default)]
    pub mocap: Mocap,
    /// With it, the vehicle has an IMU.
    pub imu: Option<Imu>,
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
    /// Of the frame's origin, in body axes.
    position: Vector<Length>,
    /// Turns the frame's vectors into body axes.
    attitude: Attitude,
}

/// Commands always go to the topic `table/actuators`, and to a port too if one is given.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Hardware {
    /// Of `PoseStamped` or `Odometry`, or with `mocap_body` of `RigidBodies` or `NamedPoseArray`.
    pub mocap_topic: String,
    /// The vehicle's name among the bodies on that topic.
    pub mocap_body: Option<String>,
    /// The same for a tracked target.
    pub target_topic: Option<String>,
    /// The target's name among the bodies on its topic.
    pub target_body: Option<String>,
    /// Of `sensor_msgs/Imu`, for `imu`.
    pub imu_topic: Option<String>,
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
    /// How long they then stay silent. Without it, for good.
    pub cut_for: Option<Span>,
    /// The time after arming from which they repeat one pose.
    pub freeze_after: Option<Span>,
    /// How its IMU differs from a perfect one, if the table has `imu`.
    pub imu: EmulatedImu,
}

fn slow_docking() -> LinearSpeedLimit {
    LinearSpeedLimit(0.05)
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
            stale_after: PositiveSpan(150 * MILLISECOND),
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
            cut_for: None,
            freeze_after: None,
            imu: EmulatedImu::default(),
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

    pub fn imu_topic(&self) -> Option<&str> {
        let emulated = self.imu.as_ref().map(|_| "emulator/imu");
        self.hardware.as_ref().map_or(emulated, |hardware| hardware.imu_topic.as_deref())
    }

    pub fn wheel_topic(&self) -> Option<&str> {
        self.hardware.as_ref()?.wheel_topic.as_deref()
    }

    pub fn sensor_topics(&self) -> impl Iterator<Item = &str> {
        [Some(self.pose_topic()), self.target_topic(), self.imu_topic(), self.wheel_topic()].into_iter().flatten()
    }

    /// For a controller whose longest period is this.
    pub fn command_timeout(&self, period: Nanos) -> Nanos {
        self.command_timeout.map_or(longest_command_timeout(period), |timeout| timeout.0)
    }

    /// Says why `command_timeout` does not suit that period.
    pub fn check_command_period(&self, period: Nanos) -> Result<(), String> {
        let (timeout, longest, shown) =
            (self.command_timeout(period), longest_command_timeout(period), seconds(period));
        if period > LONGEST_COMMAND_PERIOD {
            let most = seconds(LONGEST_COMMAND_PERIOD);
            Err(format!("cannot cover the controller's period, {shown} s, which on a table must be at most {most} s"))
        } else if timeout <= period {
            Err(format!("must be longer than the controller's period, {shown} s"))
        } else if timeout > longest {
            Err(format!("must be at most {} s", seconds(longest)))
        } else {
            Ok(())
        }
    }

    pub(crate) fn check(
        &self,
        environment: &Environment,
        vehicle: &Vehicle,
        target: Option<&Target>,
    ) -> Result<(), Flaw> {
        ensure!(environment.bearing.is_some(), "", "needs environment.bearing");
        let is_flat = matches!(environment.bearing, Some(Bearing::Flat { .. }));
        for (key, given) in [("fence", self.fence.is_some()), ("max_speed", self.max_speed.is_some())] {
            ensure!(given || !is_flat, key, "is missing, and a flat floor needs it");
            ensure!(!given || is_flat, key, "has no meaning on a spherical bearing");
        }
        let has_room = |Fence { min, max }: Fence| min[0].0 < max[0].0 && min[1].0 < max[1].0;
        ensure!(self.fence.is_none_or(has_room), "fence.max", "must be above `min` in both x and y");
        ensure!(self.min_separation.is_none() || is_flat, "min_separation", "has no meaning on a spherical bearing");
        ensure!(self.mocap.stale_after.0 <= LONGEST_TIMEOUT, "mocap.stale_after", "must be at most 0.2 s");
        ensure!(self.mocap.attitude_sigma.0 > 0.0, "mocap.attitude_sigma", "must be above 0");
        ensure!(self.mocap.latency.0 <= LONGEST_TIMEOUT, "mocap.latency", "must be at most 0.2 s");
        self.imu.iter().try_for_each(Imu::check).map_err(|flaw| flaw.under("imu"))?;
        let Emulator { period, cut_after, cut_for, imu, .. } = &self.emulator;
        for (key, period) in [("emulator.period", period), ("emulator.imu.period", &imu.period)] {
            ensure!(period.0 >= MILLISECOND, key, "must be at least 1 ms");
        }
        ensure!(cut_for.is_none() || cut_after.is_some(), "emulator.cut_for", "needs `cut_after`");
        if self.target == TargetSource::Tracked {
            ensure!(target.is_some(), "target", "needs a target to track");
            let is_vehicle = target.is_some_and(|target| target.vehicle.is_some());
            ensure!(!is_vehicle, "target", "cannot be `tracked` with target.vehicle, whose own table tracks it");
        }
        self.hardware.iter().try_for_each(|given| given.check(self, vehicle)).map_err(|flaw| flaw.under("hardware"))
    }
}

fn longest_command_timeout(period: Nanos) -> Nanos {
    LONGEST_TIMEOUT.max(period + COMMAND_SLACK)
}

impl Hardware {
    fn check(&self, table: &Table, vehicle: &Vehicle) -> Result<(), Flaw> {
        ensure!(self.serial.is_none() || self.udp.is_none(), "udp", "cannot go with `serial`");
        ensure!(
            self.target_topic.is_some() == (table.target == TargetSource::Tracked),
            "target_topic",
            "and `target: tracked` go together"
        );
        ensure!(self.target_body.is_none() || self.target_topic.is_some(), "target_body", "needs `target_topic`");
        ensure!(
            self.target_topic.as_ref() != Some(&self.mocap_topic) || self.target_body != self.mocap_body,
            "target_topic",
            "is the vehicle's own, so `mocap_body` and `target_body` must name two bodies on it"
        );
        ensure!(self.imu_topic.is_some() == table.imu.is_some(), "imu_topic", "and table.imu go together");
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
            ("imu_topic", self.imu_topic.as_ref()),
            ("wheel_topic", self.wheel_topic.as_ref()),
        ];
        for (key, topic) in topics {
            ensure!(topic.is_none_or(|topic| is_topic_name(topic)), key, "is not a ROS topic's name");
        }
        Ok(())
    }
}
