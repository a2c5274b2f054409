//! The plots of the attitude filter and its sensors.

use std::f64::consts::PI;

use astrobed_document::units::Unit;
use astrobed_messages::Topic;
use astrobed_results::View;
use astrobed_scenario::Metric;

use super::Chart;

const GROUP: &str = "Attitude filter";
const DEGREE_PER_HOUR: Unit = Unit { symbol: "deg/h", si: "rad/s", size: PI / 180.0 / 3600.0 };

pub fn charts() -> Vec<Chart> {
    let expected_error = |view: &View| {
        let estimate = view.bus.attitude_estimate().filter(|estimate| estimate.has_attitude())?;
        Some(estimate.attitude_covariance.trace().sqrt())
    };
    vec![
        Chart::of_metric(GROUP, Metric::AttitudeFilterError, Topic::AttitudeEstimate)
            .line("Root mean square that the filter expects", expected_error)
            .logarithmic(),
        Chart::new(GROUP, "Estimated bias of the gyro", DEGREE_PER_HOUR, Topic::GyroBias)
            .vector(|view| Some(view.bus.gyro_bias()?.rate)),
        Chart::new(GROUP, "Star tracker has a fix", Unit::si(""), Topic::StarTracker)
            .line("fix", |view| Some(view.bus.star_tracker()?.has_attitude().into())),
        Chart::new(GROUP, "Sun sensors see the Sun", Unit::si(""), Topic::SunSensors)
            .line("seen", |view| Some((view.bus.sun_sensors()?.0.norm() > 0.0).into())),
    ]
}
