//! Our simulator beside a table's measurements.
//!
//! Nothing pulls a free-flyer's model back to the truth, so even a good one would soon be far away. It therefore starts
//! again from the measured motion every few seconds, and is judged by how far it has strayed by then.

use std::fmt::{self, Display};

use astrobed_document::units::Unit;
use astrobed_gnc::attitude::rotation_angle;
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_messages::Odometry;
use serde::Serialize;

/// Long enough for a wrong thrust to stand out of the cameras' noise.
pub(crate) const HORIZON: Nanos = 2 * SECOND;

#[derive(Debug, Serialize)]
pub struct Prediction {
    /// The seconds from each start to its comparison.
    pub horizon: f64,
    pub starts: usize,
    pub position_error: Errors,
    pub attitude_error: Errors,
}

#[derive(Debug, Serialize)]
pub struct Errors {
    pub median: f64,
    pub worst: f64,
}

impl Errors {
    fn of(errors: impl Iterator<Item = f64>) -> Option<Self> {
        let mut errors: Vec<_> = errors.collect();
        errors.sort_by(f64::total_cmp);
        Some(Self { worst: *errors.last()?, median: errors[errors.len() / 2] })
    }
}

impl Prediction {
    /// Each of `ends` is the model's motion and the measured one. There is no prediction without any.
    pub(crate) fn of(ends: &[[Odometry; 2]]) -> Option<Self> {
        let angles = ends.iter().map(|[model, measured]| rotation_angle(&model.attitude, &measured.attitude));
        Some(Self {
            horizon: seconds(HORIZON),
            starts: ends.len(),
            position_error: Errors::of(
                ends.iter().map(|[model, measured]| (model.position - measured.position).norm()),
            )?,
            attitude_error: Errors::of(angles)?,
        })
    }
}

impl Display for Prediction {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { horizon, starts, position_error: position, attitude_error: attitude } = self;
        let shown = |distance: f64, angle| format!("{:.1} mm and {}", 1e3 * distance, Unit::DEGREE.show(angle));
        write!(
            out,
            "{horizon} s after each of {starts} starts from the measured motion, the model is off by {} at the median, and \
             {} at worst",
            shown(position.median, attitude.median),
            shown(position.worst, attitude.worst)
        )
    }
}
