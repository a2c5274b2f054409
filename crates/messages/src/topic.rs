//! The topics whose meaning astrobed knows, because its components, metrics and plots use them.

use crate::value::Kind;

/// Gives the table of those topics to another macro, so that it is written once.
macro_rules! with_standard_topics {
    ($consumer:ident) => {
        $consumer! {
            /// The body frame's true motion.
            Odometry(odometry: Odometry) "truth/odometry";
            /// Each joint's true angle, rate and motor torque.
            JointStates(joint_states: JointStates) "truth/joint_states";
            /// The true thrusts, and the propellant left.
            Propulsion(propulsion: Propulsion) "truth/propulsion";
            /// The target's true motion.
            TargetOdometry(target_odometry: TargetOdometry) "target/truth/odometry";
            /// The true magnetic field.
            TrueField(true_field: MagneticField) "truth/magnetic_field";
            /// What the gyro reads.
            Gyro(gyro: Imu) "sensors/gyro";
            /// The star tracker's fix, if it has one.
            StarTracker(star_tracker: Imu) "sensors/star_tracker";
            /// The Sun's direction in body axes, or zero if no Sun sensor sees it.
            SunSensors(sun_sensors: Vector) "sensors/sun";
            /// What the magnetometer reads.
            Magnetometer(magnetometer: MagneticField) "sensors/magnetometer";
            /// What the wheels' tachometers read.
            Tachometers(tachometers: WheelSpeeds) "sensors/tachometers";
            /// The filter's attitude and rate.
            AttitudeEstimate(attitude_estimate: Imu) "navigation/attitude";
            /// The filter's estimate of the gyro's bias.
            GyroBias(gyro_bias: Imu) "navigation/gyro_bias";
            /// What the flight software knows of its vehicle.
            Navigation(navigation: NavigationState) "navigation/state";
            /// What the flight software sees of the target.
            Target(target: TargetState) "navigation/target";
            /// What the flight software knows of the magnetic field.
            MeasuredField(measured_field: MagneticField) "navigation/magnetic_field";
            /// The gimbal's angles and the throttle.
            Platform(platform: PlatformReference) "reference/platform";
            /// The attitude that pointing guidance proposes.
            Pointing(pointing: Reference) "guidance/pointing";
            /// The angles that the arrays should have.
            Arrays(arrays: ArrayReference) "reference/arrays";
            /// The attitude that the slew planner proposes.
            Slew(slew: Reference) "guidance/slew";
            /// How the slew planner stands with its goal.
            SlewStatus(slew_status: GuidanceStatus) "slew_planner/status";
            /// The attitude that docking guidance proposes.
            DockingAttitude(docking_attitude: Reference) "guidance/docking_attitude";
            /// The path that docking guidance proposes.
            DockingPath(docking_path: TranslationReference) "guidance/docking_path";
            /// How docking guidance stands with its goal.
            DockingStatus(docking_status: GuidanceStatus) "docking_guidance/status";
            /// The attitude that position guidance proposes.
            PositionAttitude(position_attitude: Reference) "guidance/position_attitude";
            /// The path that position guidance proposes.
            PositionPath(position_path: TranslationReference) "guidance/position_path";
            /// How position guidance stands with its course.
            PositionStatus(position_status: GuidanceStatus) "position_guidance/status";
            /// The attitude of the guidance in charge.
            Reference(reference: Reference) "reference/attitude";
            /// The path of the guidance in charge.
            Translation(translation: TranslationReference) "reference/translation";
            /// What the planners are to do.
            Goal(goal: Goal) "sequencer/goal";
            /// Which phase holds next.
            Phase(phase: Announcement) "sequencer/phase";
            /// Each joint's motor torque.
            JointTorques(joint_torques: JointTorques) "command/joint_torques";
            /// Each thruster's throttle.
            Throttles(throttles: Throttles) "command/throttles";
            /// The magnetorquers' dipole.
            Dipole(dipole: Dipole) "command/dipole";
            /// The attitude loop's errors and integral.
            ControlStatus(control_status: ControlStatus) "controller/status";
            /// Where the centre of mass is thought to be.
            CenterOfMass(center_of_mass: CenterOfMass) "estimate/center_of_mass";
            /// What the gimballed thruster is thought to give at full throttle, in its platform's axes.
            Thrust(thrust: Vector) "estimate/thrust";
            /// 1 once the target's latch has caught the vehicle, 1 once it has drawn it in, and the count of bounces.
            TrueLatch(true_latch: Numbers) "truth/latch";
            /// The first two of those, as switches on the vehicle tell them.
            Latch(latch: Numbers) "navigation/latch";
            /// 1 for each of the scenario's faults that acts, and else 0.
            Faults(faults: Numbers) "truth/faults";
            /// For each wheel, 0 if it is thought sound and 1 if failed.
            FailedWheels(failed_wheels: Numbers) "estimate/failed_wheels";
            /// The same for each thruster, and 2 if it is stuck open.
            FailedThrusters(failed_thrusters: Numbers) "estimate/failed_thrusters";
            /// A pose to go to, from outside.
            GoalPose(goal_pose: GoalPose) "goal_pose";
            /// A velocity and a rate to fly at, from outside.
            Steering(steering: Twist) "cmd_vel";
            /// A force and a torque to make, from a lab's own controller.
            Wrench(wrench: Wrench) "command/wrench";
        }
    };
}
pub(crate) use with_standard_topics;

macro_rules! declare_topics {
    ($(#[doc = $doc:literal] $topic:ident($field:ident: $kind:ident) $name:literal;)*) => {
        /// A topic whose meaning astrobed knows. A component may use any other name as well.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Topic {
            $(#[doc = $doc] $topic),*
        }

        impl Topic {
            pub const COUNT: usize = [$($name),*].len();
            pub const ALL: [Self; Self::COUNT] = [$(Self::$topic),*];

            /// The name is relative to a vehicle's namespace.
            pub fn name(self) -> &'static str {
                match self { $(Self::$topic => $name),* }
            }

            pub fn kind(self) -> Kind {
                match self { $(Self::$topic => Kind::$kind),* }
            }
        }
    };
}

with_standard_topics!(declare_topics);

impl Topic {
    /// Any node may send these at any time, with no regard to the schedule or its stamps.
    pub const FROM_OUTSIDE: [Self; 3] = [Self::GoalPose, Self::Steering, Self::Wrench];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|topic| topic.name() == name)
    }
}

impl AsRef<str> for Topic {
    fn as_ref(&self) -> &str {
        self.name()
    }
}
