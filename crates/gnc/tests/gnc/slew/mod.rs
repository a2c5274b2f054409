mod checker;
mod hardware;
mod optimal;
mod random;
mod sets;
mod trajectory;

use astrobed_gnc::slew::{KeepOut, Objective, Problem, State, Wheel};
use nalgebra::{Matrix3, Unit, UnitQuaternion, Vector3};

const INERTIA: f64 = 10.0;

fn yaw(angle: f64) -> UnitQuaternion<f64> {
    UnitQuaternion::from_axis_angle(&Vector3::z_axis(), angle)
}

/// A sphere that turns about z, from rest to rest.
fn yawing(angle: f64, objective: Objective) -> Problem {
    Problem::new(Matrix3::identity() * INERTIA, State::default(), State::at_rest(yaw(angle)), objective)
}

fn towards(azimuth: f64, elevation: f64) -> Unit<Vector3<f64>> {
    yaw(azimuth) * Unit::new_normalize(Vector3::new(libm::cos(elevation), 0.0, libm::sin(elevation)))
}

/// A cone that the x axis must avoid.
fn cone(azimuth: f64, elevation: f64, half_angle: f64) -> KeepOut {
    KeepOut { body_axis: Vector3::x_axis(), direction: towards(azimuth, elevation), half_angle }
}

/// One on each axis. Only the one on z holds `momentum`.
fn wheels(momentum: f64, max_momentum: f64, max_torque: f64) -> Vec<Wheel> {
    let wheel = |axis: Unit<Vector3<f64>>| Wheel { axis, momentum: momentum * axis.z, max_momentum, max_torque };
    [Vector3::x_axis(), Vector3::y_axis(), Vector3::z_axis()].map(wheel).into()
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, share: f64) {
    assert!((actual / expected - 1.0).abs() <= share, "{actual} is not within {share} of {expected}");
}
