//! Two vehicles on one table, each with a bridge and an emulator of its own.

use astrobed_table::Bridge;
use astrobed_table::safety::{Request, State};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::pair_rig::{Flyer, PairRig};
use crate::rig::checked;

const BURNS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/scenarios/burn_pair.yaml");

fn is_at_rest(Flyer { truth, .. }: &Flyer) -> bool {
    !truth.armed && truth.motion.velocity.norm() < 0.02
}

#[test]
fn one_docks_with_the_other_from_any_heading_and_through_a_dropout() {
    let mut worst = [0.0_f64; 2];
    for seed in 0..16 {
        let (sin, cos) = libm::sincos(0.2 * f64::from(seed));
        let mut changes = vec![format!("seed={seed}")];
        if seed % 2 == 1 {
            changes.push(format!("vehicles.client.start.attitude=[0, 0, {sin}, {cos}]"));
            changes.push(format!("table.emulator={{cut_after: {}, cut_for: 1 s}}", 2 * seed + 3));
        }
        let mut rig = PairRig::armed("table_pair", &changes.iter().map(String::as_str).collect::<Vec<_>>());
        rig.run_while_live();
        let summary = rig.judge.summary(&Ok(()), None);
        assert!(summary.passed && rig.causes() == ["", ""], "{changes:?}: {:?}\n{summary}", rig.causes());
        assert!(rig.flyers.iter().all(is_at_rest));
        for (worst, name) in worst.iter_mut().zip(["chaser/docked", "chaser/lined_up"]) {
            *worst = worst.max(summary.checks.iter().find(|check| check.name == name).unwrap().value.unwrap());
        }
    }
    println!("table_pair: {:.1} mm and {:.2} deg at worst", 1e3 * worst[0], worst[1].to_degrees());
}

#[test]
fn vehicles_on_a_collision_course_stop_apart() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let mut gaps = Vec::new();
    for case in 0..36 {
        // `right` drives along x. `left` stands in its way, or drives at the same place from another side.
        let (reach, heading) = (random.random_range(0.6..2.5), random.random_range(1.2..5.1));
        let ((sin, cos), half) = (libm::sincos(heading), libm::sincos(0.5 * heading));
        let back = if case % 3 == 0 { 0.0 } else { reach };
        let place = [reach - back * cos, random.random_range(-0.1..0.1) - back * sin, 0.0];
        let throttle = f64::from(case % 3 != 0);
        let changes = [
            format!("seed={case}"),
            format!("components.period={}", [0.1, 0.2][case % 2]),
            format!("vehicles.left.start={{position: {place:?}, attitude: [0, 0, {}, {}]}}", half.0, half.1),
            format!(
                "vehicles.left.components.controller.open_loop.throttles=[{throttle}, 0, {throttle}, 0, 0, 0, 0, 0]"
            ),
        ];
        let mut rig = PairRig::armed(BURNS, &changes.each_ref().map(String::as_str));
        rig.run_while_live();
        assert!(rig.causes().iter().all(|cause| cause.contains("separation: ")), "{changes:?}: {:?}", rig.causes());
        assert!(rig.closest > 0.45 && rig.flyers.iter().all(is_at_rest), "{changes:?}: {} m", rig.closest);
        gaps.push(rig.closest);
    }
    gaps.sort_by(f64::total_cmp);
    println!("of 0.45 m allowed, they came to {:.3} m at worst and {:.3} in the median", gaps[0], gaps[gaps.len() / 2]);
}

#[test]
fn a_docking_that_is_too_fast_or_does_not_stop_is_braked() {
    // It has the hover point's place and heading, and creeps down the corridor with no guidance.
    let creeping = [
        "vehicles.client.start.attitude=[0, 0, 1, 0]",
        "vehicles.chaser.start.position=[-0.55, 0, 0]",
        "vehicles.chaser.timeline=[{name: creep, guidance: hold}]",
        "vehicles.chaser.checks=null",
        "vehicles.chaser.components.controller.open_loop={throttles: [0.06, 0, 0.06, 0, 0, 0, 0, 0]}",
        "table.max_docking_speed=0.08",
    ];
    let hasty = ["vehicles.chaser.components.docking_guidance.descent_duration=5 s"];
    for (changes, words, closest) in
        [(&hasty[..], "max_docking_speed", 0.4), (&creeping, "past target.docking_point", 0.32)]
    {
        let mut rig = PairRig::armed("table_pair", changes);
        rig.run_while_live();
        assert!(rig.causes().iter().all(|cause| cause.contains(words)), "{:?}", rig.causes());
        assert!(rig.closest > closest, "{words}: {} m", rig.closest);
    }
}

