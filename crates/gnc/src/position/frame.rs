//! The frame in which places are given: the world's, or in orbit the Hill frame of a body that coasts.

use nalgebra::Vector3;

use crate::attitude::Reference;
use crate::pointing::hill_reference;

/// The default is the inertial frame itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Frame {
    /// Of its origin, inertial.
    pub position: Vector3<f64>,
    pub velocity: Vector3<f64>,
    pub turn: Reference,
}

impl Frame {
    /// That of a body with this inertial state. A body that falls straight has none, and keeps the inertial axes.
    pub fn hill([position, velocity]: [Vector3<f64>; 2]) -> Self {
        Self { position, velocity, turn: hill_reference(&position, &velocity).unwrap_or_default() }
    }

    /// An inertial position and velocity, as seen in the frame.
    pub fn local(&self, position: &Vector3<f64>, velocity: &Vector3<f64>) -> [Vector3<f64>; 2] {
        let offset = position - self.position;
        [offset, velocity - self.velocity - self.turn.rate.cross(&offset)]
            .map(|vector| self.turn.attitude.inverse_transform_vector(&vector))
    }

    /// A position, velocity and acceleration in the frame, as they are from its origin in inertial axes.
    pub fn carry(&self, local: [Vector3<f64>; 3]) -> [Vector3<f64>; 3] {
        let [position, velocity, acceleration] = local.map(|vector| self.turn.attitude * vector);
        let swept = self.turn.rate.cross(&position);
        let turning = self.turn.acceleration.cross(&position) + self.turn.rate.cross(&(swept + 2.0 * velocity));
        [position, velocity + swept, acceleration + turning]
    }
}

/// The inertial state of a body that has coasted about a point mass for `time` seconds, on an orbit of any shape.
///
/// Kepler's equation is solved in the universal anomaly by Laguerre's iteration, which converges from any start.
pub fn coast([position, velocity]: [Vector3<f64>; 2], gravitational_parameter: f64, time: f64) -> [Vector3<f64>; 2] {
    const MOST_STEPS: usize = 200;
    let (radius, root) = (position.norm(), gravitational_parameter.sqrt());
    let climb = position.dot(&velocity) / root;
    let inverse_axis = 2.0 / radius - velocity.norm_squared() / gravitational_parameter;
    let shape = 1.0 - inverse_axis * radius;
    let mut anomaly = root * time * inverse_axis.max(0.0);
    for _ in 0..MOST_STEPS {
        let [zeroth, first, second, third] = universal_functions(anomaly, inverse_axis);
        let miss = radius * first + climb * second + third - root * time;
        let (slope, bend) = (radius * zeroth + climb * first + second, climb * zeroth + shape * first);
        let step = 5.0 * miss / (slope + (16.0 * slope * slope - 20.0 * miss * bend).abs().sqrt());
        anomaly -= step;
        if step.abs() <= 1e-13 * anomaly.abs() {
            break;
        }
    }
    let [zeroth, first, second, _] = universal_functions(anomaly, inverse_axis);
    let reached = radius * zeroth + climb * first + second;
    [
        position * (1.0 - second / radius) + velocity * ((radius * first + climb * second) / root),
        position * (-root * first / (radius * reached)) + velocity * (1.0 - second / reached),
    ]
}

/// Battin's U₀ to U₃.
fn universal_functions(anomaly: f64, inverse_axis: f64) -> [f64; 4] {
    let z = inverse_axis * anomaly * anomaly;
    let angle = z.abs().sqrt();
    let (c, s) = match z {
        // The closed forms lose their digits near zero.
        _ if z.abs() < 1e-2 => (
            0.5 - z / 24.0 * (1.0 - z / 30.0 * (1.0 - z / 56.0 * (1.0 - z / 90.0))),
            1.0 / 6.0 - z / 120.0 * (1.0 - z / 42.0 * (1.0 - z / 72.0 * (1.0 - z / 110.0))),
        ),
        _ if z > 0.0 => ((1.0 - libm::cos(angle)) / z, (angle - libm::sin(angle)) / (z * angle)),
        _ => ((1.0 - libm::cosh(angle)) / z, (angle - libm::sinh(angle)) / (z * angle)),
    };
    [1.0 - z * c, anomaly * (1.0 - z * s), anomaly * anomaly * c, anomaly * anomaly * anomaly * s]
}
