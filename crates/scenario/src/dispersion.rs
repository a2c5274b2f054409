//! How a campaign's runs differ. A run's draws depend on the seed, its number and each value's path, and nothing else.

use std::f64::consts::TAU;

use astrobed_document::geometry::{Attitude, Inertia};
use astrobed_document::units::{Measure, NonNegative, Quantity, Separation};
use astrobed_document::{InputError, Node, Value, nearest};
use astrobed_sim::random::Stream;
use indexmap::IndexMap;
use nalgebra::{Matrix3, Quaternion, UnitQuaternion, Vector3};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::measures::measure_at;
use crate::overlay::VEHICLES;

const KINDS: &str = "uniform, spread, sigma, relative_sigma, turn_sigma, any_direction and any_heading";

/// One of these. On a list, the first four draw each number apart.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Dispersion {
    /// Replaces the value by one between these two.
    uniform: Option<[Quantity; 2]>,
    /// Adds up to this much, either way, uniformly.
    spread: Option<Quantity>,
    /// Adds a normal error of this standard deviation.
    sigma: Option<Quantity>,
    /// Scales by a normal error. An inertia is stretched along each axis, which keeps it a real body's.
    relative_sigma: Option<NonNegative>,
    /// Turns a vector or an attitude about each axis by a normal angle.
    turn_sigma: Option<Separation>,
    /// Turns a vector or an attitude to any direction, uniformly.
    #[serde(default)]
    any_direction: bool,
    /// Turns a vector or an attitude about z by any angle, uniformly, as on a flat floor.
    #[serde(default)]
    any_heading: bool,
}

/// Each dispersed value of a run, by its path, as YAML.
pub type Draws = IndexMap<String, String>;

/// A seed for one part of a run, or for one run of a campaign.
pub(crate) fn derived_seed(seed: u64, purpose: &str) -> u64 {
    (Stream::new(seed, purpose).uniform() * (2.0 / f64::EPSILON)) as u64
}

/// All of a scenario's dispersions, in the order in which they are drawn.
#[derive(Debug, Clone, Default)]
pub(crate) struct Dispersions(Vec<Placed>);

#[derive(Debug, Clone)]
struct Placed {
    dispersion: Dispersion,
    /// The path of the `dispersions` that holds it, and its key there.
    written: [String; 2],
    /// What it disperses, from the scenario's root.
    pattern: String,
}

