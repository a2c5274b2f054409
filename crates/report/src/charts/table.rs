//! The plots of a table on a spherical bearing.

use astrobed_testbed::results::Metric;
use astrobed_testbed::scenario::Scenario;
use astrobed_testbed::scenario::units::Unit;
use astrobed_testbed::topics::Topic;

use super::Chart;

const GROUP: &str = "Table";

pub fn charts(scenario: &Scenario) -> Vec<Chart> {
    if scenario.environment.max_tilt().is_none() {
        return Vec::new();
    }
    let offset = |title| Chart::new(GROUP, title, Unit::MICROMETRE, Topic::CenterOfMass);
    vec![
        Chart::of_metric(GROUP, Metric::Tilt, Topic::Odometry),
        offset("Estimated centre of mass, from the centre of rotation")
            .vector(|view| Some(view.bus.center_of_mass.get()?.estimate.position)),
        offset("The estimator's own standard deviation")
            .vector(|view| Some(view.bus.center_of_mass.get()?.estimate.covariance.diagonal().map(f64::sqrt)))
            .logarithmic(),
        offset("Error of the estimate, if the scenario's vehicle is the true one")
            .line("error", |view| Metric::CenterOfMassError.value(view))
            .checked_by(Metric::CenterOfMassError)
            .logarithmic(),
    ]
}
