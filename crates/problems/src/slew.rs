//! A slew problem as a file, in YAML or JSON.

use std::path::Path;

use astrobed_gnc::slew::{self, Problem};
use nalgebra::Vector3;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::{check_version, parse};
use astrobed_document::geometry::{Attitude, Direction, Inertia, Vector};
use astrobed_document::units::{
    Measure, Momentum, PositiveMomentum, PositiveTorque, Quantity, Rate, Separation, SpeedLimit,
};
use astrobed_document::{InputError, Node, Value};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ProblemFile {
    version: Option<u64>,
    #[serde(rename = "name")]
    _name: Option<String>,
    inertia: Inertia,
    start: State,
    goal: State,
    objective: Objective,
    duration: Option<Quantity>,
    #[serde(default)]
    keep_out: Vec<KeepOut>,
    #[serde(default)]
    keep_in: Vec<KeepIn>,
    #[serde(default)]
    margin: Separation,
    /// One number or three, so read apart.
    #[serde(rename = "torque_limit")]
    _torque_limit: Option<IgnoredAny>,
    rate_limit: Option<SpeedLimit>,
    #[serde(default)]
    wheels: Vec<Wheel>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Objective {
    Time,
    Effort,
    Energy,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct State {
    attitude: Attitude,
    #[serde(default)]
    rate: Vector<Rate>,
}

/// A cone that a body axis must stay out of.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct KeepOut {
    body_axis: Direction,
    /// Inertial.
    direction: Direction,
    half_angle: Separation,
}

/// A cone that must always hold at least one of some body axes.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct KeepIn {
    body_axes: Vec<Direction>,
    /// Inertial.
    direction: Direction,
    half_angle: Separation,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Wheel {
    axis: Direction,
    #[serde(default)]
    momentum: Momentum,
    max_momentum: Option<PositiveMomentum>,
    max_torque: Option<PositiveTorque>,
}

impl State {
    fn get(&self) -> slew::State {
        slew::State { attitude: self.attitude.0, rate: self.rate.get() }
    }
}

impl KeepOut {
    fn get(&self) -> slew::KeepOut {
        slew::KeepOut { body_axis: self.body_axis.0, direction: self.direction.0, half_angle: self.half_angle.0 }
    }
}

impl KeepIn {
    fn get(&self) -> slew::KeepIn {
        let body_axes = self.body_axes.iter().map(|axis| axis.0).collect();
        slew::KeepIn { body_axes, direction: self.direction.0, half_angle: self.half_angle.0 }
    }
}

impl Wheel {
    fn get(&self) -> slew::Wheel {
        let (max_momentum, max_torque) = (or_unlimited(self.max_momentum), or_unlimited(self.max_torque));
        slew::Wheel { axis: self.axis.0, momentum: self.momentum.0, max_momentum, max_torque }
    }
}

fn or_unlimited(limit: Option<impl Into<f64>>) -> f64 {
    limit.map_or(f64::INFINITY, Into::into)
}

pub fn load(path: &Path) -> Result<Problem, InputError> {
    read(&parse(path)?)
}

pub fn read(tree: &Node) -> Result<Problem, InputError> {
    let file: ProblemFile = tree.read()?;
    check_version(tree, file.version)?;
    if let Some(index) = file.keep_in.iter().position(|cone| cone.body_axes.is_empty()) {
        return Err(tree.error(&format!("keep_in.{index}.body_axes"), "needs at least one axis"));
    }
    let problem = Problem {
        inertia: file.inertia.0,
        start: file.start.get(),
        goal: file.goal.get(),
        keep_out: file.keep_out.iter().map(KeepOut::get).collect(),
        keep_in: file.keep_in.iter().map(KeepIn::get).collect(),
        margin: file.margin.0,
        torque_limit: torque_limit(tree).map_err(|error| error.under("torque_limit"))?,
        rate_limit: or_unlimited(file.rate_limit),
        wheels: file.wheels.iter().map(Wheel::get).collect(),
        objective: objective(&file).map_err(|cause| tree.error("duration", cause))?,
        squares_torque: matches!(file.objective, Objective::Energy),
    };
    if !problem.wheels.is_empty() && problem.wheel_shares().is_none() {
        return Err(tree.error("wheels", "need three axes that are not in one plane"));
    }
    problem.flaw().map_or(Ok(problem), |flaw| Err(tree.error("objective", flaw)))
}

fn torque_limit(tree: &Node) -> Result<Vector3<f64>, InputError> {
    match tree.get("torque_limit") {
        Some(node @ Node { value: Value::List(_), .. }) => Ok(node.read::<Vector<PositiveTorque>>()?.get()),
        node => Ok(Vector3::repeat(or_unlimited(node.map(Node::read::<PositiveTorque>).transpose()?))),
    }
}

fn objective(file: &ProblemFile) -> Result<slew::Objective, String> {
    match (&file.objective, file.duration.as_ref().map(|duration| Measure::of("s").read(duration)).transpose()?) {
        (Objective::Time, None) => Ok(slew::Objective::Time),
        (Objective::Time, Some(_)) => Err("is what `objective: time` finds: remove it, or ask for `effort`".into()),
        (Objective::Effort, None) => Err("is missing: `objective: effort` needs it".into()),
        (Objective::Energy, None) => Err("is missing: `objective: energy` needs it".into()),
        (_, Some(duration)) if duration > 0.0 => Ok(slew::Objective::Effort { duration }),
        (_, Some(duration)) => Err(format!("must be above 0, and is {duration} s")),
    }
}
