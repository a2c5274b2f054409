//! Faults on cue: what each kind does, and when.

use std::collections::BTreeSet;

use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_messages::VehicleBus;
use astrobed_scenario::Part;
use nalgebra::Vector3;

use crate::support::*;

pub const FAULTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/scenarios/faults.yaml");

/// The hub with spinning wheels and steady motor torques, for 10 s in steps of 0.1 s.
fn driven(faults: &str) -> Vec<Step> {
    let changes = [
        "duration=10",
        "checks=null",
        "start.wheel_speeds=[10, 20, 30, 40]",
        "components.controller.open_loop={joint_torques: [0.1, 0.1, 0.1, 0.1]}",
        &format!("faults={faults}"),
    ];
    trace(&scenario("wheels_only", &changes))
}

fn at(steps: &[Step], time: f64) -> VehicleBus<'_> {
    steps.iter().find(|(tick, _)| (seconds(tick.now) - time).abs() < 1e-9).unwrap().1.vehicle(0)
}

fn speed(steps: &[Step], time: f64, wheel: usize) -> f64 {
    at(steps, time).joint_states().unwrap().rates[wheel]
}

#[test]
fn a_stuck_wheel_stops_and_leaves_its_momentum_to_the_hub() {
    let steps = driven("[{at: 4 s, wheel: 2, kind: stuck}]");
    assert!(speed(&steps, 4.0, 2) > 32.0);
    assert_eq!([4.1, 10.0].map(|time| speed(&steps, time, 2)), [0.0; 2]);

    let graph = scenario("wheels_only", &[]);
    let vehicle = &mission(&graph).vehicle;
    let momentum = |time| {
        let (motion, joints) = (at(&steps, time).odometry().unwrap(), at(&steps, time).joint_states().unwrap());
        let of_wheel = |(wheel, speed): (&astrobed_scenario::vehicle::Wheel, &f64)| {
            wheel.axis.0.scale(wheel.inertia.0 * (speed + wheel.axis.0.dot(&motion.rate)))
        };
        let of_wheels: Vector3<f64> = vehicle.wheels.iter().zip(&joints.rates).map(of_wheel).sum();
        motion.attitude * (vehicle.hub.inertia.0 * motion.rate + of_wheels)
    };
    assert!((momentum(10.0) - momentum(0.0)).norm() < 1e-7 * momentum(0.0).norm());
}

#[test]
fn a_weak_and_a_dragging_wheel_gain_what_newton_says_until_they_recover() {
    let weak = "{at: 2 s, duration: 4 s, wheel: 0, kind: weak, share: 0.25}";
    let steps = driven(&format!("[{weak}, {{at: 2 s, wheel: 1, kind: dragging, friction: 40 mNm}}]"));
    for (wheel, from, to, torque) in [(0, 1.0, 2.0, 0.1), (0, 2.0, 6.0, 0.025), (0, 6.0, 9.0, 0.1), (1, 2.0, 9.0, 0.06)]
    {
        let found = 0.16 * (speed(&steps, to, wheel) - speed(&steps, from, wheel)) / (to - from);
        // The hub's own turning takes a few parts in ten thousand.
        assert!((found / torque - 1.0).abs() < 1e-3, "wheel {wheel} from {from} s: {found}");
    }
    let marks = [1.9, 2.0, 5.9, 6.0].map(|time| at(&steps, time).faults().unwrap().0.clone());
    assert_eq!(marks, [[0.0, 0.0], [1.0, 1.0], [1.0, 1.0], [0.0, 1.0]]);
}

