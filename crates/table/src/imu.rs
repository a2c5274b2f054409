//! An IMU's readings as `sensor_msgs/Imu` has them, and the emulator's IMU.

use std::collections::VecDeque;

use astrobed_bag::msg::{self, Header, Time};
use astrobed_bag::{decode, encode};
use astrobed_gnc::mocap::Reading;
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::{Odometry, vector_in, vector_out};
use astrobed_scenario::Mission;
use astrobed_scenario::table::{EmulatedImu, Imu};
use astrobed_sim::plant::Motion;
use astrobed_sim::random::Stream;
use nalgebra::Vector3;

/// As the first entry of a covariance, it says that the message lacks that quantity.
const ABSENT: f64 = -1.0;

/// A message's stamp and reading. Its orientation is not used, since that is some other filter's guess.
pub(crate) fn read(cdr: &[u8]) -> Result<(i64, Reading), String> {
    let message: msg::Imu = decode(cdr).map_err(|error| error.to_string())?;
    let given = |field: &str, vector, covariance: [f64; 9]| match covariance[0] {
        ABSENT => Err(format!("{field} is marked as absent")),
        _ => vector_in(field, vector),
    };
    let reading = Reading {
        rate: given("angular_velocity", message.angular_velocity, message.angular_velocity_covariance)?,
        specific_force: given(
            "linear_acceleration",
            message.linear_acceleration,
            message.linear_acceleration_covariance,
        )?,
    };
    Ok((message.header.stamp.nanos(), reading))
}

/// Each reading is the mean over its period, as an IMU's own low-pass filter makes it.
pub(crate) struct ImuModel {
    stated: Imu,
    errors: EmulatedImu,
    gravity: Vector3<f64>,
    pub next_reading: Nanos,
    /// The motion of its place at the last reading.
    last: Odometry,
    /// Each with the time at which it is due.
    pub readings: VecDeque<(Nanos, Reading)>,
    noise: Stream,
}

impl ImuModel {
    pub fn new(mission: &Mission, start: &Motion) -> Option<Self> {
        let table = mission.table.as_ref()?;
        let (stated, errors) = (table.imu.clone()?, table.emulator.imu.clone());
        Some(Self {
            gravity: mission.environment.surroundings().bearing?.gravity(),
            next_reading: errors.period.0,
            last: Odometry::of(start).at_point(&stated.mounting.pose().translation.vector),
            readings: VecDeque::new(),
            noise: Stream::new(mission.seed, "emulator/imu"),
            stated,
            errors,
        })
    }

    /// Call it at `next_reading`.
    pub fn measure(&mut self, motion: &Motion, is_cut: bool) {
        let (mounting, period) = (self.stated.mounting.pose(), seconds(self.errors.period.0));
        let now = Odometry::of(motion).at_point(&mounting.translation.vector);
        let before = std::mem::replace(&mut self.last, now);
        let rate = (before.attitude.inverse() * now.attitude).scaled_axis() / period;
        let felt = (now.velocity() - before.velocity()) / period - self.gravity;
        let force = before.attitude.nlerp(&now.attitude, 0.5).inverse() * felt;
        let mut read = |value: Vector3<f64>, bias: Vector3<f64>, sigma: f64| {
            let noise = Vector3::from_fn(|_, _| sigma * self.noise.normal());
            mounting.rotation.inverse() * value * (1.0 + self.errors.scale_error.0) + bias + noise
        };
        let reading = Reading {
            rate: read(rate, self.errors.rate_bias.get(), self.stated.rate_sigma.0),
            specific_force: read(force, self.errors.acceleration_bias.get(), self.stated.acceleration_sigma.0),
        };
        self.readings.extend((!is_cut).then_some((self.next_reading + self.stated.latency.0, reading)));
        self.next_reading += self.errors.period.0;
    }

    /// The message of a reading that is due at `now`. It is stamped as it was taken, on a clock that read `epoch` at 0.
    pub fn take(&mut self, now: Nanos, epoch: i64) -> Option<Vec<u8>> {
        let (due, reading) = *self.readings.front().filter(|(due, _)| *due <= now)?;
        self.readings.pop_front();
        let mut message = msg::Imu {
            header: Header { stamp: Time::from_nanos(epoch + due - self.stated.latency.0), frame_id: "imu".to_owned() },
            angular_velocity: vector_out(&reading.rate),
            linear_acceleration: vector_out(&reading.specific_force),
            ..msg::Imu::default()
        };
        message.orientation_covariance[0] = ABSENT;
        let mut cdr = Vec::new();
        encode(&message, &mut cdr);
        Some(cdr)
    }
}
