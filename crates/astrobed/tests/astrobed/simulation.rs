//! A simulation, as a script drives it.

use astrobed::messages::{JointStates, JointTorques, NavigationState, Odometry, Reference};
use astrobed::time::SECOND;
use astrobed::{Scenario, Simulation};

use crate::support::*;

#[test]
fn a_run_goes_on_from_a_snapshot_with_the_same_bytes() {
    let cases = [
        ("servicer", "seed=2"),
        ("cruise_noisy", "duration=1 h"),
        ("slew", "seed=2"),
        ("table_docking_reacsa", "seed=2"),
        ("formation", "duration=300"),
    ];
    let mut dice = Dice::new(5);
    for (name, change) in cases {
        let mut simulation = simulation(&scenario(name, &[change]));
        let (start, whole) = (simulation.snapshot(), rest_of_run(&mut simulation));
        let end = simulation.time();
        for _ in 0..3 {
            simulation.restore(&start);
            simulation.run_until(end / 100 * dice.below(100) as i64).unwrap();
            let (snapshot, first) = (simulation.snapshot(), rest_of_run(&mut simulation));
            // Another simulation takes it just as well.
            let mut other = Simulation::new(Scenario::load("pointing").unwrap(), &astrobed::registry()).unwrap();
            other.restore(&snapshot);
            assert!(!first.is_empty() && whole.ends_with(&first) && rest_of_run(&mut other) == first, "{name}");
        }
    }
}

#[test]
fn a_reset_gives_the_run_of_that_seed() {
    let of_seed =
        |seed: u64| rest_of_run(&mut simulation(&scenario("pointing", &["duration=60", &format!("seed={seed}")])));
    let mut reused = simulation(&scenario("pointing", &["duration=60"]));
    reused.run_until(20 * SECOND).unwrap();
    reused.reset(7).unwrap();
    assert!(rest_of_run(&mut reused) == of_seed(7) && of_seed(7) != of_seed(8));
}

#[test]
fn run_until_takes_the_tick_at_that_time_and_stops_at_the_runs_end() {
    let mut simulation = simulation(&short(&[]));
    assert_eq!(simulation.read::<Odometry>("truth/odometry").unwrap(), None);
    for (until, reached) in [(3 * SECOND, 3), (4 * SECOND - 1, 3), (SECOND, 3), (i64::MAX, 10)] {
        simulation.run_until(until).unwrap();
        assert_eq!(simulation.time(), reached * SECOND);
    }
    assert!(!simulation.step().unwrap());
}

#[test]
fn a_script_stands_in_for_a_component_that_is_left_out() {
    let mut simulation = simulation(&short(&["components.controller=null"]));
    simulation.write("command/joint_torques", &JointTorques(vec![0.1, 0.0, 0.0, 0.0])).unwrap();
    simulation.run_until(10 * SECOND).unwrap();
    // The wheel's momentum is its torque times the time, but for the hub's slow turn beneath it.
    let speed = simulation.read::<JointStates>("truth/joint_states").unwrap().unwrap().rates[0];
    assert!((0.16 * speed / (0.1 * 10.0) - 1.0).abs() < 1e-3, "{speed}");
}

#[test]
fn a_wrong_topic_type_or_value_is_refused_by_name() {
    let mut simulation = simulation(&short(&[]));
    assert_mentions(simulation.read::<Odometry>("truth/odometery").unwrap_err(), &["did you mean `truth/odometry`"]);
    assert_mentions(
        simulation.read::<Reference>("navigation/state").unwrap_err(),
        &["carries NavigationState, and not Reference"],
    );
    assert_mentions(
        simulation.write("command/joint_torques", &JointTorques(vec![0.0; 3])).unwrap_err(),
        &["has 3 values, and needs 4"],
    );
    assert_mentions(
        simulation.write("command/joint_torques", &JointTorques(vec![f64::NAN; 4])).unwrap_err(),
        &["holds NaN"],
    );
    assert!(simulation.write("navigation/state", &NavigationState::default()).is_err());
}

#[test]
fn a_simulation_can_move_to_another_thread() {
    let mut simulation = simulation(&short(&[]));
    assert!(std::thread::spawn(move || simulation.step()).join().unwrap().unwrap());
}