impl Dispersions {
    /// Adds those that are written under `parent`, whose paths count from `scope` unless they name a vehicle.
    pub fn add(&mut self, written: IndexMap<String, Dispersion>, parent: &str, scope: &str) {
        self.0.extend(written.into_iter().map(|(key, dispersion)| Placed {
            pattern: if key.starts_with("vehicles.") { key.clone() } else { format!("{scope}{key}") },
            written: [format!("{parent}dispersions"), key],
            dispersion,
        }));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Changes the values in `tree`, which began as a copy of `nominal`.
    pub fn draw(
        &self,
        tree: &mut Node,
        nominal: &Node,
        seed: u64,
        schema: &serde_json::Value,
    ) -> Result<Draws, InputError> {
        let mut draws = Draws::new();
        for Placed { dispersion, written: [parent, key], pattern } in &self.0 {
            let written = nominal.get(parent).into_iter().flat_map(Node::entries).find(|(other, _)| other == key);
            let origin = written.map_or(&nominal.origin, |(_, node)| &node.origin);
            let refuse = |cause| InputError::new(origin, &format!("{parent}.{key}"), cause);
            for path in paths(tree, pattern).map_err(refuse)? {
                let measure =
                    measure_at(schema, nominal, &path.split('.').collect::<Vec<_>>()).unwrap_or(Measure::of(""));
                let (node, mut stream) = (tree.place(&path, origin)?, Stream::new(seed, &format!("dispersion/{path}")));
                dispersion.apply(node, &path, measure, &mut stream).map_err(refuse)?;
                draws.insert(path, node.to_flow());
            }
        }
        Ok(draws)
    }
}

/// The paths that a pattern stands for.
fn paths(tree: &Node, pattern: &str) -> Result<Vec<String>, String> {
    let mut found = vec![(Vec::new(), tree)];
    for key in pattern.split('.') {
        let mut next = Vec::new();
        for (path, node) in found {
            let keys = match &node.value {
                Value::List(items) if key == "*" => (0..items.len()).map(|index| index.to_string()).collect(),
                Value::Map(vehicles) if key == "*" && path == [VEHICLES] => vehicles.keys().cloned().collect(),
                _ => vec![key.to_owned()],
            };
            for key in keys {
                let child = node.get(&key).ok_or_else(|| unwritten(node, &key))?;
                next.push(([&path[..], &[key]].concat(), child));
            }
        }
        found = next;
    }
    Ok(found.into_iter().map(|(path, _)| path.join(".")).collect())
}

fn unwritten(parent: &Node, key: &str) -> String {
    let advice = match &parent.value {
        Value::Map(entries) => format!(", or {}", nearest(key, entries.keys().map(String::as_str))),
        _ => String::new(),
    };
    format!("`{key}` is not written in the scenario: give it a nominal value{advice}")
}

impl Dispersion {
    fn apply(&self, node: &mut Node, path: &str, measure: Measure, stream: &mut Stream) -> Result<(), String> {
        // A difference of frequencies is no difference of periods.
        let difference = Measure { takes_frequency: false, ..measure };
        let turns = (self.any_direction, self.any_heading);
        match (&self.uniform, &self.spread, &self.sigma, self.relative_sigma, self.turn_sigma, turns) {
            (Some([low, high]), None, None, None, None, (false, false)) => {
                let (low, high) = (measure.read(low)?, measure.read(high)?);
                each_number(node, measure, &mut |_| low + (high - low) * stream.uniform())
            }
            (None, Some(spread), None, None, None, (false, false)) => {
                let spread = difference.read(spread)?;
                each_number(node, measure, &mut |value| value + spread * (2.0 * stream.uniform() - 1.0))
            }
            (None, None, Some(sigma), None, None, (false, false)) => {
                let sigma = difference.read(sigma)?;
                each_number(node, measure, &mut |value| value + sigma * stream.normal())
            }
            (None, None, None, Some(sigma), None, (false, false))
                if path.ends_with("inertia") && node.text().is_none() =>
            {
                stretch(node, &normals(stream).map(|normal| (1.0 + sigma.0 * normal).abs().sqrt()))
            }
            (None, None, None, Some(sigma), None, (false, false)) => {
                each_number(node, measure, &mut |value| value * (1.0 + sigma.0 * stream.normal()))
            }
            (None, None, None, None, Some(sigma), (false, false)) => {
                turn(node, UnitQuaternion::from_scaled_axis(normals(stream) * sigma.0))
            }
            (None, None, None, None, None, (true, false)) => {
                turn(node, UnitQuaternion::new_normalize(Quaternion::from_parts(stream.normal(), normals(stream))))
            }
            (None, None, None, None, None, (false, true)) => {
                turn(node, UnitQuaternion::from_axis_angle(&Vector3::z_axis(), TAU * stream.uniform()))
            }
            _ => Err(format!("needs one of {KINDS}")),
        }
    }
}

fn normals(stream: &mut Stream) -> Vector3<f64> {
    Vector3::from_fn(|_, _| stream.normal())
}

fn each_number(node: &mut Node, measure: Measure, draw: &mut impl FnMut(f64) -> f64) -> Result<(), String> {
    if let Value::List(items) = &mut node.value {
        return items.iter_mut().try_for_each(|item| each_number(item, measure, draw));
    }
    let nominal = node.read().map_err(|_| "is neither a number nor a list of numbers")?;
    // It may be an earlier draw, which is bare at any size.
    node.value = number(draw(Measure { largest_bare: None, ..measure }.read(&nominal)?));
    Ok(())
}

/// Scales the second moments of mass, as if the body were stretched.
fn stretch(node: &mut Node, factors: &Vector3<f64>) -> Result<(), String> {
    let Inertia(inertia) = node.read().map_err(|_| "is not an inertia")?;
    let moments =
        (Matrix3::identity() * (0.5 * inertia.trace()) - inertia).component_mul(&(factors * factors.transpose()));
    let stretched = Matrix3::identity() * moments.trace() - moments;
    let row = |row: usize| Node { value: list(stretched.column(row).as_slice(), node), origin: node.origin.clone() };
    node.value = Value::List((0..3).map(row).collect());
    Ok(())
}

fn turn(node: &mut Node, rotation: UnitQuaternion<f64>) -> Result<(), String> {
    node.value = if let Ok(vector) = node.read::<[Quantity; 3]>() {
        list((rotation * Vector3::from(vector.map(|part| part.value))).as_slice(), node)
    } else {
        let Attitude(attitude) = node.read().map_err(|_| "is neither a vector nor an attitude")?;
        list((attitude * rotation).coords.as_slice(), node)
    };
    Ok(())
}

/// With every digit, so that the run's scenario repeats it.
fn number(value: f64) -> Value {
    Value::Scalar(format!("{value:?}"))
}

fn list(values: &[f64], place: &Node) -> Value {
    Value::List(values.iter().map(|&value| Node { value: number(value), origin: place.origin.clone() }).collect())
}
