use std::f64::consts::PI;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use astrobed_document::Node;
use astrobed_gnc::time::SECOND;
use astrobed_runtime::{Graph, Stop};
use astrobed_scenario::{Draft, Kind, load_vehicle};

use crate::support::*;

const HEAD: &str = "version: 1\nextends: wheels_only\n";

/// Writes the files to a new folder, and loads the first.
fn load_all(files: &[(&str, &[u8])]) -> Result<Arc<Graph>, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    try_scenario(folder.path().join(files[0].0).to_str().unwrap(), &[]).map_err(|error| error.to_string())
}

fn load(bytes: impl AsRef<[u8]>) -> Result<Arc<Graph>, String> {
    load_all(&[("mine.yaml", bytes.as_ref())])
}

/// `lines` begin at line 3.
fn variant(lines: &str) -> Result<Arc<Graph>, String> {
    load(format!("{HEAD}{lines}\n"))
}

#[test]
fn every_shipped_file_loads_as_its_kind() {
    for kind in [Kind::Scenario, Kind::Vehicle] {
        assert!(!kind.shelf().names().is_empty());
        for name in kind.shelf().names() {
            assert_eq!(Kind::of(name), kind);
            match kind {
                Kind::Scenario => drop(scenario(name, &[])),
                Kind::Vehicle => drop(load_vehicle(name).unwrap()),
            }
        }
    }
}

#[test]
fn an_impossible_body_is_refused_with_file_line_field_and_cause() {
    for (field, value, cause) in [
        ("mass", "0", "must be above 0, and is 0"),
        ("mass", "-1", "must be above 0, and is -1"),
        ("mass", ".nan", "finite number"),
        ("inertia", "[[1, 1, 0], [1, 1, 0], [0, 0, 2]]", "not positive definite"),
        ("inertia", "[[2, 0.5, 0], [0, 2, 0], [0, 0, 2]]", "not symmetric"),
        ("inertia", "[1, 1, 3]", "exceeds the sum of the others"),
    ] {
        let error = variant(&format!("vehicle:\n  hub:\n    {field}: {value}")).unwrap_err();
        assert_mentions(error, &[&format!("mine.yaml:5: vehicle.hub.{field}: "), cause]);
    }
}

#[test]
fn a_bad_setting_is_refused_with_file_line_field_and_cause() {
    for (line, expected) in [
        ("components: {period: 0}", "components.period: must be from 1e-6"),
        ("components: {controller: {period: 0.25}}", "components.controller.period: is 0.25 s, which is not a whole"),
        ("components: {controller: {rate_gian: 1}}", "unknown key `rate_gian`; did you mean `rate_gain`?"),
        ("components: {attitude_reference: {mode: hil}}", "mode: `hil` is not a choice; did you mean `hill`?"),
        ("vehicle: hob", "vehicle: `hob` is neither a file nor a shipped vehicle; did you mean `hub`?"),
        ("duration: 3 deg", "duration: cannot be in deg: give s or ms"),
        ("start: {attitude: [0, 0, 0, 0]}", "start.attitude: is not a unit quaternion"),
        ("start: {wheel_speeds: [1]}", "start.wheel_speeds: has 1 speeds for 4 wheels"),
        ("timeline: [{name: a}, {name: b}]", "timeline.0.duration: is missing"),
        ("timeline: [{name: a, duration: 0.15}]", "timeline.0.duration: must be a whole number"),
        ("timeline: [{name: a, components: {controller: {rate_gain: -1}}}]", "timeline.0.components.controller."),
        ("checks: {arrived: {phase: rum}}", "checks.arrived.phase: is not in the timeline; did you mean `run`?"),
        ("believed_vehicle: {wheels: []}", "believed_vehicle: must have the true vehicle's joints"),
        ("version: 1", "the key `version` is given twice"),
    ] {
        assert_mentions(variant(line).unwrap_err(), &["mine.yaml:3: ", expected]);
    }
}

#[test]
fn numbers_are_numbers_however_they_are_written() {
    let read = variant("name: 2024\nvehicle: {hub: {mass: 16, center_of_mass: [0, 0.5, 1]}}\nduration: 1e-3").unwrap();
    assert_eq!(
        (&*read.scenario.name, mission(&read).vehicle.hub.mass.0, read.scenario.duration),
        ("2024", 16.0, SECOND / 1000)
    );
    assert_eq!(mission(&read).vehicle.hub.center_of_mass.get().as_slice(), [0.0, 0.5, 1.0]);
}

