//! Lines in metres, which a live viewer draws.

pub use astrobed_messages::CENTERED_FRAME;
use astrobed_scenario::Vehicle;
use nalgebra::Vector3;

const PATH_POINTS: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    KeepOut,
    KeepIn,
    /// An axis of the body that a cone concerns.
    BodyAxis,
    Target,
    Plan,
    Thrust,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Lines {
    pub name: String,
    pub meaning: Meaning,
    pub frame: &'static str,
    pub segments: Vec<[Vector3<f64>; 2]>,
}

impl Lines {
    pub fn new(name: &str, meaning: Meaning, frame: &'static str, segments: Vec<[Vector3<f64>; 2]>) -> Self {
        Self { name: name.to_owned(), meaning, frame, segments }
    }
}

/// The length of what has none of its own, such as a cone.
pub fn scale(vehicle: &Vehicle) -> f64 {
    1.5 * vehicle.hub.cuboid().size.get().max()
}

/// A curve between two times, as straight segments.
pub fn path(start: f64, end: f64, at: impl Fn(f64) -> Vector3<f64>) -> Vec<[Vector3<f64>; 2]> {
    let point = |index: usize| at(start + (end - start) * index as f64 / PATH_POINTS as f64);
    (0..if end > start { PATH_POINTS } else { 0 }).map(|index| [point(index), point(index + 1)]).collect()
}