#[test]
fn broken_thrusters_give_what_their_kind_says() {
    let faults = "faults=[{at: 1 s, thruster: 0, kind: stuck_shut}, {at: 1 s, thruster: 1, kind: weak, share: 0.5}, \
                  {at: 1 s, thruster: 7, kind: stuck_open}]";
    let commands = "components.controller.open_loop={throttles: [1, 1, 0, 0, 0, 0, 0, 0]}";
    let steps = trace(&scenario("table_hold", &["duration=2", "checks=null", commands, faults]));
    let thrusts = |time| [0, 1, 7].map(|thruster| at(&steps, time).propulsion().unwrap().thrusts[thruster]);
    for (found, expected) in
        thrusts(1.0).into_iter().zip([1.4, 1.4, 0.0]).chain(thrusts(1.01).into_iter().zip([0.0, 0.7, 1.4]))
    {
        assert!((found - expected).abs() < 1e-6, "{found} is not {expected}");
    }
}

#[test]
fn a_sensor_freezes_and_takes_a_bias() {
    let frozen = "{at: 2 s, duration: 2 s, sensor: navigation, kind: frozen}";
    let steps = driven(&format!("[{frozen}, {{at: 6 s, sensor: navigation, kind: biased, bias: [0, 2 deg, 0]}}]"));
    assert_eq!(at(&steps, 3.9).navigation(), at(&steps, 2.0).navigation());
    let error = |time| {
        let bus = at(&steps, time);
        (bus.odometry().unwrap().attitude.inverse() * bus.navigation().unwrap().attitude).scaled_axis()
    };
    assert!(error(3.9).norm() > 1e-5 && error(4.0).norm() < 1e-12);
    assert!((error(7.0) - Vector3::y() * 2.0_f64.to_radians()).norm() < 1e-12);
}

/// The controller's commands and the motors' torques, each by the plant's step.
fn commanded_and_applied(faults: &str) -> Vec<(f64, f64)> {
    let changes =
        ["duration=200", "checks=null", "components.controller.attitude_gain=0.1", &format!("faults={faults}")];
    let pair = |(_, bus): &Step| {
        let bus = bus.vehicle(0);
        (bus.joint_torques().unwrap().0[0], bus.joint_states().unwrap().torques[0])
    };
    trace(&scenario("wheels_only", &changes)).iter().map(pair).collect()
}

#[test]
fn a_late_command_acts_after_its_delay() {
    let steps = commanded_and_applied("[{at: 0 s, topic: command/joint_torques, kind: late, delay: 0.5 s}]");
    assert!(steps[..6].iter().all(|(_, applied)| *applied == 0.0));
    // A command acts over the step after its own in any case.
    assert!(steps.iter().zip(&steps[6..]).all(|(sent, later)| sent.0 == later.1));
}

#[test]
fn a_share_of_the_commands_is_dropped_and_silence_ends_in_absence() {
    let steps = commanded_and_applied("[{at: 0 s, topic: command/joint_torques, kind: dropped, share: 0.3}]");
    let lost = steps.windows(2).filter(|pair| pair[0].0 != pair[1].1).count() as f64 / 2000.0;
    // Three standard deviations of 2,000 draws.
    assert!((lost - 0.3).abs() < 0.031, "{lost}");

    // The last state serves for a period and the staleness limit, and then the controller commands nothing.
    let steps = commanded_and_applied("[{at: 10 s, duration: 5 s, sensor: navigation, kind: silent}]");
    let idle: Vec<_> = (0..steps.len()).filter(|&step| steps[step].0 == 0.0).collect();
    assert_eq!(idle, Vec::from_iter(103..150));
}

#[test]
fn a_fault_counts_from_its_phase_and_one_that_never_comes_is_a_warning() {
    let timeline = "timeline=[{name: first, duration: 3 s}, {name: second, duration: 3 s}, {name: third}]";
    let faults = "faults=[{phase: second, at: 1 s, wheel: 0, kind: stuck}, {phase: second, at: 9 s, wheel: 1, kind: stuck}, \
                  {phase: first, duration: 8 s, wheel: 2, kind: stuck}, {at: 1 h, wheel: 3, kind: stuck}]";
    let summary = summary(&short(&[timeline, faults]));
    let spans: Vec<_> = summary.faults.iter().map(|fault| (&*fault.part, fault.start, fault.end)).collect();
    assert_eq!(spans, [("wheel 0", 4.0, None), ("wheel 1", 6.0, None), ("wheel 2", 0.0, Some(3.0))]);
    assert_mentions(&summary, &["at 4 s: wheel 0 stuck", "at 3 s: wheel 2 recovers", "faults.3 never came"]);
}

