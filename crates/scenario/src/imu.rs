//! The IMU of a vehicle on a table, and the emulator's stand-in for it.

use astrobed_document::geometry::Vector;
use astrobed_document::units::{
    Acceleration, Fraction, Period, PositiveAcceleration, PositiveSpan, Rate, Span, SpeedLimit,
};
use astrobed_document::{Flaw, ensure};
use astrobed_gnc::time::SECOND;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::table::Marker;

/// It is fused with motion capture, and carries the estimate while the cameras drop out.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Imu {
    /// The IMU's frame, in the vehicle's.
    pub mounting: Marker,
    /// The noise of one reading, on each axis. Without it, 0.1 deg/s.
    pub rate_sigma: SpeedLimit,
    /// Without it, 0.02 m/s².
    pub acceleration_sigma: PositiveAcceleration,
    /// From a reading to its arrival.
    pub latency: Span,
    /// How much longer than `mocap.stale_after` the cameras may fail. Without it, 1 s.
    pub longest_dropout: PositiveSpan,
}

/// Its readings have the noise, the mounting and the latency that `imu` states.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct EmulatedImu {
    /// Between readings. Without it, 10 ms.
    pub period: Period,
    /// In the IMU's axes. Without it, [0.3, -0.2, 0.5] deg/s.
    pub rate_bias: Vector<Rate>,
    /// Without it, [0.05, -0.08, 0.1] m/s².
    pub acceleration_bias: Vector<Acceleration>,
    /// The share by which every axis reads too much. Without it, 0.01.
    pub scale_error: Fraction,
    /// The time after arming at which it falls silent.
    pub cut_after: Option<Span>,
}

impl Default for Imu {
    fn default() -> Self {
        Self {
            mounting: Marker::default(),
            rate_sigma: SpeedLimit(0.1_f64.to_radians()),
            acceleration_sigma: PositiveAcceleration(0.02),
            latency: Span(0),
            longest_dropout: PositiveSpan(SECOND),
        }
    }
}

impl Default for EmulatedImu {
    fn default() -> Self {
        Self {
            period: Period(SECOND / 100),
            rate_bias: Vector([0.3_f64, -0.2, 0.5].map(|degrees| Rate(degrees.to_radians()))),
            acceleration_bias: Vector([0.05, -0.08, 0.1].map(Acceleration)),
            scale_error: Fraction(0.01),
            cut_after: None,
        }
    }
}

impl Imu {
    pub(crate) fn check(&self) -> Result<(), Flaw> {
        ensure!(self.latency.0 <= SECOND / 10, "latency", "must be at most 0.1 s");
        ensure!(self.longest_dropout.0 <= 3 * SECOND, "longest_dropout", "must be at most 3 s, as an IMU drifts");
        Ok(())
    }
}
