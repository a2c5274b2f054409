use astrobed_gnc::control::{ThrusterAllocator, ThrusterModel};
use nalgebra::{Unit, Vector3, vector};

/// Pairs on each face of a cube: 2 N along any axis, or 1 N m about it.
fn cube() -> Vec<ThrusterModel> {
    let thruster = |index: usize| {
        let (axis, sign, side) = (index / 4, [1.0, -1.0][index / 2 % 2], [0.5, -0.5][index % 2]);
        let direction = Unit::new_unchecked(Vector3::ith(axis, sign));
        ThrusterModel { position: Vector3::ith((axis + 1) % 3, side), direction, max_thrust: 1.0 }
    };
    (0..12).map(thruster).collect()
}

/// The force and torque delivered, and the sum of the thrusts.
fn delivered(
    thrusters: &[ThrusterModel],
    force: Vector3<f64>,
    torque: Vector3<f64>,
) -> (Vector3<f64>, Vector3<f64>, f64) {
    let mut throttles = vec![0.0; thrusters.len()];
    ThrusterAllocator::new(thrusters).allocate(&force, &torque, &mut throttles);
    assert!(throttles.iter().all(|throttle| (0.0..=1.0).contains(throttle)));
    thrusters.iter().zip(throttles).fold(Default::default(), |(force, torque, fuel), (thruster, throttle)| {
        let push = thruster.direction.scale(throttle * thruster.max_thrust);
        (force + push, torque + thruster.position.cross(&push), fuel + push.norm())
    })
}

fn scattered(index: u32) -> Vector3<f64> {
    Vector3::from_fn(|axis, _| libm::sin(f64::from(index * index + 1) * (1.3 + axis as f64)))
}

#[test]
fn a_demand_within_reach_is_met_with_the_least_fuel() {
    for index in 0..300 {
        let (force, torque) = (scattered(index), 0.2 * scattered(index + 500));
        let (got_force, got_torque, fuel) = delivered(&cube(), force, torque);
        assert!((got_force - force).norm() + (got_torque - torque).norm() < 1e-9);
        // Each axis' four thrusters make its force and the torque about the axis before it.
        let least: f64 = (0..3).map(|axis| force[axis].abs().max(2.0 * torque[(axis + 2) % 3].abs())).sum();
        assert!((fuel - least).abs() < 1e-9, "{fuel} against {least}");
    }
}

#[test]
fn past_the_limits_the_torque_comes_first_and_the_force_keeps_its_direction() {
    let (force, torque, _) = delivered(&cube(), vector![30.0, 10.0, 0.0], vector![0.0, 0.0, 0.25]);
    assert!(
        (torque - vector![0.0, 0.0, 0.25]).norm() < 1e-9 && (force - vector![1.5, 0.5, 0.0]).norm() < 1e-9,
        "{force}"
    );
}

#[test]
fn any_layout_delivers_back_what_its_own_throttles_can_make() {
    for layout in 0..200_u32 {
        let thruster = |index: u32| ThrusterModel {
            position: scattered(40 * layout + index),
            direction: Unit::new_normalize(scattered(40 * layout + index + 20)),
            max_thrust: 2.0 + f64::from(index),
        };
        let thrusters: Vec<_> = (0..16).map(thruster).collect();
        let pushes = thrusters.iter().map(|thruster| {
            (thruster.position, thruster.direction.scale(0.1 * thruster.max_thrust * thruster.position.x.abs()))
        });
        let (force, torque) =
            (pushes.clone().map(|(_, push)| push).sum(), pushes.map(|(at, push)| at.cross(&push)).sum());
        let (got_force, got_torque, _) = delivered(&thrusters, force, torque);
        assert!((got_force - force).norm() + (got_torque - torque).norm() < 1e-7, "layout {layout}");
    }
}

#[test]
fn an_added_thruster_of_any_size_never_lessens_the_force_or_the_torque() {
    for index in 0..300 {
        let max_thrust = libm::pow(10.0, f64::from(index % 25) - 12.0);
        let added = ThrusterModel {
            position: scattered(index + 900),
            direction: Unit::new_normalize(scattered(index + 1300)),
            max_thrust,
        };
        let (more, demand, none) = ([cube(), vec![added]].concat(), 3.0 * scattered(index), Vector3::zeros());
        let forces = [cube(), more.clone()].map(|thrusters| delivered(&thrusters, demand, none).0);
        let torques = [cube(), more].map(|thrusters| delivered(&thrusters, none, demand).1);
        for [before, after] in [forces, torques] {
            let is_no_worse = (after - demand).norm() <= (before - demand).norm() + 1e-6;
            assert!(is_no_worse, "{max_thrust} N: {after} against {before}");
        }
    }
}
