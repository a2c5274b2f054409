use astrobed_results::{Judge, Summary, Viewer};
use astrobed_scenario::{Bound, Check, Metric, Mission};

use crate::support::*;

/// The worst value in the check's window, found with the whole run at hand.
fn brute_force(check: &Check, mission: &Mission, steps: &[Step]) -> Option<f64> {
    let first = steps.iter().position(|(tick, _)| check.phase.is_none_or(|phase| phase == tick.phase))?;
    // The sample that opens the next phase closes this one.
    let next = steps.iter().position(|(tick, _)| check.phase.is_some_and(|phase| tick.phase > phase));
    let steps = &steps[first..=next.unwrap_or(steps.len() - 1)];
    let in_window =
        |(tick, _): &&Step| (check.from..=check.to.unwrap_or(i64::MAX)).contains(&(tick.now - steps[0].0.now));
    let end = steps.iter().rfind(in_window)?.0.now;
    let window =
        steps.iter().filter(in_window).filter(|(tick, _)| check.last.is_none_or(|last| tick.now >= end - last));
    let values = window
        .map(|(tick, bus)| Viewer::new(mission).view(mission, tick.phase, bus.vehicle(0)).value(Metric::Rate).unwrap());
    values.reduce(if check.bound == Bound::Below { f64::max } else { f64::min })
}

#[test]
fn every_kind_of_window_gives_what_brute_force_does() {
    let (mut dice, mut outcomes) = (Dice::new(3), [0; 3]);
    for _ in 0..300 {
        let mut draft = random_timeline(&mut dice).scenario.draft();
        let phase_count = mission(&checked(draft.clone()).unwrap()).phases.len();
        for index in 0..16 {
            let from = dice.below(5000) * (index & 1);
            let mut keys = format!("{}: 0.28 deg/s, from: {from} ms", dice.pick(&["below", "above"]));
            let parts = [
                format!(", to: {} ms", from + dice.below(20_000)),
                format!(", last: {} ms", dice.pick(&[0, 300, 1000, 4321])),
                format!(", phase: p{}", dice.below(phase_count)),
            ];
            keys.extend(parts.into_iter().zip([2, 4, 8]).filter(|(_, bit)| index & bit != 0).map(|(part, _)| part));
            draft.set(&format!("checks.c{index}={{metric: rate, {keys}}}"), "test").unwrap();
        }
        let scenario = checked(draft).unwrap();
        let steps = trace(&scenario);
        for (check, result) in scenario.scenario.checks.iter().zip(summary(&scenario).checks) {
            let worst = brute_force(check, mission(&scenario), &steps);
            let passed = worst.is_some_and(|worst| (worst < check.limit) == (check.bound == Bound::Below));
            assert_eq!((result.value, result.passed), (worst, passed), "{check:?}\n{}", scenario.text());
            outcomes[usize::from(worst.is_some()) + usize::from(passed)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 100), "unreached, failed and passed: {outcomes:?}");
}

#[test]
fn a_window_that_is_never_reached_fails_the_run() {
    let summary = summary(&short(&["checks.late={metric: rate, below: 1, from: 11}"]));
    assert!(!summary.passed);
    assert_mentions(summary, &["FAILED late", "not reached"]);
}

#[test]
fn a_run_that_faults_fails_though_its_checks_held() {
    let summary = summary(&short(&["start.rate=[2, 0, 0]", "checks.slow={metric: rate, below: 3}"]));
    assert!(summary.checks[0].passed && !summary.passed);
    assert_mentions(summary, &["dynamics at 1 s", "shorten components.dynamics.period"]);
}

#[test]
fn a_run_without_checks_finishes_and_never_passes() {
    let summary = summary(&short(&[]));
    assert!(summary.passed && !summary.to_string().contains("PASSED"));
    assert_mentions(summary, &["FINISHED (no checks)"]);
}

#[test]
fn a_runners_warning_is_shown_and_a_summary_without_warnings_still_reads() {
    let mut judge = Judge::new(&simulation(&short(&[])));
    judge.warn("a step came late".to_owned());
    let summary = judge.summary(&Ok(()), None);
    assert_mentions(&summary, &["warning: a step came late", "with 1 warning"]);

    let mut fields = serde_json::to_value(&summary).unwrap();
    assert_eq!(fields.as_object_mut().unwrap().remove("warnings").unwrap(), serde_json::json!(["a step came late"]));
    assert!(serde_json::from_value::<Summary>(fields).unwrap().warnings.is_empty());
}
