//! No component takes memory in a step. The predictive law is left out, because its solver does.

use std::collections::BTreeSet;

use astrobed::messages::GuidanceStatus;
use astrobed::time::seconds;
use astrobed_runtime::Simulation;

use crate::own_components::with_own_types;
use crate::support::*;

/// A phase's first steps may size the lists of its outputs, and take a slew's plan.
const WARM_UP_STEPS: usize = 30;

/// The times of each component's steps that allocated, after its first few in each phase.
/// A step that takes a plan of a path is passed over, and so is the one before it, which made the plan.
fn allocating_steps(mut simulation: Simulation) -> Vec<(String, Vec<f64>)> {
    let graph = simulation.graph().clone();
    let mut found: Vec<_> = graph.components().map(|id| (id, (usize::MAX, 0), Vec::new())).collect();
    let mut last_planner_step = 0.0;
    while simulation.advance() {
        for (id, (phase, steps), times) in found.iter_mut() {
            if simulation.schedule().is_due(*id) {
                let present = simulation.schedule().tick(graph[*id].vehicle).phase;
                (*phase, *steps) = (present, if present == *phase { *steps + 1 } else { 0 });
                let count = allocation_counter::measure(|| simulation.step_component(*id).unwrap()).count_total;
                times.extend((count > 0 && *steps >= WARM_UP_STEPS).then(|| seconds(simulation.time())));
                if graph.local_name(*id).ends_with("_guidance") {
                    let status = simulation.read::<GuidanceStatus>(&format!("{}/status", graph[*id].name)).unwrap();
                    if status.is_some_and(|status| status.plan_start == simulation.time()) {
                        times.retain(|&time| time < last_planner_step);
                    }
                    last_planner_step = seconds(simulation.time());
                }
            }
        }
    }
    found.into_iter().map(|(id, _, times)| (graph.local_name(id).to_owned(), times)).collect()
}

#[test]
fn no_component_allocates_in_a_step_but_to_make_or_take_a_plan() {
    let docking_pair = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/scenarios/docking_pair.yaml");
    let cases: &[(&str, &[&str])] = &[
        ("pointing", &["components.navigation={delay: 2, dropout: 0.2}"]),
        ("pointing", &["components.controller.open_loop={joint_torques: [0, 0, 0, 0.001]}"]),
        ("cruise", &["duration=3 h"]),
        ("cruise_noisy", &["duration=3 h"]),
        ("cruise_askew", &["duration=3 h"]),
        ("detumble_cubesat", &[]),
        ("detumble", &["duration=1 h"]),
        ("slew", &[]),
        ("slew_field", &[]),
        ("slew_flexible", &[]),
        ("table_docking", &[]),
        ("table_docking_reacsa", &[]),
        ("table_square", &[]),
        ("table_balance", &[]),
        ("table_identify", &[]),
        ("envisat", &[]),
        ("servicer", &[]),
        (docking_pair, &[]),
        (crate::sensors::SENSORS, &[]),
        (crate::orbits::LOW_ORBIT, &[]),
        ("cubesat", &["duration=1 h", "faults.0.at=40 min", "checks=null"]),
    ];
    let (mut seen, mut faults) = (BTreeSet::new(), Vec::new());
    for (name, changes) in cases {
        let scenario = scenario(name, changes);
        let phases = scenario.scenario.missions.iter().flat_map(|mission| mission.phases.iter());
        seen.extend(phases.flat_map(|phase| &phase.components).map(|entry| entry.type_name.clone()));
        for (component, times) in allocating_steps(simulation(&scenario)) {
            let first = &times[..times.len().min(12)];
            faults
                .extend((!times.is_empty()).then(|| format!("{name}: {component}: {} steps: {first:?}", times.len())));
        }
    }
    assert_eq!(faults, [""; 0]);
    assert_eq!(seen, astrobed::registry().names().map(str::to_owned).collect());
}

#[test]
fn a_whole_step_allocates_nothing_with_a_labs_own_components_too() {
    let own = ["components.controller={type: damper}", "components.tap={type: tap}"];
    for changes in [&[][..], &own] {
        let mut simulation = simulation(&with_own_types("wheels_only", changes).unwrap());
        simulation.run_until(astrobed::time::SECOND).unwrap();
        assert_eq!(allocation_counter::measure(|| simulation.run(|_| Ok(())).unwrap()).count_total, 0, "{changes:?}");
    }
}

#[test]
fn recording_allocates_nothing_for_a_message() {
    let (folder, scenario) = (tempfile::tempdir().unwrap(), scenario("wheels_only", &[]));
    let mut recorder = astrobed_results::Recorder::create(&folder.path().join("bag"), &scenario, None).unwrap();
    let (mut simulation, mut ticks) = (simulation(&scenario), 0);
    let allocations = allocation_counter::measure(|| {
        while simulation.step().unwrap() {
            recorder.record_tick(&simulation).unwrap();
            ticks += 1;
        }
    });
    // A tick has seven messages. Only the few batches that go round are ever allocated.
    assert!(allocations.count_total < ticks / 2, "{allocations:?} in {ticks} ticks");
}
