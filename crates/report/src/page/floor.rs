//! A table's floor, seen from above. Lengths are in metres.

use serde::Serialize;

use super::{Envelope, Route};

#[derive(Debug, Clone, Serialize)]
pub struct Floor {
    /// The least x and y, and the greatest.
    pub fence: Option<[[f64; 2]; 2]>,
    /// Each one's x, y and radius.
    pub obstacles: Vec<[f64; 3]>,
    pub vehicles: Vec<FloorVehicle>,
}

#[derive(Debug, Clone, Serialize)]
pub struct FloorVehicle {
    pub name: String,
    /// Its boxes in its own axes, each as its centre's x and y and its sizes along them.
    pub boxes: Vec<[f64; 4]>,
    pub path: Route,
    pub plan: Route,
    /// Of its x, its y and its heading.
    pub pose: [Envelope; 3],
    pub nozzles: Vec<Nozzle>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Nozzle {
    pub position: [f64; 2],
    /// Of the force.
    pub direction: [f64; 2],
    /// Of its full thrust.
    pub share: Envelope,
}

impl Floor {
    pub(super) fn series(&self) -> impl Iterator<Item = &Envelope> {
        self.vehicles.iter().flat_map(|it| it.pose.iter().chain(it.nozzles.iter().map(|nozzle| &nozzle.share)))
    }
}
