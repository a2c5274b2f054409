//! One body in motion capture, and its motion as far as its bearing allows.

use astrobed_gnc::mocap::{Blindness, Frame, Kinematics, MocapFilter, Tuning};
use astrobed_sim::plant::Motion;
use astrobed_testbed::scenario::Bearing;
use astrobed_testbed::scenario::table::Mocap;
use astrobed_testbed::time::{Nanos, seconds};
use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use crate::pose::{Body, Mounting, PoseType};

pub struct Tracker {
    pub filter: MocapFilter,
    mounting: Mounting,
    bearing: Bearing,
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
        Self { filter, mounting, bearing, stamp: 0 }
    }

    pub fn see(&mut self, now: Nanos, kind: PoseType, cdr: &[u8]) -> Result<(), String> {
        let (stamp, pose) = kind.read(cdr)?;
        self.filter.update(Frame { stamp, arrival: seconds(now), pose: self.mounting.upright_pose(&pose) });
        self.stamp = stamp;
        Ok(())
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
