//! The standard ROS 2 messages that astrobed uses, as in Jazzy.

use crate::messages;

const NANOS_PER_SECOND: i64 = 1_000_000_000;

/// ROS's `byte`, which differs from `uint8` in the type hash alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Byte(pub u8);

messages! {
    "builtin_interfaces";

    #[derive(Copy)]
    pub struct Time { sec: i32, nanosec: u32 }
}

impl Time {
    /// Saturates at the 68 years either side of zero that a ROS time can hold.
    pub fn from_nanos(nanos: i64) -> Self {
        let nanos = nanos.clamp(i64::from(i32::MIN) * NANOS_PER_SECOND, i64::from(i32::MAX) * NANOS_PER_SECOND);
        Self { sec: nanos.div_euclid(NANOS_PER_SECOND) as i32, nanosec: nanos.rem_euclid(NANOS_PER_SECOND) as u32 }
    }

    pub fn nanos(&self) -> i64 {
        i64::from(self.sec) * NANOS_PER_SECOND + i64::from(self.nanosec)
    }
}

messages! {
    "std_msgs";

    pub struct Header { stamp: Time, frame_id: String }
    pub struct Text as "String" { data: String }
}

messages! {
    "geometry_msgs";

    #[derive(Copy)]
    pub struct Vector3 { x: f64, y: f64, z: f64 }
    #[derive(Copy)]
    pub struct Point { x: f64, y: f64, z: f64 }
    /// The default is all zeros, which is not a valid attitude; ROS's own is the identity.
    #[derive(Copy)]
    pub struct Quaternion { x: f64, y: f64, z: f64, w: f64 }
    pub struct Vector3Stamped { header: Header, vector: Vector3 }
    pub struct Pose { position: Point, orientation: Quaternion }
    pub struct PoseStamped { header: Header, pose: Pose }
    pub struct PoseWithCovariance { pose: Pose, covariance: [f64; 36] }
    pub struct PoseWithCovarianceStamped { header: Header, pose: PoseWithCovariance }
    pub struct Twist { linear: Vector3, angular: Vector3 }
    pub struct TwistStamped { header: Header, twist: Twist }
    pub struct Wrench { force: Vector3, torque: Vector3 }
    pub struct WrenchStamped { header: Header, wrench: Wrench }
    pub struct TwistWithCovariance { twist: Twist, covariance: [f64; 36] }
    pub struct Transform { translation: Vector3, rotation: Quaternion }
    pub struct TransformStamped { header: Header, child_frame_id: String, transform: Transform }
}

messages! {
    "nav_msgs";

    pub struct Odometry { header: Header, child_frame_id: String, pose: PoseWithCovariance, twist: TwistWithCovariance }
}

messages! {
    "sensor_msgs";

    pub struct Imu {
        header: Header,
        orientation: Quaternion,
        orientation_covariance: [f64; 9],
        angular_velocity: Vector3,
        angular_velocity_covariance: [f64; 9],
        linear_acceleration: Vector3,
        linear_acceleration_covariance: [f64; 9],
    }
    pub struct MagneticField { header: Header, magnetic_field: Vector3, magnetic_field_covariance: [f64; 9] }
    pub struct JointState {
        header: Header,
        name: Vec<String>,
        position: Vec<f64>,
        velocity: Vec<f64>,
        effort: Vec<f64>,
    }
}

messages! {
    "tf2_msgs";

    pub struct TfMessage as "TFMessage" { transforms: Vec<TransformStamped> }
}

messages! {
    "rosgraph_msgs";

    pub struct Clock { clock: Time }
}

messages! {
    "diagnostic_msgs";

    pub struct KeyValue { key: String, value: String }
    pub struct DiagnosticStatus {
        /// 0 is OK, 1 a warning, 2 an error and 3 stale.
        level: Byte,
        name: String,
        message: String,
        hardware_id: String,
        values: Vec<KeyValue>,
    }
    pub struct DiagnosticArray { header: Header, status: Vec<DiagnosticStatus> }
}

messages! {
    "rcl_interfaces";

    pub struct Log { stamp: Time, level: u8, name: String, msg: String, file: String, function: String, line: u32 }
}
