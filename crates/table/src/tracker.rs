//! One body in motion capture, and its motion as far as its bearing allows.

use astrobed_gnc::attitude::tilt;
use astrobed_gnc::mocap::{Blindness, Frame, Kinematics, MocapFilter, Sighting, Tuning};
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_scenario::Bearing;
use astrobed_scenario::table::Mocap;
use astrobed_sim::plant::Motion;
use nalgebra::{Isometry3, Quaternion, UnitQuaternion, Vector3};

use crate::limits::WORST_LEVEL;
use crate::pose::{Body, Mounting, PoseType};
use crate::safety::{Breach, Rule};
use crate::scatter::Scatter;

/// A body this near to a height of zero stands on the floor (m).
const ON_THE_FLOOR: f64 = 0.03;

pub struct Tracker {
    pub filter: MocapFilter,
    mounting: Mounting,
    bearing: Bearing,
    scatter: Scatter,
    /// As the cameras gave it.
    latest: Option<Isometry3<f64>>,
    /// The cameras' own, on the latest frame.
    pub stamp: i64,
}

impl Tracker {
    pub fn new(mocap: &Mocap, body: Body, bearing: Bearing) -> Self {
        let mounting = Mounting::new(mocap, body);
        let filter = MocapFilter::new(Tuning {
            position_sigma: mocap.position_sigma.0,
            attitude_sigma: mocap.attitude_sigma.0,
            latency: mocap.latency.into(),
            stale_after: mocap.stale_after.into(),
            body_in_marker: mounting.marker.inverse(),
            is_pinned: matches!(bearing, Bearing::Spherical { .. }),
        });
        Self { filter, mounting, bearing, scatter: Scatter::new(mocap.position_sigma.0), latest: None, stamp: 0 }
    }

    pub fn see(&mut self, now: Nanos, kind: PoseType, cdr: &[u8]) -> Result<Option<Sighting>, String> {
        let (stamp, pose) = kind.read(cdr)?;
        (self.stamp, self.latest) = (stamp, Some(pose));
        self.scatter.see(pose.translation.vector);
        Ok(self.filter.sight(Frame { stamp, arrival: seconds(now), pose: self.mounting.upright_pose(&pose) }))
    }

    /// Whether the poses can be of a floor with the stated axes, in metres. It needs no estimate.
    ///
    /// A height alone proves nothing, because a room's origin may be anywhere.
    pub fn check_plausible(&self) -> Result<(), Breach> {
        let (Bearing::Flat { .. }, Some(seen)) = (self.bearing, &self.latest) else { return Ok(()) };
        self.scatter.check()?;
        let body = |mounting: Mounting| mounting.upright_pose(seen) * mounting.marker.inverse();
        let (height, otherwise) = (body(self.mounting).translation.z, body(self.mounting.with_other_up_axis()));
        let fits_otherwise = otherwise.translation.z.abs() < ON_THE_FLOOR && tilt(&otherwise.rotation) < WORST_LEVEL;
        Rule::NotLevel.require(height.abs() < 2.0 * ON_THE_FLOOR || !fits_otherwise, || {
            format!(
                "it seems to be at a height of {height:.3} m, and would be on the floor with the other mocap.up_axis; \
                 change that, or add the height to mocap.marker.position"
            )
        })
    }

    /// In all six degrees of freedom, so that a wrong up axis or marker shows.
    pub fn measured(&self, now: Nanos) -> Result<Kinematics, Blindness> {
        self.filter.estimate(seconds(now), 0.0)
    }

    /// At `lead` after `now`, without the noise in what the bearing holds still.
    pub fn motion(&self, now: Nanos, lead: Nanos) -> Result<Motion, Blindness> {
        let Kinematics { position, velocity, attitude, rate } = self.filter.estimate(seconds(now), seconds(lead))?;
        let level = |vector: Vector3<f64>| vector.xy().push(0.0);
        Ok(match self.bearing {
            Bearing::Flat { .. } => Motion {
                position: level(position),
                velocity: level(velocity),
                attitude: UnitQuaternion::try_new(Quaternion::new(attitude.w, 0.0, 0.0, attitude.k), 0.0)
                    .unwrap_or_default(),
                rate: Vector3::z() * rate.z,
            },
            Bearing::Spherical { .. } => Motion { attitude, rate, ..Motion::default() },
        })
    }
}
