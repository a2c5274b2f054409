//! How each metric follows from a vehicle's topics.

use astrobed_gnc::attitude::{angle_between, rotation_angle, tilt};
use astrobed_gnc::pointing::sun_incidence;
use astrobed_gnc::time::seconds;
use astrobed_messages::{Task, Topic};
use astrobed_scenario::Metric;
use nalgebra::Vector3;

use crate::view::View;

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

impl View<'_> {
    /// The value is in SI units. There is none while a topic that it needs is absent, or if it concerns several vehicles.
    pub fn value(&self, metric: Metric) -> Option<f64> {
        let (vehicle, bus) = (&self.mission.vehicle, self.bus);
        let truth = bus.odometry()?;
        Some(match metric {
            Metric::AttitudeError => rotation_angle(&truth.attitude, &self.reference()?.attitude),
            Metric::PointingError => {
                let (aim, time) = (self.phase.aim.as_ref()?, seconds(bus.stamp(Topic::Odometry)?));
                let wanted = aim.direction(&self.mission.environment, [&truth.position, &truth.velocity()], time)?;
                angle_between(&(truth.attitude * aim.axis), &wanted)
            }
            Metric::AttitudeFilterError => {
                let estimate = bus.attitude_estimate().filter(|estimate| estimate.has_attitude())?;
                let age = bus.stamp(Topic::Odometry)? - bus.stamp(Topic::AttitudeEstimate)?;
                rotation_angle(&truth.attitude, &estimate.attitude_after(age))
            }
            Metric::RateError => (truth.attitude * truth.rate - self.reference()?.rate).norm(),
            Metric::Rate => truth.rate.norm(),
            Metric::ThrustError => {
                angle_between(&(truth.attitude * self.thrust_direction()?), &self.phase.thrust_direction?.0)
            }
            Metric::SunIncidence => sun_incidence(&vehicle.axes.array.0, &self.sun()?),
            Metric::ShadeAngle => angle_between(&vehicle.axes.shaded.0, &self.sun()?),
            Metric::ConeClearance => self.least_clearance()?,
            Metric::Separation => return None,
            Metric::Tilt => tilt(&truth.attitude),
            Metric::GoalError => match bus.goal()?.task? {
                Task::Slew { goal, .. } => rotation_angle(&truth.attitude, &goal.attitude),
                Task::Dock => return None,
            },
            Metric::PositionError => self.position_error()?.norm(),
            Metric::Speed => self.place()?[1].norm(),
            Metric::ObstacleClearance => self.obstacle_clearance()?,
            Metric::DockingDistance => (self.seen_from_target()?.0 - self.target()?.docking_point).norm(),
            Metric::DockingSpeed => self.seen_from_target()?.1.norm(),
            Metric::DockingMisalignment => {
                let inwards = self.target()?.docking_point - self.target()?.hover_point;
                angle_between(
                    &(truth.attitude * vehicle.axes.docking.0),
                    &(bus.target_odometry()?.0.attitude * inwards),
                )
            }
            Metric::KeepOutClearance => {
                self.target()?.clearance(&self.seen_from_target()?.0, self.mission.target.as_ref()?.corridor_radius.0)
            }
            Metric::PropellantUsed => vehicle.propellant() - bus.propulsion()?.propellant,
            Metric::WheelSpeed => largest(&bus.joint_states()?.rates[..vehicle.wheels.len()]),
            Metric::WheelTorque => largest(&bus.joint_states()?.torques[..vehicle.wheels.len()]),
            Metric::WheelMomentum => self.wheel_momentum()?.norm(),
            Metric::ArrayIncidence => {
                (0..vehicle.arrays.len()).try_fold(0.0, |worst, index| Some(self.array_incidence(index)?.max(worst)))?
            }
            Metric::ThrustOffset => {
                let configuration = self.configuration()?;
                let (point, direction) = configuration.thrust_line(0);
                angle_between(&direction, &(configuration.center_of_mass() - point))
            }
            Metric::CenterOfMassError => self.center_of_mass_error()?.norm(),
            Metric::CenterOfMassCrossError => self.center_of_mass_error()?.cross(&self.thrust_direction()?).norm(),
            Metric::CenterOfMassUnexplainedError => {
                // Calaon 2024, eq. 4.51.
                let thrust = Some(self.thrust_load()?.force).filter(|thrust| *thrust != Vector3::zeros())?;
                let bias = -thrust.cross(&self.radiation_load()?.torque) / thrust.norm_squared();
                (self.center_of_mass_error()? - bias).cross(&thrust.normalize()).norm()
            }
            Metric::NavigationAttitudeError => rotation_angle(&truth.attitude, &bus.navigation()?.attitude),
        })
    }
}