#[test]
fn written_units_become_si() {
    let read = variant("duration: 1.5 min\nstart: {rate: [180 deg/s, 30rpm, 90°/s], position: [2 km, 5 mm, 3 m]}");
    let read = read.unwrap();
    assert_eq!(read.scenario.duration, 90 * SECOND);
    assert!((mission(&read).start.rate.get() - nalgebra::vector![PI, PI, PI / 2.0]).norm() < 1e-15);
    assert_eq!(mission(&read).start.position.unwrap().get().as_slice(), [2000.0, 0.005, 3.0]);
}

#[test]
fn a_decimal_comma_is_named_wherever_it_falls() {
    for line in
        ["duration: 1,5", "components: {period: 0,5}", "components: {period: 0,5 s}", "start: {rate: [0,1, 0, 0]}"]
    {
        assert_mentions(variant(line).unwrap_err(), &["mine.yaml:3: ", "point", "comma"]);
    }
}

#[test]
fn a_missing_or_newer_version_is_refused() {
    assert_mentions(load("extends: pointing").unwrap_err(), &["version: is missing"]);
    assert_mentions(load("version: 2\nnew_key: 1").unwrap_err(), &[":1: version: is 2, and this release reads 1"]);
}

#[test]
fn paths_count_from_the_file_that_holds_them() {
    let read = load_all(&[
        ("a/top.yaml", b"version: 1\nextends: ../b/base.yaml\nseed: 7"),
        ("b/base.yaml", b"version: 1\nextends: pointing\nseed: 3\nduration: 5\nvehicle: parts/light"),
        ("b/parts/light.yaml", b"version: 1\nextends: hub\nhub: {mass: 9}"),
    ]);
    let read = read.unwrap();
    assert_eq!(
        (&*read.scenario.name, read.scenario.seed, read.scenario.duration, mission(&read).vehicle.hub.mass.0),
        ("top", 7, 5 * SECOND, 9.0)
    );
}

#[test]
fn an_error_in_an_extended_file_names_that_file() {
    let files: [(_, &[u8]); 2] =
        [("top.yaml", b"version: 1\nextends: base"), ("base.yaml", b"version: 1\nextends: pointing\nseed: -1")];
    assert_mentions(load_all(&files).unwrap_err(), &["base.yaml:3: seed: "]);
}

#[test]
fn a_cycle_of_extends_is_refused() {
    let error = load_all(&[("a.yaml", b"version: 1\nextends: b"), ("b.yaml", b"version: 1\nextends: ./a.yaml")]);
    assert_mentions(error.unwrap_err(), &["b.yaml:2: extends: ", "cycle"]);
}

#[test]
fn a_named_vehicle_replaces_and_bare_keys_merge() {
    for (change, mass, wheels) in
        [("hub", 2500.0, 4), ("{extends: hub, wheels: []}", 2500.0, 0), ("{wheels: []}", 9.0, 0)]
    {
        let top = format!("version: 1\nextends: base\ncomponents: {{controller: null}}\nvehicle: {change}");
        let base = format!("{HEAD}vehicle: {{hub: {{mass: 9}}}}");
        let vehicle =
            load_all(&[("top.yaml", top.as_bytes()), ("base.yaml", base.as_bytes())]).unwrap().scenario.missions[0]
                .vehicle
                .clone();
        assert_eq!((vehicle.hub.mass.0, vehicle.wheels.len()), (mass, wheels));
    }
}

#[test]
fn own_keys_beat_merged_ones_and_the_earlier_merge_beats_the_later() {
    let tree = Node::parse("a: &a {x: 1, y: 1}\nb: &b {x: 2, y: 2, z: 2}\nc: {x: 3, <<: [*a, *b]}", "text").unwrap();
    assert_eq!(tree.get("c").unwrap().to_flow(), "{x: 3, y: 1, z: 2}");
}

