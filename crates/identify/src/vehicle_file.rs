//! The believed vehicle's file, with what a flight has told in place of what was believed.

use anyhow::Context;
use astrobed_document::Node;
use astrobed_scenario::vehicle::Thruster;
use astrobed_scenario::{FORMAT_VERSION, Vehicle, parse_vehicle};
use nalgebra::{Vector2, Vector3};

use crate::findings::{Findings, ThrusterFindings};

const SOURCE: &str = "the fitted vehicle";
/// Finer than any flight tells (m, s, and of a unit vector).
const DECIMALS: usize = 5;

/// `scenario` is the resolved text of the run in which `believed` was flown. The findings head the file as a comment.
pub fn vehicle_file(findings: &Findings, believed: &Vehicle, scenario: &str) -> anyhow::Result<String> {
    let mut scenario = Node::parse(scenario, "the bag's scenario")?;
    let mut tree = scenario.take("vehicle").context("the bag's scenario has no vehicle")?;
    scenario.take("believed_vehicle").into_iter().for_each(|changes| tree.merge(changes));
    tree.take("description");

    let thrusters = findings.thrusters.iter().zip(&believed.thrusters).enumerate();
    let of_thrusters = thrusters.flat_map(|(index, (found, believed))| {
        let lag = findings.valve_delay.map(|delay| ("start_lag", format!("{} s", rounded(delay.value.max(0.0)))));
        let changes = thruster_changes(found, believed).into_iter().chain(lag);
        changes.map(move |(key, value)| (format!("thrusters.{index}.{key}"), value))
    });
    let of_hub = hub_changes(findings, believed).map(|(key, value)| (format!("hub.{key}"), value));
    for (path, value) in of_hub.chain(of_thrusters) {
        let value = Node::parse_argument(&value, SOURCE)?;
        *tree.place(&path, &value.origin.clone())? = value.clone();
    }

    let comment: String =
        findings.to_string().lines().map(|line| format!("# {line}").trim_end().to_owned() + "\n").collect();
    let description = "Fitted to a flight by astrobed identify. What the flight did not tell is as it was believed.";
    let text = format!("{comment}version: {FORMAT_VERSION}\ndescription: {description}\n{}", tree.to_yaml());
    parse_vehicle(&text, SOURCE)?;
    Ok(text)
}

fn hub_changes(findings: &Findings, believed: &Vehicle) -> impl Iterator<Item = (&'static str, String)> {
    let (hub, mass) = (&believed.hub, findings.mass);
    // The other moments keep their proportions, so that the whole stays that of a real body.
    let inertia = findings.inertia.map(|found| {
        let scaled = hub.inertia.0 * (found.value / hub.inertia.0.m33);
        let entry = |value: &f64| format!("{value:.7e}").parse::<f64>().unwrap_or(*value).to_string();
        let row = |values: Vector3<f64>| format!("[{}]", values.iter().map(entry).collect::<Vec<_>>().join(", "));
        match scaled == nalgebra::Matrix3::from_diagonal(&scaled.diagonal()) {
            true => row(scaled.diagonal()),
            false => format!("[{}]", [0, 1, 2].map(|axis| row(scaled.column(axis).into())).join(", ")),
        }
    });
    // The file's centre is that with every balance mass at 0.
    let shift = (believed.configuration().center_of_mass() - hub.center_of_mass.get()) * (hub.mass.0 / mass);
    let center = findings
        .center_of_mass
        .map(|[x, y]| (Vector2::new(x.value, y.value) - shift.xy()).push(hub.center_of_mass.get().z));
    let changes =
        [("mass", Some(mass.to_string())), ("inertia", inertia), ("center_of_mass", center.as_ref().map(list))];
    changes.into_iter().filter_map(|(key, value)| Some((key, value?)))
}

fn thruster_changes(found: &ThrusterFindings, believed: &Thruster) -> Vec<(&'static str, String)> {
    let thrust = found.thrust.map(|thrust| match thrust.value {
        0.0 => "0".to_owned(),
        value => format!("{value:.*}", thrust.decimals(1.0)),
    });
    let along = found.direction.map(|direction| Vector2::new(libm::cos(direction.value), libm::sin(direction.value)));
    let direction = along.map(|along| (along * believed.direction.0.xy().norm()).push(believed.direction.0.z));
    let position = along
        .zip(found.offset)
        .map(|(along, offset)| believed.position.get() + Vector3::new(-along.y, along.x, 0.0) * offset.value);
    let changes =
        [("position", position.as_ref().map(list)), ("direction", direction.as_ref().map(list)), ("thrust", thrust)];
    changes.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
}

fn rounded(value: f64) -> f64 {
    let scale = libm::exp10(DECIMALS as f64);
    // Adding zero turns -0 into 0.
    (value * scale).round() / scale + 0.0
}

fn list(vector: &Vector3<f64>) -> String {
    format!("[{}, {}, {}]", rounded(vector.x), rounded(vector.y), rounded(vector.z))
}
