//! The plots of slews.

use astrobed_document::units::Unit;
use astrobed_messages::Topic;
use astrobed_scenario::Metric;
use astrobed_scenario::Mission;

use super::Chart;

const GROUP: &str = "Slews";

pub fn charts(mission: &Mission) -> Vec<Chart> {
    let clearance = Chart::new(GROUP, "Clearance from each cone", Unit::DEGREE, Topic::Odometry);
    let clearance = mission
        .cones
        .names()
        .enumerate()
        .fold(clearance, |chart, (cone, name)| chart.line(&name, move |view| view.clearance_from(cone)));
    let names = mission.vehicle.joint_names().into_iter().enumerate();
    let flexing =
        names.rev().take(mission.vehicle.panels.len()).rev().fold(
            Chart::new(GROUP, "Bending of the panels", Unit::DEGREE, Topic::JointStates),
            |chart, (joint, name)| chart.line(&name, move |view| Some(view.bus.joint_states()?.angles[joint])),
        );
    vec![
        clearance.checked_by(Metric::ConeClearance),
        Chart::of_metric(GROUP, Metric::GoalError, Topic::Goal).logarithmic(),
        flexing,
    ]
}
