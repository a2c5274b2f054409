//! What a vehicle's actuators can do in their weakest direction, and the bandwidth that this leaves a control law.

use nalgebra::{Matrix3, Vector3};

use super::{ThrusterAllocator, ThrusterModel, WheelAllocator, WheelModel};

/// Feedback alone reaches the actuators' limit at these errors (m, rad).
const SATURATING_DISTANCE: f64 = 0.1;
const SATURATING_ANGLE: f64 = 0.3;
/// The bandwidth times the loop's delay, which leaves a damped loop some 55° of phase margin.
const BANDWIDTH_BY_DELAY: f64 = 0.15;
/// One gain serves all axes, so the lightest is the fastest. It may have this much of that product.
const LIGHTEST_BY_DELAY: f64 = 0.3;
/// Less than this share of the strongest direction is none, but for rounding.
const NEGLIGIBLE: f64 = 1e-6;

/// The force that thrusters can give in every direction with no torque. On a floor, those are the directions along it.
pub fn weakest_force(thrusters: &[ThrusterModel], planar: bool) -> f64 {
    let directions = directions().filter(|direction| !planar || direction.z == 0.0);
    weakest(directions.map(|direction| delivered(thrusters, [direction, Vector3::zeros()])))
}

/// The torque that they can give about every axis with no force. On a floor, that is z.
pub fn weakest_thruster_torque(thrusters: &[ThrusterModel], planar: bool) -> f64 {
    weakest(axes(planar).map(|axis| delivered(thrusters, [Vector3::zeros(), axis])))
}

/// The same for wheels at rest.
pub fn weakest_wheel_torque(wheels: &[WheelModel], planar: bool) -> f64 {
    let (mut allocator, speeds) = (WheelAllocator::new(wheels), vec![0.0; wheels.len()]);
    let (ample, mut torques) = (wheels.iter().map(|wheel| wheel.max_torque).sum::<f64>(), speeds.clone());
    weakest(axes(planar).map(|axis| {
        allocator.allocate(&(axis * ample), &speeds, &mut torques);
        wheels.iter().zip(&torques).map(|(wheel, torque)| wheel.axis.dot(&axis) * torque).sum::<f64>().abs()
    }))
}

/// The least and the greatest moment of inertia about the axes that the vehicle can turn about.
pub fn moments(inertia: &Matrix3<f64>, planar: bool) -> [f64; 2] {
    let principal = if planar { Vector3::repeat(inertia.m33) } else { inertia.symmetric_eigenvalues() };
    [principal.min(), principal.max()]
}

/// In rad/s, for a loop with this acceleration in hand and this delay.
pub fn translation_bandwidth(acceleration: f64, delay: f64) -> f64 {
    (acceleration / SATURATING_DISTANCE).sqrt().min(BANDWIDTH_BY_DELAY / delay)
}

/// In rad/s, of the axis with the greatest of the `moments`.
pub fn attitude_bandwidth(torque: f64, [least, greatest]: [f64; 2], delay: f64) -> f64 {
    let by_delay = BANDWIDTH_BY_DELAY.min(LIGHTEST_BY_DELAY * least / greatest) / delay;
    (torque / greatest / SATURATING_ANGLE).sqrt().min(by_delay)
}

/// Towards the points of a lattice of five by five by five.
fn directions() -> impl Iterator<Item = Vector3<f64>> {
    let point = |index: i32| Vector3::new(index % 5, index / 5 % 5, index / 25).add_scalar(-2).cast::<f64>();
    (0..125).map(point).filter(|point| point.amax() == 2.0).map(|point| point.normalize())
}

fn axes(planar: bool) -> impl Iterator<Item = Vector3<f64>> {
    directions().filter(move |axis| !planar || axis.xy().norm() == 0.0)
}

fn weakest(sizes: impl Iterator<Item = f64>) -> f64 {
    let (least, most) = sizes.fold((f64::INFINITY, 0.0), |(least, most), size| (size.min(least), size.max(most)));
    if least > NEGLIGIBLE * most { least } else { 0.0 }
}

/// How much of a unit force or a unit torque they give at their limit.
fn delivered(thrusters: &[ThrusterModel], [force, torque]: [Vector3<f64>; 2]) -> f64 {
    let ample: f64 = thrusters.iter().map(|thruster| thruster.max_thrust * thruster.position.norm().max(1.0)).sum();
    let mut throttles = vec![0.0; thrusters.len()];
    ThrusterAllocator::new(thrusters).allocate(&(force * ample), &(torque * ample), &mut throttles);
    let along = |(thruster, throttle): (&ThrusterModel, f64)| {
        let push = thruster.direction.scale(thruster.max_thrust * throttle);
        push.dot(&force) + thruster.position.cross(&push).dot(&torque)
    };
    thrusters.iter().zip(throttles).map(along).sum()
}