#[test]
fn a_campaign_draws_whether_a_fault_comes_and_where_and_when() {
    let faults = "faults=[{at: 5 s, wheel: any, kind: stuck, chance: 0.5}]";
    let campaign = short(&[faults, "dispersions={faults.0.at: {uniform: [1 s, 9 s]}}"]);
    let (mut wheels, mut times, mut count) = (BTreeSet::new(), BTreeSet::<Nanos>::new(), 0);
    for run in 0..100 {
        let drawn = checked(campaign.dispersed(run).unwrap().0).unwrap();
        let fault = &mission(&drawn).faults[0];
        let Part::Wheel(wheel) = fault.part else { panic!("{fault:?}") };
        wheels.insert(wheel);
        times.extend((0..10).find(|&time| fault.is_active(time * SECOND, (0, 0))));
        count += usize::from(fault.is_drawn());
    }
    assert_eq!((wheels.len(), times), (4, (2..10).collect()));
    assert!((35..=65).contains(&count), "{count}");
}

#[test]
fn a_fault_that_cannot_act_is_refused() {
    for (fault, words) in [
        ("{at: 1, wheel: 4, kind: stuck}", &["faults.0.wheel", "from 0 to 3"][..]),
        ("{at: 1, wheel: -1, kind: stuck}", &["faults.0.wheel", "an index from 0"]),
        ("{at: 1, thruster: any, kind: stuck_open}", &["faults.0.thruster", "has none"]),
        ("{wheel: 0, kind: stuck}", &["faults.0.at", "is missing"]),
        ("{phase: rum, wheel: 0, kind: stuck}", &["faults.0.phase", "run"]),
        ("{at: 1, kind: stuck}", &["faults.0", "exactly one of"]),
        ("{at: 1, wheel: 0, kind: frozen}", &["faults.0.kind", "stuck, weak or dragging"]),
        ("{at: 1, wheel: 0, kind: weak}", &["faults.0.share", "is missing"]),
        ("{at: 1, wheel: 0, kind: stuck, delay: 1}", &["faults.0.delay", "no meaning"]),
        ("{at: 1, sensor: controller, kind: frozen}", &["faults.0.sensor", "navigation"]),
        ("{at: 1, sensor: navigation, kind: biased, bias: [1 deg]}", &["faults.0.bias", "needs 3 numbers"]),
        ("{at: 1, sensor: navigation, kind: biased, bias: [1 m, 0, 0]}", &["faults.0.bias", "cannot be in m"]),
        ("{at: 1, topic: navigation/stat, kind: dropped}", &["faults.0.topic", "navigation/state"]),
        ("{at: 1, topic: sequencer/phase, kind: dropped}", &["faults.0.topic", "schedule"]),
        ("{at: 1, topic: truth/faults, kind: dropped}", &["faults.0.topic", "would do nothing"]),
    ] {
        assert_mentions(try_scenario("wheels_only", &[&format!("faults=[{fault}]")]).unwrap_err(), words);
    }
}

#[test]
fn no_topic_lost_from_the_start_or_midway_stops_a_run() {
    for name in ["pointing", "table_square", "cruise"] {
        let (changes, whole) = (["duration=40", "checks=null"], scenario(name, &[]));
        let is_read = |&topic: &_| whole.components().any(|reader| whole.inputs_of(reader).contains(&topic));
        for topic in whole.topics().filter(is_read).filter(|&topic| !whole.is_announcement(topic)) {
            for start in [0, 20] {
                let fault =
                    format!("faults=[{{at: {start}, duration: 10, topic: {}, kind: dropped}}]", whole[topic].name);
                let summary = summary(&scenario(name, &[changes[0], changes[1], &fault]));
                assert_eq!(summary.stopped_by(), None, "{name} {fault}");
            }
        }
    }
}
