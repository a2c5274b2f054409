//! Holds every message of every shipped scenario to the bytes that it has had so far, on any machine.
//!
//! It needs the core alone, so that it can be built for another processor without the rest.

use std::collections::BTreeMap;

use astrobed_runtime::{Graph, Simulation};
use astrobed_scenario::Draft;
use astrobed_scenario::shipped::SCENARIOS;
use sha2::{Digest, Sha256};

const HASHES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/golden_hashes.txt");
const SEEDS: [u64; 2] = [1, 2];
/// Of a hash's 64 hexadecimal digits, these are plenty to show a change.
const HASH_DIGITS: usize = 16;

/// The families of planners that no shipped scenario flies: a scenario, a label, and the change that picks the planner.
const OTHER_PLANNERS: [(&str, &str, &str); 2] = [
    ("envisat", "polynomial-4", "components.docking_guidance.method=polynomial-4"),
    ("slew", "grid-effort", "components.slew_planner.method=grid-effort"),
];

/// The changes that cut a long scenario to some 20,000 steps, and still let it reach its last phase.
fn shortening(name: &str) -> &'static [&'static str] {
    match name {
        "detumble_cubesat" => &[],
        "cruise_swirl" | "cruise_unloaded" | "cruise_coast" | "cruise_dispersed" => {
            &["checks=null", "duration=3 h", "timeline.0.duration=90 min"]
        }
        "cubesat" => &["checks=null", "duration=70 min", "timeline.1.duration=5 min", "faults.0.at=1 h"],
        "wheels_only" => &["checks=null", "duration=30 min"],
        _ if ["cruise", "detumble", "week"].iter().any(|long| name.starts_with(long)) => {
            &["checks=null", "duration=3 h"]
        }
        _ => &[],
    }
}

/// Runs a scenario in process, and gives `take` the topic and the CDR bytes of each message.
fn for_each_message(name: &str, changes: &[&str], mut take: impl FnMut(&str, &[u8])) {
    let mut draft = Draft::load(name).unwrap();
    changes.iter().for_each(|change| draft.set(change, "--set").unwrap());
    let graph = Graph::of_draft(draft, &astrobed_components::registry()).unwrap();
    let (mut simulation, mut phase, mut cdr) = (Simulation::of(&graph).unwrap(), 0, Vec::new());
    while simulation.step().unwrap() {
        phase = simulation.schedule().tick(0).phase;
        for topic in graph.topics().filter(|&topic| simulation.schedule().carries(topic)) {
            simulation.bus().encode(topic, &mut cdr);
            take(&graph[topic].name, &cdr);
        }
    }
    assert_eq!(phase + 1, graph.scenario.missions[0].phases.len(), "{name} {changes:?} ends before its last phase");
}

/// One line for each topic of a run: the label, the seed, the topic, the count of its messages and their hash.
fn hash_lines(label: &str, name: &str, planner: Option<&str>, seed: u64) -> Vec<String> {
    let seeding = format!("seed={seed}");
    let changes = [shortening(name), planner.as_slice(), &[&seeding]].concat();
    let mut topics = BTreeMap::<String, (usize, Sha256)>::new();
    for_each_message(name, &changes, |topic, cdr| {
        let (count, hash) = topics.entry(topic.to_owned()).or_default();
        *count += 1;
        hash.update(cdr);
    });
    let line = |(topic, (count, hash)): (String, (usize, Sha256))| {
        format!("{label} {seed} {topic} {count} {:.HASH_DIGITS$x}\n", hash.finalize())
    };
    topics.into_iter().map(line).collect()
}

#[test]
fn every_topic_of_every_shipped_scenario_keeps_its_golden_bytes() {
    let as_shipped = SCENARIOS.names().into_iter().map(|name| (name.to_owned(), name, None));
    let replanned = OTHER_PLANNERS.map(|(name, method, change)| (format!("{name}+{method}"), name, Some(change)));
    let mut lines = Vec::new();
    for (label, name, planner) in as_shipped.chain(replanned) {
        lines.extend(SEEDS.into_iter().flat_map(|seed| hash_lines(&label, name, planner, seed)));
    }
    lines.sort();
    if std::env::var_os("ASTROBED_UPDATE").is_some_and(|value| value == "1") {
        std::fs::write(HASHES, lines.concat()).unwrap();
    }
    let known = std::fs::read_to_string(HASHES).unwrap();
    let first_new = lines.iter().find(|line| !known.contains(*line));
    assert!(
        known == lines.concat(),
        "the hashes differ, first in {first_new:?}. If that is meant, set ASTROBED_UPDATE=1"
    );
}
