use std::f64::consts::TAU;

use astrobed_sim::plant::{Bearing, Inputs, Motion, Plant, Surroundings, Thruster, Vehicle};
use nalgebra::{UnitQuaternion, Vector2, Vector3, vector};

use crate::vehicles::*;

const G: f64 = 9.806_65;
const LEVEL: Bearing = Bearing::Flat { floor_tilt: Vector2::new(0.0, 0.0) };

fn on(bearing: Bearing, vehicle: &Vehicle, start: &Motion, wheel_speeds: &[f64]) -> Plant {
    let surroundings = Surroundings { bearing: Some(bearing), ..Surroundings::default() };
    Plant::new(vehicle, &surroundings, start, &vec![0.0; wheel_speeds.len()], wheel_speeds)
}

#[test]
fn an_idle_vehicle_stays_on_a_level_floor_and_slides_down_a_slope() {
    for (floor_tilt, pull) in [
        (vector![0.0, 0.0], Vector3::zeros()),
        (vector![0.01, 0.0], -G * libm::sin(0.01) * Vector3::y()),
        (vector![0.0, 0.002], G * libm::sin(0.002) * Vector3::x()),
    ] {
        let start = Motion { attitude: UnitQuaternion::from_euler_angles(0.0, 0.0, 1.0), ..Motion::default() };
        let mut plant = on(Bearing::Flat { floor_tilt }, &pyramid(ideal_wheel()), &start, &[0.0; 4]);
        run(&mut plant, &[0.0; 4], 60.0, 600);
        assert!((plant.motion().position - pull * 1800.0).norm() < 1e-10);
        assert_eq!(plant.motion().rate, Vector3::zeros());
    }
}

#[test]
fn a_floor_takes_up_every_load_out_of_its_plane() {
    let mut vehicle = pyramid(ideal_wheel());
    let direction = nalgebra::Unit::new_normalize(vector![0.6, 0.0, 0.8]);
    vehicle.thrusters = vec![Thruster { position: vector![0.05, 0.48, 1.0], direction, ..ideal_thruster() }];
    let mut plant = on(LEVEL, &vehicle, &Motion::default(), &[50.0, 0.0, -20.0, 0.0]);
    hold(
        &mut plant,
        &Inputs { joint_torques: &[0.3, 0.0, 0.0, 0.0], throttles: &[1.0], ..Inputs::default() },
        2.0,
        200,
    );
    let Motion { position, velocity, attitude, rate } = plant.motion();
    assert!(position.z.abs() < 1e-14 && velocity.z == 0.0 && attitude.imag().xy().norm() == 0.0);
    // 6 N on a lever of 0.5 m, and the wheel's reaction, on 13 kg m².
    let expected = (-3.0 - 0.3 / 3.0_f64.sqrt()) * 2.0 / 13.0;
    assert!((rate - expected * Vector3::z()).norm() < 1e-12, "{rate}");
}

#[test]
fn in_the_plane_a_floor_changes_nothing() {
    let mut vehicle = body([2.0, 3.0, 4.0]);
    vehicle.hub.center_of_mass = vector![0.1, -0.05, 0.0];
    vehicle.thrusters = vec![Thruster { direction: Vector3::x_axis(), ..ideal_thruster() }];
    let start = Motion { velocity: vector![0.1, 0.2, 0.0], rate: vector![0.0, 0.0, 0.3], ..Motion::default() };
    let mut plants =
        [on(LEVEL, &vehicle, &start, &[]), Plant::new(&vehicle, &Surroundings::default(), &start, &[], &[])];
    plants.iter_mut().for_each(|plant| hold(plant, &Inputs { throttles: &[0.7], ..Inputs::default() }, 5.0, 500));
    let [floating, free] = plants.map(|plant| plant.motion());
    assert!((floating.position - free.position).norm() + (floating.rate - free.rate).norm() < 1e-12);
}

#[test]
fn a_low_centre_of_mass_swings_with_a_compound_pendulums_period() {
    let (mut vehicle, depth, amplitude) = (body([2.0, 3.0, 4.0]), 0.2, 1e-3);
    vehicle.hub.center_of_mass.z = -depth;
    let period = TAU * ((2.0 + 20.0 * depth * depth) / (20.0 * G * depth)).sqrt();
    let start = Motion { attitude: UnitQuaternion::from_euler_angles(amplitude, 0.0, 0.0), ..Motion::default() };
    let mut plant = on(Bearing::Spherical, &vehicle, &start, &[]);
    run(&mut plant, &[], 1.25 * period, 1000);
    // At the bottom of the swing, where the angle tells the phase best.
    assert!(plant.motion().attitude.angle() < 1e-5 * amplitude);
    assert!((plant.motion().rate.x / (amplitude * TAU / period) + 1.0).abs() < 1e-6);
}

#[test]
fn a_heavy_top_with_wheels_keeps_its_pivot_its_energy_and_its_vertical_momentum() {
    let (vehicle, pivot) = (pyramid(ideal_wheel()), vector![1.0, 2.0, 3.0]);
    let mut plant =
        on(Bearing::Spherical, &vehicle, &Motion { position: pivot, ..tumbling() }, &[30.0, -10.0, 5.0, 0.0]);
    let totals = |plant: &Plant| {
        let Motion { attitude, rate, .. } = plant.motion();
        let (center, mass) = (attitude * vehicle.hub.center_of_mass, vehicle.hub.mass);
        let velocity = (attitude * rate).cross(&center);
        let energy = rotational_energy(&vehicle, plant) + mass * (0.5 * velocity.norm_squared() + G * center.z);
        vector![energy, (angular_momentum(&vehicle, plant) + mass * center.cross(&velocity)).z]
    };
    let before = totals(&plant);
    run(&mut plant, &[0.0; 4], 10.0, 10_000);
    assert!((totals(&plant) - before).norm() < 1e-8, "{}", totals(&plant) - before);
    assert!((plant.motion().position - pivot).norm() < 1e-12 && plant.motion().velocity.norm() < 1e-14);
    assert!((plant.motion().rate - tumbling().rate).norm() > 0.5);
}
