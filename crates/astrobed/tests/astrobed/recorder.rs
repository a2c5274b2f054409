use astrobed_bag::Reader;
use astrobed_gnc::time::SECOND;
use astrobed_results::Recorder;

use crate::support::*;

/// The seconds at which a bag holds the true state.
fn recorded(changes: &[&str]) -> Vec<i64> {
    let (scenario, folder) = (short(changes), tempfile::tempdir().unwrap());
    let bag = folder.path().join("bag");
    let mut recorder = Recorder::create(&bag, &scenario, None).unwrap();
    watch_run(&scenario, |simulation| recorder.record_tick(simulation).unwrap());
    recorder.finish(&summary(&scenario)).unwrap();
    let (mut reader, mut stamps) = (Reader::open(&bag).unwrap(), Vec::new());
    while let Some(record) = reader.next_record().unwrap() {
        stamps.extend((record.channel.topic == "/truth/odometry").then_some(record.stamp / SECOND));
    }
    stamps
}

#[test]
fn every_step_is_recorded_unless_the_scenario_thins_them() {
    assert_eq!(recorded(&[]), Vec::from_iter(0..=10));
}

#[test]
fn thinning_is_by_phase_and_keeps_each_phases_start_and_the_runs_end() {
    let timeline = "timeline=[{name: a, duration: 5}, {name: b, components: {recorder: {period: 2}}}]";
    assert_eq!(recorded(&["components.recorder.period=4", timeline]), [0, 4, 5, 7, 9, 10]);
}

#[test]
fn a_phase_that_is_never_reached_does_not_change_the_thinning() {
    let timeline = "timeline=[{name: a, duration: 99, components: {recorder: {period: 4}}}, {name: b}]";
    assert_eq!(recorded(&["components.sequencer.period=5", timeline]), [0, 4, 8, 10]);
}
