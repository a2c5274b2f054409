use astrobed_table::safety::{Request, Response, Rule, State};
use astrobed_table::{Bridge, Truth};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::rig::{BURN, Build, Rig, checked};

pub const SPHERICAL: [&str; 4] = [
    "vehicle=spherical_table",
    "environment.bearing={kind: spherical, max_tilt: 20 deg}",
    "table={fence: null, max_speed: null}",
    "components.controller.open_loop={throttles: null, joint_torques: [0.02, 0, 0]}",
];

type Fault = fn(&mut Rig);

/// Spoils a burn after a second, and asserts that it ends within the promised time, for good.
#[track_caller]
fn assert_shuts(changes: &[&str], rule: &str, spoil: impl FnOnce(&mut Rig)) -> Rig {
    let mut rig = Rig::armed(BURN, changes);
    rig.run(1.0);
    assert!(rig.last_action() > 0.99 && rig.rules().is_empty());
    spoil(&mut rig);
    rig.run(0.5);
    rig.has_controller = true;
    rig.wire = |_| {};
    rig.run(2.0);
    assert!(rig.last_action() < 1.25, "acted at {} s", rig.last_action());
    assert_eq!((&*rig.rules(), rig.truth().armed), (rule, false));
    rig
}

#[test]
fn a_controller_may_take_five_seconds_to_begin_and_nothing_moves_meanwhile() {
    for (silence, rule) in [(4.5, ""), (5.5, "command_timeout")] {
        let mut rig = Rig::armed(BURN, &["duration=10"]);
        rig.has_controller = false;
        rig.run(silence);
        assert!(rig.history.iter().all(|(_, truth)| truth.open_valves == 0));
        rig.has_controller = true;
        rig.run(0.5);
        assert_eq!((&*rig.rules(), rig.truth().open_valves != 0), (rule, rule.is_empty()));
    }
}

#[test]
fn each_lost_link_shuts_valves_and_wheels_and_its_return_does_not_rearm() {
    for vehicle in [&[][..], &SPHERICAL] {
        let with = |change| [vehicle, &[change]].concat();
        assert_shuts(vehicle, "receiver", |rig| rig.wire = Vec::clear);
        assert_shuts(vehicle, "receiver", |rig| rig.wire = |bytes| bytes[12] ^= 0x10);
        assert_shuts(vehicle, "bad_command", |rig| rig.bridge.refuse_command(rig.now, "NaN"));
        assert_shuts(vehicle, "disarm", |rig| rig.request(Request::Disarm).unwrap());
        assert_shuts(&with("table.emulator.cut_after=1 s"), "mocap_stale", |_| {});
        assert_shuts(&with("table.emulator.freeze_after=1 s"), "mocap_frozen", |_| {});
    }
}

#[test]
fn a_dead_controller_or_a_suspended_launch_brakes_and_its_return_does_not_rearm() {
    let faults: [(_, Fault); 2] =
        [("command_timeout", |rig| rig.has_controller = false), ("suspended", |rig| rig.bridge.suspend(rig.now))];
    for (vehicle, (rule, spoil)) in [&[][..], &SPHERICAL].into_iter().flat_map(|it| faults.map(|fault| (it, fault))) {
        let mut rig = Rig::armed(BURN, vehicle);
        rig.run(1.5);
        spoil(&mut rig);
        rig.run(0.21);
        assert_eq!((&*rig.rules(), rig.bridge.state()), (rule, State::Braking));
        rig.has_controller = true;
        rig.run(5.0);
        let Truth { motion, armed, .. } = rig.truth();
        assert!(!armed && motion.velocity.norm() < 0.01 && motion.rate.norm() < 0.03, "{rule}: {motion:?}");
        assert_eq!(rig.rules(), rule);
    }
}

