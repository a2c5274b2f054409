//! `astrobed_msgs`, whose definitions in `msg/` explain the fields.

use astrobed_bag::messages;
use astrobed_bag::msg::{Header, Point, Quaternion, Time, Vector3};

messages! {
    "astrobed_msgs";

    pub struct NavigationState {
        header: Header,
        measured: Time,
        attitude: Quaternion,
        rate: Vector3,
        position: Point,
        velocity: Vector3,
        sun_direction: Vector3,
        wheel_speeds: Vec<f64>,
        hinge_angles: Vec<f64>,
        hinge_rates: Vec<f64>,
    }
    pub struct Propulsion { header: Header, thrusts: Vec<f64>, propellant: f64 }
    pub struct Numbers { header: Header, values: Vec<f64> }
    pub struct Throttles { header: Header, throttles: Vec<f64> }
    pub struct PlatformReference {
        header: Header,
        tip: f64,
        tilt: f64,
        throttle: f64,
        thrust_direction: Vector3,
        reach: u8,
    }
    pub struct ControlStatus {
        header: Header,
        attitude_error: Vector3,
        rate_error: Vector3,
        integral_torque: Vector3,
        saturated: bool,
    }
    pub struct CenterOfMass {
        header: Header,
        position: Point,
        covariance: [f64; 9],
        unseen_directions: Vec<Vector3>,
        updates: u64,
    }
    pub struct AttitudeReference { header: Header, attitude: Quaternion, rate: Vector3, acceleration: Vector3 }
    pub struct Phase { header: Header, index: u32, name: String, start: Time, settled_until: Time }
    pub struct Goal { header: Header, id: u64, task: u8, cancelled: bool, attitude: Quaternion, rate: Vector3, duration: f64 }
    pub struct GuidanceStatus { header: Header, goal_id: u64, progress: u8, plan_start: Time, remaining: f64, stage: String, reason: String }
    pub struct TargetState { header: Header, measured: Time, position: Vector3, velocity: Vector3, attitude: Quaternion, rate: Vector3 }
    pub struct TranslationReference {
        header: Header,
        active: bool,
        position: Vector3,
        velocity: Vector3,
        acceleration: Vector3,
        estimated_position: Vector3,
        estimated_velocity: Vector3,
    }
    pub struct ActuatorCommand {
        header: Header,
        sequence: u32,
        measured: Time,
        armed: bool,
        duties: Vec<f64>,
        open_for: Vec<f64>,
        wheel_torques: Vec<f64>,
    }
    pub struct SafetyStatus { header: Header, state: u8, rule: String, cause: String }
    pub struct NodeStatus {
        node: String,
        scenario_digest: String,
        overrides: Vec<String>,
        followed_steps: u64,
        finished: bool,
        cpu_seconds: f64,
        holding: bool,
        progress: Pace,
        error: String,
    }
    pub struct Pace { now: Time, permitted_steps: u64, phase: u32, phase_start: Time }
    pub struct StepLog { header: Header, node: String, lockstep: bool, inputs: Vec<String>, steps: Vec<LoggedStep> }
    pub struct LoggedStep {
        stamp: Time,
        phase: u32,
        phase_start: Time,
        announces: bool,
        input_stamps: Vec<i64>,
        plan_arrived: bool,
        requests: Vec<Goal>,
        changes: Vec<String>,
        started_with: String,
    }
}

impl SafetyStatus {
    pub const DISARMED: u8 = 0;
    pub const ARMED: u8 = 1;
    pub const BRAKING: u8 = 2;
    pub const STOPPED: u8 = 3;
}

impl LoggedStep {
    /// The stamp of an input that a step did not have.
    pub const ABSENT: i64 = -1;
}

impl Pace {
    /// The `permitted_steps` of a run that is over, which holds back its target's run no longer.
    pub const RELEASED: u64 = u64::MAX;
}
