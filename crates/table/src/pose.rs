//! Poses as motion capture gives them: of a marker frame, in a room whose up may be y.

use std::f64::consts::FRAC_PI_2;

use astrobed_bag::msg::{self, Header, Time};
use astrobed_bag::{Message, decode, encode};
use astrobed_messages::{INERTIAL_FRAME, pose_in, pose_out};
use astrobed_scenario::table::{Mocap, UpAxis};
use nalgebra::{Isometry3, Vector3};

use crate::bodies::{NamedPoseArray, RigidBodies};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Body {
    Vehicle,
    Target,
}

impl Body {
    /// The key that has its name among several bodies.
    fn key(self) -> &'static str {
        match self {
            Self::Vehicle => "table.hardware.mocap_body",
            Self::Target => "table.hardware.target_body",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PoseType {
    PoseStamped,
    /// Its twist is not used: drivers differ on its frame, and most just difference the pose.
    Odometry,
    RigidBodies,
    NamedPoseArray,
}

impl PoseType {
    pub const ALL: [Self; 4] = [Self::PoseStamped, Self::Odometry, Self::RigidBodies, Self::NamedPoseArray];

    pub fn name(self) -> &'static str {
        match self {
            Self::PoseStamped => msg::PoseStamped::NAME,
            Self::Odometry => msg::Odometry::NAME,
            Self::RigidBodies => RigidBodies::NAME,
            Self::NamedPoseArray => NamedPoseArray::NAME,
        }
    }

    pub fn named(type_name: &str) -> Option<Self> {
        // mocap4r2's package was renamed in 2024, with no other change to this message.
        let renamed = (type_name == "mocap_msgs/msg/RigidBodies").then_some(Self::RigidBodies);
        Self::ALL.into_iter().find(|kind| kind.name() == type_name).or(renamed)
    }

    /// A message's stamp, and the pose of the body that is `called` so if it has several.
    pub(crate) fn read(self, cdr: &[u8], body: Body, called: Option<&str>) -> Result<(i64, Isometry3<f64>), String> {
        let key = body.key();
        let only = |pose| match called {
            None => Ok(pose),
            Some(_) => Err(format!("a {} names no bodies, so leave out {key}", self.name())),
        };
        let decoded = match self {
            Self::PoseStamped => decode(cdr).map(|message: msg::PoseStamped| (message.header, only(message.pose))),
            Self::Odometry => decode(cdr).map(|message: msg::Odometry| (message.header, only(message.pose.pose))),
            Self::RigidBodies => decode(cdr).map(|RigidBodies { header, rigidbodies, .. }| {
                (header, pick(rigidbodies.iter().map(|body| (&*body.rigid_body_name, &body.pose)), key, called))
            }),
            Self::NamedPoseArray => decode(cdr).map(|NamedPoseArray { header, poses }| {
                (header, pick(poses.iter().map(|body| (&*body.name, &body.pose)), key, called))
            }),
        };
        let (header, pose) = decoded.map_err(|error| error.to_string())?;
        Ok((header.stamp.nanos(), pose_in(pose?)?))
    }
}

/// Even a body that is alone must be named, or another would be taken for it while it is hidden.
fn pick<'a>(
    bodies: impl Iterator<Item = (&'a str, &'a msg::Pose)> + Clone,
    key: &str,
    called: Option<&str>,
) -> Result<msg::Pose, String> {
    let mut matching = bodies.clone().filter(|(name, _)| Some(*name) == called);
    let seen = || {
        let names: Vec<_> = bodies.clone().map(|(name, _)| format!("`{}`", name.escape_debug())).collect();
        format!("the cameras see {}", if names.is_empty() { "none".to_owned() } else { names.join(", ") })
    };
    match (called, matching.next(), matching.next()) {
        (_, Some((_, pose)), None) => Ok(pose.clone()),
        (None, ..) => Err(format!("{key} is missing, and must name one of the bodies: {}", seen())),
        (Some(name), None, _) => Err(format!("{key} is `{name}`, and no body is called so: {}", seen())),
        (Some(name), ..) => Err(format!("{key} is `{name}`, and several bodies are called so")),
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
