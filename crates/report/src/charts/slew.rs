//! The plots of slews.

use astrobed_testbed::results::Metric;
use astrobed_testbed::scenario::Scenario;
use astrobed_testbed::scenario::units::Unit;
use astrobed_testbed::topics::Topic;

use super::Chart;

const GROUP: &str = "Slews";

pub fn charts(scenario: &Scenario) -> Vec<Chart> {
    let clearance = Chart::new(GROUP, "Clearance from each cone", Unit::DEGREE, Topic::Odometry);
    let clearance = scenario
        .cones
        .names()
        .enumerate()
        .fold(clearance, |chart, (cone, name)| chart.line(&name, move |view| view.clearance_from(cone)));
    let names = scenario.vehicle.joint_names().into_iter().enumerate();
    let flexing =
        names.rev().take(scenario.vehicle.panels.len()).rev().fold(
            Chart::new(GROUP, "Bending of the panels", Unit::DEGREE, Topic::JointStates),
            |chart, (joint, name)| chart.line(&name, move |view| Some(view.bus.joint_states.get()?.angles[joint])),
        );
    vec![
        clearance.checked_by(Metric::ConeClearance),
        Chart::of_metric(GROUP, Metric::GoalError, Topic::Goal).logarithmic(),
        flexing,
    ]
}
