//! Adding a fault's bias to what a sensor reads.

use nalgebra::{UnitQuaternion, Vector3};

use crate::value::Value;

/// What a bias on one type of reading must be. Either part is absent where only the sensor knows it.
#[derive(Debug, Clone, Copy)]
pub struct BiasShape {
    pub count: Option<usize>,
    pub unit: Option<&'static str>,
}

impl Value {
    /// There is none for what is no sensor's reading.
    pub fn bias_shape(&self) -> Option<BiasShape> {
        let (count, unit) = match self {
            Self::NavigationState(_) => (Some(3), Some("rad")),
            Self::MagneticField(_) => (Some(3), Some("T")),
            Self::WheelSpeeds(speeds) => (Some(speeds.0.len()), Some("rad/s")),
            Self::Imu(_) | Self::Vector(_) => (Some(3), None),
            Self::Numbers(_) => (None, None),
            _ => return None,
        };
        Some(BiasShape { count, unit })
    }

    /// `bias` has the value's [shape](Self::bias_shape). It turns an attitude, if there is one.
    pub fn add_bias(&mut self, bias: &[f64]) {
        let vector = || Vector3::from_column_slice(bias);
        let add_each = |list: &mut [f64]| list.iter_mut().zip(bias).for_each(|(number, bias)| *number += bias);
        match self {
            Self::NavigationState(state) => state.attitude *= UnitQuaternion::from_scaled_axis(vector()),
            Self::Imu(imu) if imu.has_attitude() => imu.attitude *= UnitQuaternion::from_scaled_axis(vector()),
            Self::Imu(imu) if imu.has_rate() => imu.rate += vector(),
            Self::MagneticField(field) => field.0 += vector(),
            Self::Vector(reading) => reading.0 += vector(),
            Self::WheelSpeeds(speeds) => add_each(&mut speeds.0),
            Self::Numbers(numbers) => add_each(&mut numbers.0),
            _ => {}
        }
    }
}