#[test]
fn a_file_reads_the_same_however_an_editor_saved_it() {
    let text = format!("{HEAD}description: |\n  5° off\n  é\n");
    let marked = format!("\u{feff}{text}");
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for bytes in [
        marked.clone().into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.chars().map(|c| c as u8).collect(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(&text, u16::to_le_bytes),
        wide(&text, u16::to_be_bytes),
    ] {
        assert_eq!(load(bytes).unwrap().scenario.description, "5° off\né\n");
    }
}

#[test]
fn a_file_that_would_exhaust_memory_or_stack_is_refused() {
    let level = |n: usize| format!("a{n}: &a{n} [{}]\n", format!("*a{}, ", n - 1).repeat(10));
    let bomb = format!("a0: &a0 x\n{}", (1..12).map(level).collect::<String>());
    assert_mentions(variant(&bomb).unwrap_err(), &["aliases included"]);
    assert_mentions(variant(&format!("a:\n{}x", "- ".repeat(100_000))).unwrap_err(), &["nested deeper"]);
    assert_mentions(variant(&format!("a: {}", "[".repeat(100_000))).unwrap_err(), &["mine.yaml:3: "]);
    assert_mentions(variant(&"#".repeat(5 << 20)).unwrap_err(), &["larger than the limit"]);
}

fn read_back(scenario: &Graph) -> Arc<Graph> {
    let text = scenario.text();
    let again = Draft::parse(&text, "bag").and_then(checked).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(again.text(), text);
    again
}

#[test]
fn a_scenarios_text_reads_back_whatever_its_strings_hold() {
    let long = "long ".repeat(300);
    let pieces = [
        "", " ", "<<", "null", "~", "- ", "-", "---", ": ", " #", "\"", "'", "\\", "\n", "\r", "\t", "\0", "\u{85}",
        "\u{a0}", "\u{2028}", "\u{feff}", "🛰", "*a", "&a", "!b", "{", "]", ",", "?", "%", "|", "1e3", "a", &long,
    ];
    let mut dice = Dice::new(1);
    let mixed: Vec<String> = (0..200).map(|_| (0..3).map(|_| dice.pick(&pieces)).collect()).collect();
    for text in pieces.into_iter().chain(mixed.iter().map(String::as_str)) {
        let escape = |c: char| format!("\\U{:08x}", u32::from(c));
        let quoted = format!("\"{}\"", text.chars().map(escape).collect::<String>());
        let checks = format!("checks=? {quoted}\n: {{metric: rate, below: 1}}");
        let again = read_back(&short(&[&format!("description={text}"), &checks]));
        assert_eq!((&*again.scenario.description, &*again.scenario.checks[0].name), (text, text));
    }
}

#[test]
fn a_scenarios_text_reads_back_when_its_base_had_no_vehicle() {
    let files: [(_, &[u8]); 2] = [
        ("top.yaml", b"version: 1\nextends: base\nvehicle: hub"),
        ("base.yaml", b"version: 1\nduration: 1\ncomponents: {period: 1, attitude_reference: {mode: inertial}}"),
    ];
    read_back(&load_all(&files).unwrap());
}

#[test]
fn a_mutated_file_is_run_or_refused_and_never_panics() {
    let numbers = ["0", "-1", "1e308", "-1e308", "1e-320", "1e9", "1e-6", "1e29", "null", "[]", "3"];
    let marks = ["", "\n", ":", "[", "}", "*wheel", "&a ", "<<: ", "\"", "é", "- ", ",", "? ", "!!"];
    let config = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../config");
    let shipped = |kind: Kind, name| fs::read_to_string(config.join(format!("{}s/{name}.yaml", kind.noun()))).unwrap();
    let (mut dice, mut ran, mut refused) = (Dice::new(2), 0, 0);
    for _ in 0..2000 {
        let kind = dice.pick(&[Kind::Scenario, Kind::Vehicle]);
        let mut text: Vec<char> = shipped(kind, dice.pick(&kind.shelf().names())).chars().collect();
        for _ in 0..=dice.below(2) {
            let at = dice.below(text.len());
            let number = (at.max(1)..text.len()).find(|&i| text[i].is_ascii_digit() && " [".contains(text[i - 1]));
            let (range, new) = match number.filter(|_| dice.below(3) > 0) {
                Some(start) => {
                    let length = text[start..].iter().take_while(|c| "0123456789.e+-".contains(**c)).count();
                    (start..start + length, dice.pick(&numbers))
                }
                None => (at..text.len().min(at + dice.below(4)), dice.pick(&marks)),
            };
            text.splice(range, new.chars());
        }
        let text = String::from_iter(text);
        let read = match kind {
            Kind::Scenario => load(&text),
            Kind::Vehicle => load_all(&[("s", b"version: 1\nextends: pointing\nvehicle: ./v"), ("v", text.as_bytes())]),
        };
        let Ok(read) = read else {
            refused += 1;
            continue;
        };
        let mut ticks = 0..30;
        let ending = simulation(&read).run(|_| ticks.next().map(drop).ok_or(Stop::Interrupted));
        ran += usize::from(!matches!(ending, Err(Stop::Fault(_))));
    }
    assert!(ran > 200 && refused > 200, "{ran} ran, and {refused} were refused");
}

#[test]
fn parameters_are_a_components_settings_in_si_without_its_schedule() {
    let pointing = scenario("pointing", &[]);
    let parameters = pointing.parameters(pointing.component("navigation").unwrap(), None);
    let find = |name| parameters.iter().find(|parameter| parameter.name == name);
    let parameter = find("attitude.drift.time_constant").unwrap();
    assert_eq!(parameter.value, 300.0);
    assert_mentions(&parameter.description, &["forget"]);
    assert!(find("rate.drift.sigma").unwrap().value.is_null() && find("period").is_none());
}
