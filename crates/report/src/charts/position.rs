//! The plots of a vehicle that moves from place to place.

use astrobed_document::units::Unit;
use astrobed_messages::Topic;
use astrobed_results::View;
use astrobed_scenario::{Guidance, Metric, Mission};

use super::Chart;

const GROUP: &str = "Position";

pub fn charts(mission: &Mission) -> Vec<Chart> {
    let (is_flat, goes) =
        (mission.environment.is_flat_floor(), mission.phases.iter().any(|phase| phase.guidance == Guidance::Goto));
    if !is_flat && !goes && mission.believed.site.obstacles.is_empty() {
        return Vec::new();
    }
    let title = if mission.believed.site.is_in_orbit() { "Position in the Hill frame" } else { "Position" };
    let mut position = Chart::new(GROUP, title, Unit::si("m"), Topic::Odometry);
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate().take(if is_flat { 2 } else { 3 }) {
        let place = move |view: &View| Some(view.place()?[0][axis]);
        position =
            position.line(name, place).reference(name, move |view| Some(place(view)? - view.position_error()?[axis]));
    }
    let metric = |metric| Chart::of_metric(GROUP, metric, Topic::Odometry);
    vec![
        position,
        metric(Metric::PositionError).logarithmic(),
        metric(Metric::Speed),
        metric(Metric::ObstacleClearance),
    ]
}
