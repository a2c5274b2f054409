use std::f64::consts::TAU;

use astrobed_gnc::attitude::rotation_angle;
use astrobed_sim::plant::{Motion, Plant, Surroundings, Wheel};
use nalgebra::{UnitQuaternion, Vector3};

use crate::vehicles::{angular_momentum, body, ideal_wheel, motors, pyramid, rotational_energy, run, tumbling};

const SPEEDS: [f64; 4] = [10.0, -20.0, 5.0, 0.0];

#[test]
fn an_idle_vehicle_stays_still() {
    let vehicle = pyramid(Wheel { coulomb_friction: 0.01, viscous_friction: 1e-3, drive_lag: 0.1, ..ideal_wheel() });
    let mut plant = Plant::new(&vehicle, &Surroundings::default(), &Motion::default(), &[0.0; 4], &[0.0; 4]);
    run(&mut plant, &[0.0; 4], 60.0, 600);
    assert_eq!((plant.motion(), plant.joint_rates()), (Motion::default(), [0.0; 4].as_slice()));
}

#[test]
fn coasting_conserves_angular_momentum_and_energy() {
    let vehicle = pyramid(ideal_wheel());
    let mut plant = Plant::new(&vehicle, &Surroundings::default(), &tumbling(), &[0.0; 4], &SPEEDS);
    let (momentum, energy) = (angular_momentum(&vehicle, &plant), rotational_energy(&vehicle, &plant));
    run(&mut plant, &[0.0; 4], 100.0, 10_000);
    assert!((angular_momentum(&vehicle, &plant) - momentum).norm() < 1e-9);
    assert!((rotational_energy(&vehicle, &plant) - energy).abs() < 1e-9);
}

#[test]
fn a_symmetric_body_precesses_as_euler_found() {
    let (transverse, axial, start) = (10.0, 4.0, tumbling());
    let vehicle = body([transverse, transverse, axial]);
    let mut plant = Plant::new(&vehicle, &Surroundings::default(), &start, &[], &[]);
    run(&mut plant, &[], 50.0, 5000);
    let precession = UnitQuaternion::from_scaled_axis(vehicle.hub.inertia * start.rate / transverse * 50.0);
    let spin = UnitQuaternion::from_scaled_axis(Vector3::z() * (1.0 - axial / transverse) * start.rate.z * 50.0);
    assert!(rotation_angle(&plant.motion().attitude, &(start.attitude * precession * spin)) < 1e-10);
    assert!((plant.motion().rate - spin.inverse() * start.rate).norm() < 1e-10);
}

#[test]
fn two_full_tumbles_in_pitch_are_smooth() {
    let start = Motion { rate: Vector3::y(), ..Motion::default() };
    let mut plant = Plant::new(&body([4.0, 6.0, 5.0]), &Surroundings::default(), &start, &[], &[]);
    for step in 1..=2000 {
        plant.step(&motors(&[]), TAU / 1000.0);
        let expected = UnitQuaternion::from_scaled_axis(start.rate * TAU * f64::from(step) / 1000.0);
        assert!((plant.motion().attitude.coords - expected.coords).norm() < 1e-10, "the sign never flips");
        assert_eq!(plant.motion().rate, start.rate);
    }
}

#[test]
fn a_force_through_an_offset_centre_of_mass_gives_no_spin() {
    let (vehicle, force) = (pyramid(ideal_wheel()), Vector3::new(1.0, 2.0, -3.0));
    let surroundings = Surroundings { force, force_point: vehicle.hub.center_of_mass, ..Surroundings::default() };
    let start = Motion { rate: Vector3::zeros(), ..tumbling() };
    let mut plant = Plant::new(&vehicle, &surroundings, &start, &[0.0; 4], &[0.0; 4]);
    run(&mut plant, &[0.0; 4], 10.0, 100);
    assert_eq!(plant.motion().rate, Vector3::zeros());
    assert!((plant.motion().position - start.attitude * force / vehicle.hub.mass * 50.0).norm() < 1e-12);
}

#[test]
fn shifting_the_centre_of_mass_5_cm_gives_the_thrust_that_lever_arm() {
    let mut vehicle = body([4.0, 5.0, 6.0]);
    vehicle.hub.center_of_mass.x = 0.05;
    let surroundings = Surroundings { force: 2.0 * Vector3::z(), ..Surroundings::default() };
    let mut plant = Plant::new(&vehicle, &surroundings, &Motion::default(), &[], &[]);
    run(&mut plant, &[], 3.0, 30);
    assert!((plant.motion().rate - Vector3::y() * (2.0 * 0.05 / 5.0 * 3.0)).norm() < 1e-14);
}

#[test]
fn the_body_origin_circles_a_coasting_centre_of_mass() {
    let mut vehicle = body([4.0, 5.0, 6.0]);
    vehicle.hub.center_of_mass = -Vector3::x();
    let start = Motion { position: Vector3::x(), velocity: Vector3::y(), rate: Vector3::z(), ..Motion::default() };
    let mut plant = Plant::new(&vehicle, &Surroundings::default(), &start, &[], &[]);
    run(&mut plant, &[], TAU / 4.0, 200);
    assert!((plant.motion().position - Vector3::y()).norm() < 1e-10);
    assert!((plant.motion().velocity + Vector3::x()).norm() < 1e-10);
}

#[test]
fn halving_the_step_divides_every_error_by_sixteen() {
    let vehicle = pyramid(Wheel { drive_lag: 2.0, ..ideal_wheel() });
    let surroundings = Surroundings {
        gravitational_parameter: 40.0,
        force: Vector3::new(1.0, 0.5, -1.0),
        force_point: Vector3::zeros(),
        torque: Vector3::new(0.1, 0.0, -0.2),
        ..Surroundings::default()
    };
    let start = Motion { position: 10.0 * Vector3::x(), velocity: 2.0 * Vector3::y(), ..tumbling() };
    let [coarse, fine, exact] = [160, 320, 5120].map(|steps| {
        let mut plant = Plant::new(&vehicle, &surroundings, &start, &[0.0; 4], &SPEEDS);
        run(&mut plant, &[0.2, -0.1, 0.3, 0.1], 10.0, steps);
        plant
    });
    let errors = |plant: &Plant| {
        let (ours, truth) = (plant.motion(), exact.motion());
        [
            rotation_angle(&ours.attitude, &truth.attitude),
            (ours.rate - truth.rate).norm(),
            (ours.position - truth.position).norm(),
            (ours.velocity - truth.velocity).norm(),
            (plant.joint_angles()[0] - exact.joint_angles()[0]).abs(),
        ]
    };
    for (coarse, fine) in errors(&coarse).into_iter().zip(errors(&fine)) {
        let order = libm::log2(coarse / fine);
        assert!((order - 4.0).abs() < 0.3, "order {order}");
    }
}