#[test]
fn a_second_fault_during_braking_is_named_too() {
    let faults: [(_, bool, Fault); 5] = [
        ("speed, receiver", false, |rig| rig.wire = Vec::clear),
        ("speed, disarm", false, |rig| rig.request(Request::Disarm).unwrap()),
        ("speed, stop", false, |rig| rig.request(Request::Stop).unwrap()),
        ("speed, command_timeout", true, |rig| rig.has_controller = false),
        ("speed, bad_command", true, |rig| rig.bridge.refuse_command(rig.now, "NaN")),
    ];
    for (rules, brakes_on, spoil) in faults {
        let mut rig = Rig::armed(BURN, &["table.max_speed=0.3"]);
        rig.run(2.2);
        spoil(&mut rig);
        rig.run(0.3);
        assert_eq!((&*rig.rules(), rig.truth().armed), (rules, brakes_on));
    }
}

#[test]
fn a_stall_of_our_own_is_told_from_one_of_the_cameras() {
    let own = assert_shuts(&[], "mocap_stale", |rig| rig.held_until = rig.now + 300_000_000).causes();
    assert!(own.ends_with("air_bearing itself had been held up for 0.300 s"), "{own}");
    assert!(!assert_shuts(&["table.emulator.cut_after=1 s"], "mocap_stale", |_| {}).causes().contains("held up"));
}

#[test]
fn a_burn_is_cut_before_it_passes_the_speed_limit() {
    for seed in 0..8 {
        let mut rig = Rig::armed(BURN, &["table.max_speed=0.3", &format!("seed={seed}")]);
        rig.run_while_live();
        assert!(rig.rules() == "speed" && (0.28..0.3).contains(&rig.extremes().0), "{:?}", rig.extremes());
    }
}

#[test]
fn an_outage_that_only_the_receiver_notices_disarms_too() {
    assert_shuts(&[], "receiver", |rig| {
        rig.wire = Vec::clear;
        rig.run(0.11);
        rig.wire = |_| {};
    });
}

#[test]
fn the_stop_latches_until_a_reset_and_a_reset_does_not_arm() {
    let mut rig = assert_shuts(&[], "stop", |rig| rig.request(Request::Stop).unwrap());
    rig.request(Request::Disarm).unwrap();
    assert!(rig.request(Request::Arm).unwrap_err().contains("table/reset"));
    rig.request(Request::Reset).unwrap();
    rig.run(1.0);
    assert!(rig.bridge.state() == State::Disarmed && rig.last_action() < 1.25);
    rig.request(Request::Arm).unwrap();
    rig.run(0.5);
    assert!(rig.truth().open_valves == 0b101 && rig.rules().is_empty());
}

#[test]
fn arming_is_refused_with_the_cause() {
    let refusal = |changes: &[&str]| Rig::new(BURN, changes).request(Request::Arm).unwrap_err();
    assert!(refusal(&["start.position=[21, 0, 0]"]).starts_with("fence: it is at"));
    assert!(refusal(&["table.emulator.dropout=1"]).starts_with("mocap_stale"));

    let mut rig = Rig::built(BURN, &[], &Build::with(&["table.mocap.marker.attitude=[0.26, 0, 0, 0.966]"]));
    assert!(rig.request(Request::Arm).unwrap_err().starts_with("not_level"));

    let mut rig = Rig::armed(BURN, &[]);
    rig.run(4.0);
    rig.request(Request::Disarm).unwrap();
    assert!(rig.request(Request::Arm).unwrap_err().starts_with("speed"));
}

