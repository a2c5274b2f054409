use astrobed_gnc::control::{Modulator, PulseLimits};
use proptest::prelude::*;

const MS: i64 = 1_000_000;
const FINE: PulseLimits = PulseLimits { min_pulse: 0.005, max_pulse: f64::INFINITY, min_gap: 0.0 };
const COARSE: PulseLimits = PulseLimits { min_pulse: 0.1, max_pulse: 0.3, min_gap: 0.2 };

/// When a valve opens and shuts, in ms, if it is told every `poll` ms and at each command. A command is a duty and how
/// late it comes in its cycle of 100 ms.
fn pulses(limits: PulseLimits, commands: &[(f64, i64)], poll: i64) -> Vec<(i64, i64)> {
    let (mut modulator, mut pulses, mut open_until) = (Modulator::new(limits), Vec::<(i64, i64)>::new(), i64::MIN);
    for time in -50..100 * commands.len() as i64 + 400 {
        let due = (0..).zip(commands).find(|(cycle, (_, late))| 100 * cycle + late == time);
        due.iter().for_each(|(_, (duty, _))| modulator.command(time * MS, *duty, 0.1));
        if due.is_some() || time % poll == 0 {
            open_until = time + (modulator.open_for(time * MS) * 1e3).round() as i64;
        }
        match pulses.last_mut() {
            _ if time >= open_until => {}
            Some((_, end)) if *end == time => *end += 1,
            _ => pulses.push((time, time + 1)),
        }
    }
    pulses
}

#[test]
fn a_valve_opens_for_the_dutys_share_unless_that_is_too_short() {
    let duties = [0.3, 0.04, 0.05, f64::NAN, -1.0, 7.0, 0.5].map(|duty| (duty, 0));
    assert_eq!(pulses(FINE, &duties, 10), [(0, 30), (200, 205), (500, 650)]);
}

#[test]
fn a_steady_demand_gets_the_longest_pulses_and_the_shortest_gaps() {
    assert_eq!(pulses(COARSE, &[(1.0, 0); 8], 10), [(0, 300), (500, 800)]);
}

#[test]
fn an_early_or_late_command_keeps_its_cycle() {
    let commands = [(1.0, 0), (0.0, -3), (0.0, 0), (1.0, -3), (1.0, 8), (0.0, 2)];
    assert_eq!(pulses(COARSE, &commands, 1), [(0, 100), (300, 502)]);
}

#[test]
fn shutting_is_at_once_and_starts_the_gap() {
    let mut modulator = Modulator::new(COARSE);
    modulator.command(0, 1.0, 0.1);
    assert!(modulator.open_for(0) >= 0.1);
    modulator.shut(20 * MS);
    assert_eq!(modulator.open_for(20 * MS), 0.0);
    modulator.command(200 * MS, 1.0, 0.1);
    assert_eq!(modulator.open_for(219 * MS), 0.0);
    assert!(modulator.open_for(220 * MS) >= 0.1);
}

#[test]
fn a_command_that_nobody_asked_about_in_its_period_is_dropped() {
    let mut modulator = Modulator::new(FINE);
    modulator.command(0, 1.0, 0.1);
    assert_eq!(modulator.open_for(150 * MS), 0.0);
}

proptest! {
    #[test]
    fn no_jitter_breaks_a_limit(
        commands in prop::collection::vec((prop::sample::select(&[0.0, 0.5, 1.0, 1.0]), -45..45_i64), 30),
        poll in 1..30_i64,
    ) {
        let pulses = pulses(COARSE, &commands, poll);
        prop_assert!(pulses.iter().all(|(start, end)| (100..=300).contains(&(end - start))), "{pulses:?}");
        prop_assert!(pulses.windows(2).all(|pair| pair[1].0 - pair[0].1 >= 200), "{pulses:?}");
    }
}
