//! Poses as motion capture gives them: of a marker frame, in a room whose up may be y.

use std::f64::consts::FRAC_PI_2;

use astrobed_bag::msg::{self, Header, Time};
use astrobed_bag::{Message, decode, encode};
use astrobed_messages::{INERTIAL_FRAME, pose_in, pose_out};
use astrobed_scenario::table::{Mocap, UpAxis};
use nalgebra::{Isometry3, Vector3};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Body {
    Vehicle,
    Target,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PoseType {
    PoseStamped,
    /// Its twist is not used: drivers differ on its frame, and most just difference the pose.
    Odometry,
}

impl PoseType {
    pub const ALL: [Self; 2] = [Self::PoseStamped, Self::Odometry];

    pub fn name(self) -> &'static str {
        match self {
            Self::PoseStamped => msg::PoseStamped::NAME,
            Self::Odometry => msg::Odometry::NAME,
        }
    }

    /// A message's stamp and pose.
    pub(crate) fn read(self, cdr: &[u8]) -> Result<(i64, Isometry3<f64>), String> {
        let decoded = match self {
            Self::PoseStamped => decode(cdr).map(|message: msg::PoseStamped| (message.header, message.pose)),
            Self::Odometry => decode(cdr).map(|message: msg::Odometry| (message.header, message.pose.pose)),
        };
        let (header, pose) = decoded.map_err(|error| error.to_string())?;
        Ok((header.stamp.nanos(), pose_in(pose)?))
    }
}

pub(crate) fn pose_stamped(stamp: i64, pose: &Isometry3<f64>) -> Vec<u8> {
    let header = Header { stamp: Time::from_nanos(stamp), frame_id: INERTIAL_FRAME.to_owned() };
    let mut cdr = Vec::new();
    encode(&msg::PoseStamped { header, pose: pose_out(pose) }, &mut cdr);
    cdr
}

/// Between a body's pose and what the cameras say of it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mounting {
    upright: Isometry3<f64>,
    pub marker: Isometry3<f64>,
}

impl Mounting {
    pub fn new(mocap: &Mocap, body: Body) -> Self {
        let turn = if mocap.up_axis == UpAxis::Y { FRAC_PI_2 } else { 0.0 };
        let marker = if body == Body::Vehicle { mocap.marker } else { mocap.target_marker };
        Self { upright: Isometry3::rotation(Vector3::x() * turn), marker: marker.pose() }
    }

    /// Of the marker, with z up.
    pub(crate) fn upright_pose(&self, seen: &Isometry3<f64>) -> Isometry3<f64> {
        self.upright * seen * self.upright.inverse()
    }

    /// The same marker, in a room with the other up axis.
    pub(crate) fn with_other_up_axis(&self) -> Self {
        let turn = FRAC_PI_2 - self.upright.rotation.angle();
        Self { upright: Isometry3::rotation(Vector3::x() * turn), ..*self }
    }

    pub(crate) fn seen_pose(&self, body: &Isometry3<f64>) -> Isometry3<f64> {
        self.upright.inverse() * body * self.marker * self.upright
    }
}