#[test]
fn a_drive_at_the_wall_stops_inside_the_fence_with_any_vehicle_heading_and_spin() {
    let mut random = ChaCha8Rng::seed_from_u64(6);
    let pairs = [("atmos", [0, 2]), ("stanford_free_flyer", [2, 5]), ("reacsa", [0, 5])];
    for (case, (vehicle, pair)) in pairs.iter().cycle().take(18).enumerate() {
        let mut throttles = [0.0; 8];
        // REACSA's valves cannot give part of a cycle.
        let is_even = case < 9 || *vehicle == "reacsa";
        (throttles[pair[0]], throttles[pair[1]]) = (1.0, if is_even { 1.0 } else { random.random_range(0.97..1.0) });
        let (sin, cos) = libm::sincos(random.random_range(0.0..3.2));
        let half = random.random_range(0.3..2.0);
        let changes = [
            format!("vehicle={vehicle}"),
            format!("seed={case}"),
            format!("start.attitude=[0, 0, {sin}, {cos}]"),
            format!("table.fence={{min: [-{half}, -{half}], max: [{half}, {half}]}}"),
            format!("components.controller.open_loop.throttles={throttles:?}"),
        ];
        let mut rig = Rig::armed(BURN, &changes.each_ref().map(String::as_str));
        while rig.bridge.state().is_live() {
            assert!(rig.step(), "{changes:?}");
        }
        let farthest = rig.history.iter().map(|(_, truth)| truth.motion.position.amax()).fold(0.0, f64::max);
        assert_eq!(&*rig.rules(), "fence", "{changes:?}");
        assert!((0.5 * half..half).contains(&farthest), "{farthest} m: {changes:?}");
        assert!(rig.truth().motion.velocity.norm() < 0.02, "{:?}: {changes:?}", rig.truth());
    }
}

#[test]
fn speed_rate_and_tilt_limits_brake_and_disarm() {
    let spin = ["components.controller.open_loop.throttles=[1, 0, 0, 1, 0, 0, 0, 0]"];
    let heavy = ["vehicle=reacsa", "components.controller.open_loop.throttles=[1, 0, 0, 0, 1, 0, 0, 0]"];
    for (rule, changes) in
        [("speed", &["table.max_speed=0.2"][..]), ("rate", &spin), ("rate", &heavy), ("tilt", &SPHERICAL)]
    {
        let mut rig = Rig::armed(BURN, changes);
        rig.run(12.0);
        let motion = rig.truth().motion;
        assert_eq!((&*rig.rules(), rig.bridge.state()), (rule, State::Disarmed));
        assert!(motion.velocity.norm() < 0.02 && motion.rate.norm() < 0.04, "{rule}: {motion:?}");
    }
}

#[test]
fn the_end_of_a_run_brings_the_vehicle_to_rest() {
    let mut rig = Rig::armed(BURN, &["duration=2"]);
    while rig.step() {}
    assert!(rig.truth().motion.velocity.norm() > 0.25);
    rig.run(4.0);
    assert!(rig.truth().motion.velocity.norm() < 0.02 && !rig.truth().armed && rig.rules().is_empty());
}

#[test]
fn a_last_braking_that_fails_is_a_breach() {
    let mut rig = Rig::armed(BURN, &["duration=2", "table.emulator.cut_after=2.3 s"]);
    rig.run_while_live();
    assert_eq!((&*rig.rules(), rig.truth().armed), ("mocap_stale", false));
}

#[test]
fn braking_that_does_not_slow_the_vehicle_ends_at_once() {
    // Cameras that are said to be this noisy leave the comparison of motion too coarse to see it first.
    let blurred = ["table.mocap={position_sigma: 20 mm, attitude_sigma: 2 deg}"];
    let sharp = "table.mocap={position_sigma: 1 mm, attitude_sigma: 0.1 deg}";
    let dead = Build::thrusts(|index| if index == 1 || index == 3 { 0.0 } else { 1.4 });
    let reversed = Build::with(&["vehicle.thrusters.1.direction=[1, 0, 0]", "vehicle.thrusters.3.direction=[1, 0, 0]"]);
    for (build, told) in [&dead, &reversed].into_iter().flat_map(|build| [(build, &[][..]), (build, &blurred)]) {
        let build = Build { changes: [&build.changes[..], &[sharp.to_owned()]].concat(), ..Build::default() };
        let mut rig = Rig::built(BURN, &[told, &["table.max_speed=0.2"]].concat(), &build);
        rig.run(2.0);
        rig.request(Request::Arm).unwrap();
        while rig.bridge.state() == State::Armed {
            rig.step();
        }
        let began = rig.time();
        rig.run_while_live();
        println!("{:.2} s, {:?}: {}", rig.last_action() - began, rig.extremes(), rig.causes());
        assert!(["speed, brake_failed", "speed, motion_mismatch"].contains(&&*rig.rules()), "{}", rig.causes());
        let (longest, fastest) = if told.is_empty() { (0.6, 0.25) } else { (1.1, 0.32) };
        assert!(rig.last_action() < began + longest && rig.extremes().0 < fastest);
        assert!(rig.request(Request::Arm).is_err());
    }
}

