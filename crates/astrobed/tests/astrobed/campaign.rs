//! Dispersions against their distributions, and percentile bands against a sort.

use std::num::NonZeroUsize;
use std::sync::atomic::AtomicBool;

use astrobed_campaign::{self as campaign, Band, PERCENTILES, Store};
use astrobed_runtime::Graph;
use astrobed_scenario::{Metric, Mission};

use crate::support::*;

fn run(nominal: &Graph, run: u64) -> Mission {
    Mission::clone(mission(&checked(nominal.dispersed(run).unwrap().0).unwrap()))
}

fn mean_and_sigma(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let count = values.clone().count() as f64;
    let mean = values.clone().sum::<f64>() / count;
    (mean, (values.map(|value| (value - mean) * (value - mean)).sum::<f64>() / count).sqrt())
}

#[test]
fn table_5_1_is_drawn_as_written_and_unknown_to_the_flight_software() {
    let nominal = scenario("cruise_dispersed", &[]);
    let runs: Vec<_> = (0..400).map(|index| run(&nominal, index)).collect();
    let root_twelve = 12_f64.sqrt();
    type Reading = fn(&Mission) -> f64;
    let expected: [(Reading, f64, f64); 6] = [
        (|run| run.vehicle.hub.mass.0, 2500.0, 250.0 / root_twelve),
        (|run| run.vehicle.hub.center_of_mass.get().z, 1.214, 0.01667),
        (|run| run.vehicle.gimbal.as_ref().unwrap().thruster.direction.0.x, 0.0, 0.1667_f64.to_radians()),
        (|run| run.vehicle.arrays[1].inertia.0[(0, 0)], 250.0, 250.0 * 0.01667),
        (|run| run.start.wheel_speeds.as_ref().unwrap()[3].0, 0.0, 209.44 / root_twelve),
        (|run| run.believed.center_of_mass.x, 0.0075, 0.1 / root_twelve),
    ];
    for (reading, mean, sigma) in expected {
        let found = mean_and_sigma(runs.iter().map(reading));
        // Four standard errors of 400 draws.
        assert!((found.0 - mean).abs() < 0.2 * sigma && (found.1 / sigma - 1.0).abs() < 0.15, "{found:?} for {mean}");
    }
    assert!(runs.iter().all(|run| run.believed.vehicle.plant() == mission(&nominal).vehicle.plant()));
}

#[test]
fn a_draw_does_not_depend_on_the_other_dispersions() {
    let mass = "vehicle.hub.mass: {sigma: 50}";
    let alone = short(&[&format!("dispersions={{{mass}}}")]);
    let together =
        short(&["start.rate=[0, 0, 0.01]", &format!("dispersions={{start.rate: {{any_direction: true}}, {mass}}}")]);
    assert_eq!(run(&alone, 3).vehicle.hub.mass, run(&together, 3).vehicle.hub.mass);
    assert_ne!(run(&alone, 3).vehicle.hub.mass, run(&alone, 4).vehicle.hub.mass);
    let (mean, sigma) = mean_and_sigma((0..400).map(|index| run(&together, index).start.rate.get().z / 0.01));
    assert!(mean.abs() < 0.12 && (3.0 * sigma * sigma - 1.0).abs() < 0.2, "{mean} {sigma}");
}

#[test]
fn a_dispersion_of_nothing_is_refused_at_once() {
    for (dispersion, words) in [
        ("vehicle.hub.mas: {sigma: 1}", "did you mean `mass`"),
        ("vehicle.hub.mass: {sigma: 1, spread: 1}", "needs one of"),
        ("vehicle.hub: {sigma: 1}", "neither a number"),
        ("vehicle.wheels.*.max_speed: {sigma: 1 mm}", "cannot be in mm"),
    ] {
        let error = try_scenario("wheels_only", &[&format!("dispersions={{{dispersion}}}")]).unwrap_err();
        assert_mentions(error, &["dispersions.vehicle", words]);
    }
}

#[test]
fn bands_are_the_percentiles_of_the_runs() {
    let nominal = short(&["start.rate=[0, 0, 0]", "dispersions={start.rate: {sigma: 0.01}}"]);
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(Some(folder.path()), &nominal).unwrap();
    campaign::complete(&nominal, &store, 0..100, NonZeroUsize::new(2).unwrap(), &AtomicBool::new(false)).unwrap();
    let mut rates: Vec<_> = (0..100).map(|index| run(&nominal, index).start.rate.get().norm()).collect();
    rates.sort_by(f64::total_cmp);
    let bands = Band::all(&store, 100, nominal.scenario.duration).unwrap();
    let (time, found) = bands.iter().find(|band| band.metric == Metric::Rate).unwrap().points[0];
    assert_eq!(time, 0.0);
    for (percent, found) in PERCENTILES.into_iter().zip(found) {
        assert!((found / rates[(percent as usize).max(1) - 1] - 1.0).abs() < 0.01, "{percent} %");
    }
}
