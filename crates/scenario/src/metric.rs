//! The named numbers that checks bound and reports plot. They are of the true state.

use astrobed_document::units::{Measure, Unit};
use astrobed_messages::Topic;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::mission::Mission;

macro_rules! metrics {
    ($(#[doc = $doc:literal] $metric:ident in $unit:expr;)*) => {
        /// A named number of the true state.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
        #[serde(rename_all = "snake_case")]
        pub enum Metric {
            $(#[doc = $doc] $metric),*
        }

        impl Metric {
            pub const ALL: &[Self] = &[$(Self::$metric),*];

            pub fn description(self) -> &'static str {
                match self { $(Self::$metric => $doc.trim().trim_end_matches('.')),* }
            }

            /// The unit in which it is shown.
            pub fn unit(self) -> Unit {
                match self { $(Self::$metric => $unit),* }
            }
        }
    };
}

metrics! {
    /// Angle from the reference attitude.
    AttitudeError in Unit::DEGREE;
    /// True angle of the aimed axis from its target.
    PointingError in Unit::DEGREE;
    /// Body rate relative to the reference.
    RateError in Unit::DEGREE_PER_SECOND;
    /// Body rate.
    Rate in Unit::DEGREE_PER_SECOND;
    /// Angle of the thrust from its target.
    ThrustError in Unit::DEGREE;
    /// Angle of sunlight from the arrays' best normal.
    SunIncidence in Unit::DEGREE;
    /// Angle of the cold face from the Sun.
    ShadeAngle in Unit::DEGREE;
    /// Clearance from the nearest cone.
    ConeClearance in Unit::DEGREE;
    /// Angle of the body's z axis from the vertical.
    Tilt in Unit::DEGREE;
    /// Angle from the slew's goal.
    GoalError in Unit::DEGREE;
    /// Distance from the reference position.
    PositionError in Unit::si("m");
    /// Speed over the floor, or in the frame of the goals.
    Speed in Unit::si("m/s");
    /// Clearance of the hub from the nearest obstacle.
    ObstacleClearance in Unit::si("m");
    /// Distance from the docking point.
    DockingDistance in Unit::si("m");
    /// Speed relative to the target's turning frame.
    DockingSpeed in Unit::si("m/s");
    /// Angle of the docking axis from the target's.
    DockingMisalignment in Unit::DEGREE;
    /// Clearance from the target's keep-out, or from the corridor's wall.
    KeepOutClearance in Unit::si("m");
    /// Propellant used.
    PropellantUsed in Unit::si("kg");
    /// Speed of the fastest wheel.
    WheelSpeed in Unit::RPM;
    /// Torque of the hardest-working wheel motor.
    WheelTorque in Unit::si("N m");
    /// Net momentum of the wheels.
    WheelMomentum in Unit::si("N m s");
    /// Angle of the worst-lit array's normal from the Sun.
    ArrayIncidence in Unit::DEGREE;
    /// Angle by which the thrust misses the centre of mass.
    ThrustOffset in Unit::DEGREE;
    /// Error of the estimated centre of mass.
    CenterOfMassError in Unit::MILLIMETRE;
    /// Error of the estimated centre of mass, across the thrust.
    CenterOfMassCrossError in Unit::MILLIMETRE;
    /// That error, less the bias that the torque of sunlight explains.
    CenterOfMassUnexplainedError in Unit::MILLIMETRE;
    /// Angle of navigation's attitude from the true one.
    NavigationAttitudeError in Unit::DEGREE;
    /// Angle of the filter's attitude from the true one.
    AttitudeFilterError in Unit::DEGREE;
    /// Distance between the centres of mass of the closest two vehicles.
    Separation in Unit::si("m");
}

impl Metric {
    /// Whether it adds up over a run, and so never falls.
    pub fn is_total(self) -> bool {
        self == Self::PropellantUsed
    }

    /// The measure of a limit on it.
    pub(crate) fn measure(self) -> Measure {
        match self.unit() {
            Unit::DEGREE => Measure::SEPARATION,
            Unit::DEGREE_PER_SECOND => Measure::RATE_BOUND,
            Unit::RPM => Measure::WHEEL_SPEED,
            other => Measure::of(other.si),
        }
    }

    /// What a vehicle would need for this metric to have a value, if it lacks anything.
    pub fn lack(self, mission: &Mission) -> Option<&'static str> {
        let (has, need) = match self {
            Self::ThrustError => (
                mission.phases.iter().any(|phase| phase.thrust_direction.is_some()),
                "components.attitude_reference.thrust_direction",
            ),
            Self::PointingError => (
                mission.phases.iter().any(|phase| phase.aim.is_some()),
                "components.attitude_reference in charge, in the mode nadir, sun, ground_target or hill, or in inertial with an axis",
            ),
            Self::WheelSpeed | Self::WheelTorque | Self::WheelMomentum => {
                (!mission.vehicle.wheels.is_empty(), "a vehicle with wheels")
            }
            Self::ConeClearance => (!mission.cones.is_empty(), "cones"),
            Self::ObstacleClearance => (!mission.believed.site.obstacles.is_empty(), "obstacles"),
            Self::Tilt => (mission.environment.max_tilt().is_some(), "a spherical bearing"),
            Self::DockingDistance | Self::DockingSpeed | Self::DockingMisalignment | Self::KeepOutClearance => {
                (mission.target.is_some(), "a target")
            }
            Self::PropellantUsed => (
                mission.vehicle.tank.is_some() && mission.vehicle.thruster_count() > 0,
                "a vehicle with thrusters and a tank",
            ),
            Self::ArrayIncidence => (!mission.vehicle.arrays.is_empty(), "a vehicle with arrays"),
            Self::ThrustOffset | Self::CenterOfMassCrossError | Self::CenterOfMassUnexplainedError => {
                (mission.vehicle.gimbal.is_some(), "a vehicle with a gimbal")
            }
            _ => return None,
        };
        (!has).then_some(need)
    }

    /// A topic that only an optional component writes and that the metric needs, with that component's usual key.
    pub fn needed_topic(self) -> Option<(Topic, &'static str)> {
        match self {
            Self::PositionError => Some((Topic::Translation, "a phase with `guidance: goto` or `dock`")),
            Self::AttitudeFilterError => Some((Topic::AttitudeEstimate, "components.attitude_filter")),
            Self::GoalError => Some((Topic::SlewStatus, "components.slew_planner")),
            Self::CenterOfMassError | Self::CenterOfMassCrossError | Self::CenterOfMassUnexplainedError => {
                Some((Topic::CenterOfMass, "components.cm_estimator"))
            }
            _ => None,
        }
    }
}
