//! Valves that are commanded five times a second.

use astrobed_table::safety::State;

use crate::rig::{BURN, Rig, checked};

const SLOW: &str = "components.period=5 Hz";

#[test]
fn a_slower_controller_or_a_longer_time_out_is_refused() {
    assert!(checked(BURN, &[SLOW, "table.command_timeout=0.25 s"]).is_ok());
    for (change, words) in [
        ("components.period=0.21 s", "at most 0.2 s"),
        ("table.command_timeout=0.2 s", "longer than the controller's period"),
        ("table.command_timeout=0.31 s", "at most 0.3 s"),
    ] {
        let refusal = checked(BURN, &[SLOW, change]).unwrap_err();
        assert!(refusal.contains(words), "{refusal}");
    }
}

#[test]
fn a_pulse_is_its_share_of_the_period_though_it_outlasts_the_receivers_time_out() {
    let mut rig = Rig::armed(BURN, &[SLOW, "components.controller.open_loop.throttles=[0.8, 0, 0.8, 0, 0, 0, 0, 0]"]);
    rig.run(4.0);
    let stretches = rig.history.chunk_by(|a, b| a.1.open_valves == b.1.open_valves);
    let pulses: Vec<_> = stretches.filter(|it| it[0].1.open_valves != 0).map(|it| it.len() as f64 * 0.002).collect();
    assert!(pulses.len() == 20 && pulses.iter().all(|length| (length - 0.16).abs() < 0.005), "{pulses:?}");
    assert_eq!(rig.rules(), "");
}

#[test]
fn a_dead_controllers_burn_ends_with_its_period_and_braking_follows() {
    for death in [1.51, 1.61, 1.69] {
        let mut rig = Rig::armed(BURN, &[SLOW]);
        rig.run(death);
        rig.has_controller = false;
        rig.run(0.31);
        assert_eq!((&*rig.rules(), rig.bridge.state()), ("command_timeout", State::Braking));
        let (burnt, _) = rig.history.iter().rfind(|(_, truth)| truth.open_valves == 0b101).unwrap();
        assert!(burnt - death < 0.25, "{burnt} s");
        rig.run_while_live();
        assert!(rig.rules() == "command_timeout" && rig.truth().motion.velocity.norm() < 0.01);
    }
}

#[test]
fn each_limit_holds_and_braking_ends_at_rest_even_if_the_valves_stay_open_for_whole_periods() {
    let whole: Vec<_> = (0..8).map(|index| format!("vehicle.thrusters.{index}.min_pulse=0.2 s")).collect();
    let stanford =
        ["vehicle=stanford_free_flyer", "components.controller.open_loop.throttles=[0, 0, 1, 0, 0, 1, 0, 0]"];
    let reacsa = ["vehicle=reacsa", "components.controller.open_loop.throttles=[1, 0, 0, 0, 0, 1, 0, 0]"];
    for vehicle in [&[][..], &stanford, &reacsa, &whole.iter().map(String::as_str).collect::<Vec<_>>()] {
        for (rule, limit) in
            [("fence", "table.fence={min: [-0.6, -0.6], max: [0.6, 0.6]}"), ("speed", "table.max_speed=0.3")]
        {
            let mut rig = Rig::armed(BURN, &[vehicle, &[SLOW, limit]].concat());
            rig.run_while_live();
            let ((fastest, farthest), left) = (rig.extremes(), rig.truth().motion.velocity.norm());
            println!("{rule}: {fastest:.3} m/s, {farthest:.3} m, {left:.3} m/s left");
            assert_eq!(rig.rules(), rule, "{vehicle:?}: {}", rig.causes());
            assert!(if rule == "fence" { farthest < 0.6 } else { fastest < 0.3 } && left < 0.03, "{vehicle:?}");
        }
    }
}
