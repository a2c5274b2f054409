//! The cameras' messages in a bag, read as the bridge read them.

use astrobed_scenario::table::Table;
use nalgebra::Isometry3;

use crate::pose::{Body, Mounting, PoseType};

/// The cameras' stamp and the pose of the vehicle's body, with z up. There is none in a message that the bridge refused.
pub fn recorded_pose(table: &Table, type_name: &str, cdr: &[u8]) -> Option<(i64, Isometry3<f64>)> {
    let called = table.hardware.as_ref().and_then(|hardware| hardware.mocap_body.as_deref());
    let (stamp, seen) = PoseType::named(type_name)?.read(cdr, Body::Vehicle, called).ok()?;
    let mounting = Mounting::new(&table.mocap, Body::Vehicle);
    Some((stamp, mounting.upright_pose(&seen) * mounting.marker.inverse()))
}
