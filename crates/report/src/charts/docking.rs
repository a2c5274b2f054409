//! The plots of flight near a target.

use astrobed_document::units::Unit;
use astrobed_messages::{DockingStage, Topic};
use astrobed_results::View;
use astrobed_scenario::Metric;

use super::Chart;

const GROUP: &str = "Docking";

pub fn charts() -> Vec<Chart> {
    let metric = |metric| Chart::of_metric(GROUP, metric, Topic::TargetOdometry);
    let stage = |view: &View| {
        let status = view.bus.docking_status()?;
        DockingStage::OURS.iter().position(|stage| Some(stage) == status.stage.as_ref()).map(|index| index as f64 + 1.0)
    };
    let thrust = |view: &View| Some(view.thrust_load()?.force.norm());
    vec![
        metric(Metric::DockingDistance).logarithmic(),
        metric(Metric::DockingSpeed).logarithmic(),
        metric(Metric::KeepOutClearance),
        metric(Metric::DockingMisalignment).logarithmic(),
        Chart::new(GROUP, "Position in the target's frame", Unit::si("m"), Topic::TargetOdometry)
            .vector(|view| Some(view.seen_from_target()?.0)),
        Chart::new(
            GROUP,
            "Stage: 1 approach, 2 hover, 3 descent, 4 docked, 5 retreat",
            Unit::si(""),
            Topic::DockingStatus,
        )
        .line("stage", stage),
        Chart::new(GROUP, "Net thrust", Unit::si("N"), Topic::TargetOdometry).line("thrust", thrust),
    ]
}
