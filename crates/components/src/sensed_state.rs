//! The part of `navigation` that puts sensors and a filter in the place of the truth, wherever a scenario has them.

use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_messages::{Imu, MagneticField, Topic, WheelSpeeds};
use astrobed_runtime::{Input, Pacing, Ports, Step};
use astrobed_scenario::Beliefs;
use astrobed_sim::geomagnetism::GeomagneticField;
use nalgebra::{UnitQuaternion, Vector3};

/// For how long past its period a magnetometer's reading stands. In low orbit the field turns about 0.1 deg a second.
const FIELD_LASTS: Nanos = 5 * SECOND;

#[derive(Clone, Copy)]
pub struct SensedPorts {
    estimate: Input<Imu>,
    tachometers: Input<WheelSpeeds>,
    magnetometer: Input<MagneticField>,
}

impl SensedPorts {
    pub fn declare(ports: &mut Ports) -> Self {
        Self {
            estimate: ports.optional_input(Topic::AttitudeEstimate),
            tachometers: ports.optional_input(Topic::Tachometers),
            magnetometer: ports.optional_input(Topic::Magnetometer),
        }
    }

    /// Whether the filter is overdue in real time. Navigation then falls silent too, so that nothing is commanded.
    #[inline]
    pub fn is_overdue(&self, step: &Step) -> bool {
        step.pacing == Pacing::RealTime && step.period_of(self.estimate).is_some() && step.get(self.estimate).is_none()
    }
}

/// Each source's last value outlasts its silence, so that the truth never stands in for it.
#[derive(Clone)]
pub struct SensedState {
    estimate: (Nanos, Imu),
    wheel_speeds: Vec<f64>,
    field_model: Option<GeomagneticField>,
}

impl SensedState {
    pub fn new(believed: &Beliefs) -> Self {
        Self {
            estimate: (0, Imu::default()),
            wheel_speeds: vec![0.0; believed.vehicle.wheels.len()],
            field_model: believed.environment.magnetic_field_model(),
        }
    }

    /// The filter's attitude, carried on to now, and its rate.
    #[inline]
    pub fn rotation(&mut self, ports: &SensedPorts, step: &Step) -> Option<(UnitQuaternion<f64>, Vector3<f64>)> {
        step.period_of(ports.estimate)?;
        if let Some((stamp, estimate)) = step.stamp(ports.estimate).zip(step.get(ports.estimate)) {
            self.estimate = (stamp, *estimate);
        }
        let (stamp, estimate) = &self.estimate;
        Some((estimate.attitude_after(step.now - stamp), estimate.rate))
    }

    #[inline]
    pub fn wheel_speeds(&mut self, ports: &SensedPorts, step: &Step) -> Option<&[f64]> {
        step.period_of(ports.tachometers)?;
        if let Some(speeds) = step.get(ports.tachometers) {
            self.wheel_speeds.clone_from(&speeds.0);
        }
        Some(&self.wheel_speeds)
    }

    /// The magnetometer's reading, turned as the body has since. While it is silent, the model's field stands in.
    pub fn field(
        &self,
        ports: &SensedPorts,
        step: &Step,
        (attitude, rate): (UnitQuaternion<f64>, Vector3<f64>),
        position: &Vector3<f64>,
    ) -> Option<Vector3<f64>> {
        let period = step.period_of(ports.magnetometer)?;
        let age = step.stamp(ports.magnetometer).map(|stamp| step.now - stamp);
        Some(match age.filter(|&age| age <= period + FIELD_LASTS).zip(step.get(ports.magnetometer)) {
            Some((age, reading)) => UnitQuaternion::from_scaled_axis(rate * -seconds(age)) * reading.0,
            None => {
                let field = self.field_model.as_ref()?.inertial(position, seconds(step.now));
                attitude.inverse_transform_vector(&field)
            }
        })
    }
}
