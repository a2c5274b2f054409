//! One body in motion capture, with its IMU if it has one, and its motion as far as its bearing allows.

use astrobed_gnc::attitude::tilt;
use astrobed_gnc::mocap::{
    Blindness, Frame, ImuFault, ImuFusion, ImuTuning, Kinematics, MocapFilter, Reading, Sighting, Tuning,
};
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_scenario::Bearing;
use astrobed_scenario::table::{Imu, Table};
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
    imu: Option<ImuFusion>,
    body: Body,
    /// Among the bodies on its topic.
    name: Option<String>,
    /// What was wrong with the latest message of the cameras, and of the IMU.
    complaints: [Option<String>; 2],
    mounting: Mounting,
    bearing: Bearing,
    scatter: Scatter,
    /// As the cameras gave it.
    latest: Option<Isometry3<f64>>,
    /// The cameras' own, on the latest frame.
    pub stamp: i64,
}

impl Tracker {
    pub fn new(table: &Table, body: Body, bearing: Bearing) -> Self {
        let (mocap, mounting) = (&table.mocap, Mounting::new(&table.mocap, body));
        let tuning = Tuning {
            position_sigma: mocap.position_sigma.0,
            attitude_sigma: mocap.attitude_sigma.0,
            latency: mocap.latency.into(),
            stale_after: mocap.stale_after.into(),
            body_in_marker: mounting.marker.inverse(),
            is_pinned: matches!(bearing, Bearing::Spherical { .. }),
        };
        let imu_tuning = |imu: &Imu| ImuTuning {
            rate_sigma: imu.rate_sigma.0,
            acceleration_sigma: imu.acceleration_sigma.0,
            latency: imu.latency.into(),
            longest_dropout: imu.longest_dropout.into(),
            imu_in_body: imu.mounting.pose(),
        };
        let (imu, hardware) = (table.imu.as_ref().filter(|_| body == Body::Vehicle), table.hardware.as_ref());
        Self {
            filter: MocapFilter::new(tuning),
            imu: imu.map(|imu| ImuFusion::new(imu_tuning(imu), tuning)),
            name: hardware.and_then(|it| if body == Body::Vehicle { &it.mocap_body } else { &it.target_body }.clone()),
            complaints: Default::default(),
            scatter: Scatter::new(mocap.position_sigma.0),
            latest: None,
            stamp: 0,
            body,
            mounting,
            bearing,
        }
    }

    /// An IMU that has disagreed with the cameras gets no second chance while the vehicle `is_live`.
    pub fn see(&mut self, now: Nanos, kind: PoseType, cdr: &[u8], is_live: bool) -> Result<Option<Sighting>, String> {
        let read = kind.read(cdr, self.body, self.name.as_deref());
        self.complaints[0] = read.as_ref().err().cloned();
        let (stamp, pose) = read?;
        (self.stamp, self.latest) = (stamp, Some(pose));
        self.scatter.see(pose.translation.vector);
        let sighting =
            self.filter.sight(Frame { stamp, arrival: seconds(now), pose: self.mounting.upright_pose(&pose) });
        if let Some((imu, sighting)) = self.imu.as_mut().zip(sighting) {
            imu.correct(seconds(now), &sighting, !is_live);
        }
        Ok(sighting.filter(|_| !self.imu.as_ref().is_some_and(|imu| imu.doubts_cameras(seconds(now)))))
    }

    pub fn sense(&mut self, now: Nanos, cdr: &[u8]) -> Result<(), String> {
        let read = crate::imu::read(cdr);
        self.complaints[1] = read.as_ref().err().cloned();
        let (stamp, reading) = read?;
        self.imu.iter_mut().for_each(|imu| imu.sense(stamp, seconds(now), reading));
        Ok(())
    }

    /// Gives the IMU's biases, if it has one, or says why that could not carry it through a dropout.
    pub fn check_imu(&self, now: Nanos) -> Result<Option<Reading>, Breach> {
        self.imu.as_ref().map(|imu| imu.biases(seconds(now))).transpose().map_err(|fault| {
            Rule::Imu.broken(match (fault, &self.complaints[1]) {
                (ImuFault::Silent, Some(complaint)) => format!("the IMU's messages cannot be used: {complaint}"),
                (ImuFault::Silent, None) => "no fresh reading of the IMU comes".to_owned(),
                (ImuFault::Learning, _) => "the IMU's biases are still being learnt".to_owned(),
                (ImuFault::Disagrees, _) => "the IMU disagrees with the cameras; check imu.mounting, its two sigmas, \
                                             and that it gives rad/s and m/s² with gravity"
                    .to_owned(),
            })
        })
    }

    /// Whether only the IMU gives an estimate.
    pub fn is_in_dropout(&self, now: Nanos) -> bool {
        self.imu.is_some() && self.filter.estimate(seconds(now), 0.0).is_err() && self.estimate(now, 0).is_ok()
    }

    /// The breach of being blind so.
    pub fn unseen(&self, now: Nanos, blindness: Blindness) -> Breach {
        let body = if self.body == Body::Vehicle { "vehicle" } else { "target" };
        let mut breach = match blindness {
            Blindness::Silent => Rule::MocapStale.broken(format!("no fresh pose of the {body} comes")),
            Blindness::Settling => Rule::MocapStale.broken(format!("poses of the {body} have only just begun")),
            Blindness::Frozen => Rule::MocapFrozen.broken(format!("the {body}'s pose repeats")),
            Blindness::Jumping => Rule::MocapJumping.broken(format!("the {body}'s pose has jumped")),
        };
        let of_imu = match self.check_imu(now) {
            Ok(biases) => biases.map(|_| "the IMU has stood in for all of imu.longest_dropout".to_owned()),
            Err(fault) => Some(fault.cause),
        };
        self.complaints[0].iter().chain(&of_imu).for_each(|words| breach.cause += &format!("; {words}"));
        breach
    }

    fn estimate(&self, now: Nanos, lead: Nanos) -> Result<Kinematics, Blindness> {
        let seen = self.filter.estimate(seconds(now), seconds(lead));
        self.imu.as_ref().map_or(seen, |imu| imu.estimate(seconds(now), seconds(lead), seen))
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
    pub fn measured(&self, now: Nanos) -> Result<Kinematics, Breach> {
        self.estimate(now, 0).map_err(|blindness| self.unseen(now, blindness))
    }

    /// At `lead` after `now`, without the noise in what the bearing holds still.
    pub fn motion(&self, now: Nanos, lead: Nanos) -> Result<Motion, Blindness> {
        let Kinematics { position, velocity, attitude, rate } = self.estimate(now, lead)?;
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
