//! The numbers that checks bound and reports plot. They are of the true state.

use astrobed_gnc::attitude::{angle_between, rotation_angle, tilt};
use astrobed_gnc::pointing::sun_incidence;
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::View;
use crate::components::Role;
use crate::scenario::units::{Measure, Unit};
use crate::scenario::{Phase, Scenario};
use crate::topics::Task;

macro_rules! metrics {
    ($(#[doc = $doc:literal] $metric:ident in $unit:expr;)*) => {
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
}

fn thrust_target(phase: &Phase) -> Option<Vector3<f64>> {
    Some(*phase.components.attitude_reference.as_ref()?.thrust_direction?.0)
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

impl Metric {
    /// Of a limit on it.
    pub(crate) fn measure(self) -> Measure {
        match self.unit() {
            Unit::DEGREE => Measure::SEPARATION,
            Unit::DEGREE_PER_SECOND => Measure::RATE_BOUND,
            Unit::RPM => Measure::WHEEL_SPEED,
            other => Measure::of(other.si),
        }
    }

    /// What the scenario would need for this metric to have a value, if it lacks anything.
    pub fn lack(self, scenario: &Scenario) -> Option<&'static str> {
        let (has, need) = match self {
            Self::ThrustError => (
                scenario.phases.iter().any(|phase| thrust_target(phase).is_some()),
                "components.attitude_reference.thrust_direction",
            ),
            Self::WheelSpeed | Self::WheelTorque | Self::WheelMomentum => {
                (!scenario.vehicle.wheels.is_empty(), "a vehicle with wheels")
            }
            Self::ConeClearance => (!scenario.cones.is_empty(), "cones"),
            Self::Tilt => (scenario.environment.max_tilt().is_some(), "a spherical bearing"),
            Self::GoalError => (scenario.has(Role::SlewPlanner), "components.slew_planner"),
            Self::DockingDistance | Self::DockingSpeed | Self::DockingMisalignment | Self::KeepOutClearance => {
                (scenario.target.is_some(), "a target")
            }
            Self::PropellantUsed => (
                scenario.vehicle.tank.is_some() && scenario.vehicle.thruster_count() > 0,
                "a vehicle with thrusters and a tank",
            ),
            Self::ArrayIncidence => (!scenario.vehicle.arrays.is_empty(), "a vehicle with arrays"),
            Self::ThrustOffset => (scenario.vehicle.gimbal.is_some(), "a vehicle with a gimbal"),
            Self::CenterOfMassCrossError | Self::CenterOfMassUnexplainedError if scenario.vehicle.gimbal.is_none() => {
                (false, "a vehicle with a gimbal")
            }
            Self::CenterOfMassError | Self::CenterOfMassCrossError | Self::CenterOfMassUnexplainedError => {
                (scenario.has(Role::CmEstimator), "components.cm_estimator")
            }
            _ => return None,
        };
        (!has).then_some(need)
    }

    /// In SI units. `None` while a topic that it needs is absent.
    pub fn value(self, view: &View) -> Option<f64> {
        let View { scenario: Scenario { vehicle, .. }, bus, .. } = view;
        let truth = bus.odometry.get()?;
        Some(match self {
            Self::AttitudeError => rotation_angle(&truth.attitude, &view.reference()?.attitude),
            Self::RateError => (truth.attitude * truth.rate - view.reference()?.rate).norm(),
            Self::Rate => truth.rate.norm(),
            Self::ThrustError => {
                angle_between(&(truth.attitude * view.thrust_direction()?), &thrust_target(view.phase)?)
            }
            Self::SunIncidence => sun_incidence(&vehicle.axes.array.0, &view.sun()?),
            Self::ShadeAngle => angle_between(&vehicle.axes.shaded.0, &view.sun()?),
            Self::ConeClearance => view.clearances()?.into_iter().reduce(f64::min)?,
            Self::Tilt => tilt(&truth.attitude),
            Self::GoalError => match bus.goal.get()?.task? {
                Task::Slew { goal, .. } => rotation_angle(&truth.attitude, &goal.attitude),
                Task::Dock => return None,
            },
            Self::DockingDistance => (view.seen_from_target()?.0 - view.target()?.docking_point).norm(),
            Self::DockingSpeed => view.seen_from_target()?.1.norm(),
            Self::DockingMisalignment => {
                let inwards = view.target()?.docking_point - view.target()?.hover_point;
                angle_between(
                    &(truth.attitude * vehicle.axes.docking.0),
                    &(bus.target_odometry.get()?.0.attitude * inwards),
                )
            }
            Self::KeepOutClearance => {
                view.target()?.clearance(&view.seen_from_target()?.0, view.scenario.target.as_ref()?.corridor_radius.0)
            }
            Self::PropellantUsed => vehicle.propellant() - bus.propulsion.get()?.propellant,
            Self::WheelSpeed => largest(&bus.joint_states.get()?.rates[..vehicle.wheels.len()]),
            Self::WheelTorque => largest(&bus.joint_states.get()?.torques[..vehicle.wheels.len()]),
            Self::WheelMomentum => view.wheel_momentum()?.norm(),
            Self::ArrayIncidence => {
                (0..vehicle.arrays.len()).try_fold(0.0, |worst, index| Some(view.array_incidence(index)?.max(worst)))?
            }
            Self::ThrustOffset => {
                let configuration = view.configuration()?;
                let (point, direction) = configuration.thrust_line(0);
                angle_between(&direction, &(configuration.center_of_mass() - point))
            }
            Self::CenterOfMassError => view.center_of_mass_error()?.norm(),
            Self::CenterOfMassCrossError => view.center_of_mass_error()?.cross(&view.thrust_direction()?).norm(),
            Self::CenterOfMassUnexplainedError => {
                // Calaon 2024, eq. 4.51.
                let thrust = Some(view.thrust_load()?.force).filter(|thrust| *thrust != Vector3::zeros())?;
                let bias = -thrust.cross(&view.radiation_load()?.torque) / thrust.norm_squared();
                (view.center_of_mass_error()? - bias).cross(&thrust.normalize()).norm()
            }
            Self::NavigationAttitudeError => rotation_angle(&truth.attitude, &bus.navigation.get()?.attitude),
        })
    }
}