#[test]
fn a_fault_on_either_brakes_the_other_and_its_end_rearms_neither() {
    type Fault = fn(&mut Flyer, i64);
    let faults: [(&str, f64, Fault); 4] = [
        ("broke bad_command", 0.01, |flyer, now| flyer.bridge.refuse_command(now, "NaN")),
        ("broke suspended", 0.01, |flyer, now| flyer.bridge.suspend(now)),
        ("is silent", 0.21, |flyer, _| flyer.is_dead = true),
        ("is silent", 0.21, |flyer, _| flyer.is_unheard = true),
    ];
    for ((words, within, spoil), faulty) in faults.into_iter().flat_map(|fault| [(fault, 0), (fault, 1)]) {
        let mut rig = PairRig::armed(BURNS, &[]);
        rig.run(1.0);
        spoil(&mut rig.flyers[faulty], rig.now);
        rig.run(within);
        let cause = &rig.causes()[1 - faulty];
        assert!(rig.states()[1 - faulty] == State::Braking && cause.starts_with("partner: ") && cause.contains(words));
        rig.run(0.3);
        (rig.flyers[faulty].is_dead, rig.flyers[faulty].is_unheard) = (false, false);
        rig.run(5.0);
        assert!(rig.states() == [State::Disarmed; 2] && is_at_rest(&rig.flyers[1 - faulty]), "{words}");
    }
}

#[test]
fn an_operators_word_to_either_holds_for_both() {
    for (one, other) in [(0, 1), (1, 0)] {
        let mut rig = PairRig::new(BURNS, &["components.controller.open_loop.throttles=[0.3, 0, 0.3, 0, 0, 0, 0, 0]"]);
        for (vehicle, request, state) in [
            (one, Request::Arm, State::Armed),
            (other, Request::Disarm, State::Disarmed),
            (other, Request::Arm, State::Armed),
            (one, Request::Stop, State::Stopped),
            (other, Request::Reset, State::Disarmed),
            (one, Request::Arm, State::Armed),
        ] {
            rig.request(vehicle, request).unwrap();
            rig.run(0.5);
            assert_eq!(rig.states(), [state; 2], "{request:?}: {:?}", rig.causes());
            assert!(rig.flyers.iter().all(|flyer| flyer.truth.armed == state.is_live()));
        }
    }
}

#[test]
fn neither_is_armed_unless_both_can_be() {
    for (change, words) in [
        ("vehicles.right.table.emulator.dropout=1", "right: mocap_stale"),
        ("vehicles.right.start.position=[30, 0, 0]", "right: fence"),
        ("vehicles.right.start.position=[0, 0.6, 0]", "under table.min_separation"),
    ] {
        let mut rig = PairRig::new(BURNS, &[change]);
        assert!(rig.request(0, Request::Arm).unwrap_err().contains(words) && rig.request(1, Request::Arm).is_err());
        assert_eq!(rig.states(), [State::Disarmed; 2]);
    }
}

#[test]
fn a_word_to_arm_that_is_lost_or_late_arms_nobody_for_long() {
    let mut rig = PairRig::new(BURNS, &[]);
    rig.flyers[0].is_unheard = true;
    rig.request(0, Request::Arm).unwrap();
    rig.run(0.2);
    rig.flyers[0].is_unheard = false;
    rig.run(0.2);
    assert!(
        rig.states() == [State::Disarmed; 2] && rig.causes()[0].contains("right is not armed"),
        "{:?}",
        rig.causes()
    );
}

#[test]
fn valves_are_checked_one_vehicle_at_a_time() {
    let mut rig = PairRig::new(BURNS, &[]);
    rig.request(1, Request::Check).unwrap();
    assert_eq!(rig.states(), [State::Disarmed, State::Checking]);
    assert!(rig.request(0, Request::Check).is_err() && rig.request(0, Request::Arm).is_err());
    rig.run_while_live();
    rig.run(0.05);
    assert!(rig.flyers[1].bridge.findings().is_some() && rig.causes() == ["", ""]);
    rig.request(0, Request::Check).unwrap();
    rig.request(1, Request::Stop).unwrap();
    assert_eq!(rig.states(), [State::Stopped; 2]);
}

#[test]
fn vehicles_that_share_a_link_or_have_no_separation_are_refused_by_key() {
    for (change, key) in [
        ("table.min_separation=null", "vehicles.left.table.min_separation"),
        ("table.hardware={mocap_topic: /pose}", "vehicles.right.table.hardware.mocap_topic"),
        ("table.hardware={mocap_topic: /poses, mocap_body: one}", "vehicles.right.table.hardware.mocap_body"),
        ("table.hardware={mocap_topic: pose, udp: '127.0.0.1:9000'}", "vehicles.right.table.hardware.udp"),
        ("table.hardware={mocap_topic: pose, serial: {device: a, baud: 115200}}", "right.table.hardware.serial.device"),
    ] {
        let refusal = Bridge::new(&checked(BURNS, &[change]).unwrap(), 0).map(drop).unwrap_err();
        assert!(refusal.contains(key), "{refusal}");
    }
    assert!(Bridge::new(&checked(BURNS, &["table.hardware={mocap_topic: pose}"]).unwrap(), 0).is_ok());
}
