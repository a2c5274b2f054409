//! What a report shows, as plain data. Times are seconds of simulated time.

mod bundle;
mod detail;
mod envelope;
mod floor;
mod html;
mod packing;
mod route;
mod spool;
mod track;

use astrobed_results::CheckResult;
use serde::Serialize;

pub use envelope::Envelope;
pub use floor::{Floor, FloorVehicle, Nozzle};
pub use html::Markup;
pub(crate) use html::escaped;
pub use route::Route;
pub use track::{Pose, Sample, Track};

#[derive(Debug, Clone, Default)]
pub struct Page {
    pub title: String,
    pub description: String,
    pub verdict: Verdict,
    pub warnings: Vec<String>,
    /// Names and values, such as the seed and the version.
    pub facts: Vec<(String, String)>,
    pub checks: Vec<CheckRow>,
    pub tables: Vec<Table>,
    /// What follows the tables.
    pub sections: Vec<Markup>,
    /// Drawn together, seen from above.
    pub routes: Vec<Route>,
    pub phases: Vec<PhaseSpan>,
    /// Times that every plot marks, each with a few words.
    pub events: Vec<(f64, String)>,
    pub plots: Vec<Plot>,
    pub playback: Playback,
    pub floor: Option<Floor>,
    /// The resolved scenario's text, or nothing.
    pub scenario: String,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub enum Verdict {
    Passed,
    #[default]
    Failed,
    /// For this reason, which is no check.
    FailedFor(String),
    /// The run did not reach its end, for this reason.
    Incomplete(String),
    /// Nothing is judged: what kind of page it is, and a word on it.
    Neutral(&'static str, String),
}

#[derive(Debug, Clone)]
pub struct CheckRow {
    pub name: String,
    pub description: String,
    pub value: String,
    pub limit: String,
    pub window: String,
    pub passed: bool,
    pub worst: Option<Worst>,
}

/// Where a check's row leads.
#[derive(Debug, Clone, Copy)]
pub enum Worst {
    Time(f64),
    Run(u64),
}

#[derive(Debug, Clone)]
pub struct Table {
    pub title: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

#[derive(Debug, Clone, Serialize)]
pub struct PhaseSpan {
    pub name: String,
    pub start: f64,
    pub end: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct Plot {
    /// The heading of the section that holds the plot.
    pub group: String,
    pub title: String,
    pub unit: String,
    pub logarithmic: bool,
    pub series: Vec<Series>,
    pub limits: Vec<Limit>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Series {
    pub name: String,
    pub stroke: Stroke,
    pub points: Envelope,
}

/// A band and a dashed line take the colour of the solid one before them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Stroke {
    Solid,
    Dashed,
    BandFloor,
    /// Shaded down to the series before it.
    BandCeiling,
}

/// A level drawn from `start` to `end`, which may be one time. Limits with one label share an entry in the legend.
#[derive(Debug, Clone, Serialize)]
pub struct Limit {
    pub label: String,
    /// The name of the check that sets it.
    pub check: Option<String>,
    pub value: f64,
    pub start: f64,
    pub end: f64,
}

impl Limit {
    /// In a unit of this size. A check that judged nothing has none.
    pub fn of_check(check: &CheckResult, unit_size: f64) -> Option<Self> {
        let ([start, end], value) = (check.judged?, check.limit / unit_size);
        Some(Self { label: check.label(), check: Some(check.name.clone()), value, start, end })
    }
}

/// The 3-D scene. Its colours are CSS colours, seen against a dark sky.
#[derive(Debug, Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Playback {
    pub solids: Vec<Solid>,
    pub body_arrows: Vec<Arrow>,
    pub inertial_arrows: Vec<InertialArrow>,
    /// Drawn on a sphere round the vehicle.
    pub cones: Vec<Cone>,
    pub target: Option<Target>,
    /// On a table, the Sun only lights the scene and is not drawn.
    pub is_indoors: bool,
    pub samples: Track,
}

/// A second body, in its own axes.
#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Target {
    pub solids: Vec<Solid>,
    /// The keep-out's half sizes along x, y and z.
    pub keep_out: [f64; 3],
    /// Whether it is an elliptic cylinder along x, and not a sphere.
    pub is_cylinder: bool,
    /// From the hover point to the docking point.
    pub corridor: [[f64; 3]; 2],
}

#[derive(Debug, Clone, Serialize)]
pub struct Solid {
    /// The index in [`Sample::frames`] of the frame that carries it, and in which `center` and `attitude` are given.
    pub frame: usize,
    pub shape: Shape,
    pub center: [f64; 3],
    pub attitude: [f64; 4],
    pub color: String,
}

#[derive(Debug, Clone, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Shape {
    Box {
        size: [f64; 3],
    },
    /// Along its own z axis.
    Cylinder {
        radius: f64,
        length: f64,
    },
}

/// A direction fixed in one of the vehicle's frames.
#[derive(Debug, Clone, Serialize)]
pub struct Arrow {
    pub name: String,
    pub frame: usize,
    pub direction: [f64; 3],
    pub color: String,
}

/// An inertial cone, with the paths of the hub's axes that it concerns.
#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Cone {
    pub name: String,
    pub direction: [f64; 3],
    pub half_angle: f64,
    /// Whether the axes must keep out of it, or one of them within.
    pub keep_out: bool,
    pub body_axes: Vec<[f64; 3]>,
}

/// A direction fixed in inertial space.
#[derive(Debug, Clone, Serialize)]
pub struct InertialArrow {
    pub name: String,
    pub direction: [f64; 3],
    pub color: String,
}
