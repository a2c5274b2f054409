//! What an agent sees and what it is rewarded for. It sees only what flight software does, and is judged by the truth.

use astrobed_gnc::attitude::rotation_angle;
use astrobed_messages::Payload;
use astrobed_messages::{NavigationState, Reference, TargetState, Topic, Value};
use astrobed_results::View;
use astrobed_scenario::{Beliefs, Metric};
use nalgebra::{UnitQuaternion, Vector2, Vector3};

/// Wheel speeds are observed in this unit (rad/s), which keeps them as small as the other numbers.
const WHEEL_SPEED_UNIT: f64 = 1000.0;
/// What all actuators at their most cost in a step, whose best reward is 1.
const EFFORT_COST: f64 = 0.1;
const DEGREE: f64 = std::f64::consts::PI / 180.0;

#[derive(Debug, Clone, Copy)]
pub enum Task {
    /// Reach and hold a pose on a flat floor.
    FreeFlyer { position: Vector2<f64>, heading: UnitQuaternion<f64> },
    /// Follow the attitude reference.
    Pointing,
    /// Reach a target's docking point on a flat floor. The point and the attitude there are in the target's axes.
    Docking { point: Vector3<f64>, attitude: UnitQuaternion<f64> },
}

/// How a vehicle truly stands with its task.
#[derive(Debug, Clone, Copy, Default)]
pub struct Standing {
    pub position_error: f64,
    pub attitude_error: f64,
    pub is_success: bool,
    pub has_collided: bool,
}

impl Task {
    /// `goal` is x, y and yaw.
    pub fn named(name: &str, goal: [f64; 3], believed: &Beliefs) -> Result<Self, String> {
        match name {
            "FreeFlyer" if goal.iter().all(|number| number.is_finite()) => Ok(Self::FreeFlyer {
                position: Vector2::new(goal[0], goal[1]),
                heading: UnitQuaternion::from_axis_angle(&Vector3::z_axis(), goal[2]),
            }),
            "FreeFlyer" => Err(format!("goal must be three finite numbers, and is {goal:?}")),
            "Pointing" => Ok(Self::Pointing),
            "Docking" => {
                let target = believed.target.as_ref().ok_or("docking needs a scenario with a `target`")?.model();
                let (inwards, axis) = (target.docking_point - target.hover_point, believed.vehicle.axes.docking.0);
                let yaw = libm::atan2(inwards.y, inwards.x) - libm::atan2(axis.y, axis.x);
                let attitude = UnitQuaternion::from_axis_angle(&Vector3::z_axis(), yaw);
                Ok(Self::Docking { point: target.docking_point, attitude })
            }
            _ => Err(format!(
                "`{name}` is no task; {}",
                astrobed_document::nearest(name, ["FreeFlyer", "Pointing", "Docking"])
            )),
        }
    }

    /// The topics that it observes.
    pub fn topics(&self) -> &'static [Topic] {
        match self {
            Self::FreeFlyer { .. } => &[Topic::Navigation],
            Self::Pointing => &[Topic::Navigation, Topic::Reference],
            Self::Docking { .. } => &[Topic::Navigation, Topic::Target],
        }
    }

    /// Adds the observation to `out`, from the value of each of [`Self::topics`]. Vectors are in body axes.
    pub fn observe<'a>(&self, mut values: impl Iterator<Item = &'a Value>, out: &mut Vec<f64>) -> Option<()> {
        let own = NavigationState::inside(values.next()?)?;
        let planar = |vector: Vector3<f64>| <[f64; 2]>::from(own.attitude.inverse_transform_vector(&vector).xy());
        let turn_to = |attitude: UnitQuaternion<f64>| planar(attitude * Vector3::x());
        match *self {
            Self::FreeFlyer { position, heading } => {
                let offset = (position - own.position.xy()).push(0.0);
                out.extend([planar(offset), planar(own.velocity), turn_to(heading)].as_flattened());
                out.push(own.rate.z);
            }
            Self::Pointing => {
                let reference = Reference::inside(values.next()?)?;
                let error = (reference.attitude.inverse() * own.attitude).coords;
                out.extend(&if error.w < 0.0 { -error } else { error });
                out.extend(&(own.rate - own.attitude.inverse_transform_vector(&reference.rate)));
                out.extend(own.wheel_speeds.iter().map(|speed| speed / WHEEL_SPEED_UNIT));
            }
            Self::Docking { point, attitude } => {
                let target = TargetState::inside(values.next()?)?;
                let offset = target.position + target.attitude * point;
                let velocity = -(target.velocity + target.attitude * target.rate.cross(&point));
                let turn = turn_to(target.attitude * attitude);
                out.extend([planar(offset), planar(velocity), turn, planar(target.position)].as_flattened());
                out.extend([own.rate.z, target.rate.z]);
            }
        }
        Some(())
    }

    pub fn standing(&self, view: &View) -> Option<Standing> {
        let truth = view.bus.odometry()?;
        let (position_error, attitude_error, has_collided) = match self {
            Self::FreeFlyer { position, heading } => {
                ((truth.position.xy() - position).norm(), rotation_angle(&truth.attitude, heading), false)
            }
            Self::Pointing => (0.0, view.value(Metric::AttitudeError)?, false),
            Self::Docking { .. } => (
                view.value(Metric::DockingDistance)?,
                view.value(Metric::DockingMisalignment)?,
                view.value(Metric::KeepOutClearance)? < 0.0,
            ),
        };
        let [distance, angle] = self.tolerances();
        let is_success = position_error <= distance && attitude_error <= angle && !has_collided;
        Some(Standing { position_error, attitude_error, is_success, has_collided })
    }

    /// In metres and radians.
    fn tolerances(&self) -> [f64; 2] {
        match self {
            Self::FreeFlyer { .. } => [0.1, 10.0 * DEGREE],
            Self::Pointing => [0.0, DEGREE],
            Self::Docking { .. } => [0.05, 5.0 * DEGREE],
        }
    }

    /// It is mostly positive, so that ending an episode early never pays. `effort` is the action's mean size.
    pub fn reward(&self, standing: &Standing, effort: f64) -> f64 {
        // The wide term gives a slope far from the goal, and the narrow one near it.
        let nearness = |error: f64, narrow: f64, wide: f64| 0.5 * (narrow / (narrow + error) + wide / (wide + error));
        let [distance, angle] = self.tolerances();
        let turned = nearness(standing.attitude_error, angle, 1.0);
        let near = match self {
            Self::Pointing => turned,
            _ => (2.0 * nearness(standing.position_error, distance, 1.0) + turned) / 3.0,
        };
        near - EFFORT_COST * effort
    }
}