#[test]
fn a_link_that_falls_behind_disarms() {
    let mut rig = Rig::armed(BURN, &[]);
    rig.wire = |bytes| {
        static QUEUE: std::sync::Mutex<Vec<u8>> = std::sync::Mutex::new(Vec::new());
        let mut queue = QUEUE.lock().unwrap();
        let carried = 2 * bytes.len() / 3;
        queue.append(bytes);
        bytes.extend(queue.drain(..carried));
    };
    rig.run(2.0);
    assert_eq!((&*rig.rules(), rig.truth().armed), ("receiver", false));
}

#[test]
fn unsafe_or_incomplete_tables_are_refused_by_key() {
    let slow = "table.hardware={mocap_topic: pose, serial: {device: none, baud: 9600}}";
    for (change, key) in [
        ("table.fence=null", "table.fence"),
        ("table.fence.max=[-30, 1]", "table.fence.max"),
        ("table.command_timeout=1 s", "table.command_timeout"),
        ("table.mocap.stale_after=1 s", "table.mocap.stale_after"),
        ("components.period=0.5 s", "table.command_timeout"),
        ("table.command_timeout=0.1 s", "table.command_timeout"),
        ("table.imu={longest_dropout: 5 s}", "table.imu.longest_dropout"),
        ("table.emulator.cut_for=1 s", "table.emulator.cut_for"),
        ("table.hardware={mocap_topic: pose, imu_topic: imu}", "table.hardware.imu_topic"),
        ("table.hardware={mocap_topic: pose, target_body: other}", "table.hardware.target_body"),
        ("components.recorder.topics=[fine, not fine]", "components.recorder.topics.1"),
        ("table.hardware={mocap_topic: a b}", "table.hardware.mocap_topic"),
        ("table.hardware={mocap_topic: pose, udp: somewhere}", "table.hardware.udp"),
        (slow, "table.hardware.serial.baud"),
    ] {
        let refusal = checked(BURN, &[change]).and_then(|graph| Bridge::new(&graph, 0).map(drop)).unwrap_err();
        assert!(refusal.contains(key), "{refusal}");
    }
}

#[test]
fn coarse_valves_keep_their_times_whatever_is_asked() {
    let mut rig =
        Rig::armed(BURN, &["vehicle=reacsa", "components.controller.open_loop.throttles=[1, 0, 0, 0, 0, 1, 0, 0]"]);
    rig.run(5.0);
    let stretches: Vec<_> = rig.history.chunk_by(|a, b| a.1.open_valves == b.1.open_valves).collect();
    assert!(stretches.len() > 15);
    for stretch in &stretches[1..stretches.len() - 1] {
        let allowed = if stretch[0].1.open_valves == 0 { 0.196..1.0 } else { 0.096..0.304 };
        assert!(allowed.contains(&(stretch.len() as f64 * 0.002)), "{} steps from {:?}", stretch.len(), stretch[0]);
    }
}

#[test]
fn the_manual_has_the_codes_table_of_rules() {
    let manual = include_str!("../../../../docs/table.md");
    let row = |rule: &Rule| {
        let response = match rule.response() {
            Response::Shut => "shut",
            Response::Brake => "brake",
            Response::Latch => "shut, and latch",
        };
        format!("| `{}` | {} | {response} |\n", rule.name(), rule.description())
    };
    let table = format!("|---|---|---|\n{}\n", Rule::ALL.iter().map(row).collect::<String>());
    assert!(manual.contains(&table), "docs/table.md needs:\n{table}");
}
