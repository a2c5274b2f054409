//! The plots of a table on a spherical bearing.

use astrobed_document::units::Unit;
use astrobed_messages::Topic;
use astrobed_scenario::Metric;
use astrobed_scenario::Mission;

use super::Chart;

const GROUP: &str = "Table";

pub fn charts(mission: &Mission) -> Vec<Chart> {
    if mission.environment.max_tilt().is_none() {
        return Vec::new();
    }
    let offset = |title| Chart::new(GROUP, title, Unit::MICROMETRE, Topic::CenterOfMass);
    vec![
        Chart::of_metric(GROUP, Metric::Tilt, Topic::Odometry),
        offset("Estimated centre of mass, from the centre of rotation")
            .vector(|view| Some(view.bus.center_of_mass()?.estimate.position)),
        offset("The estimator's own standard deviation")
            .vector(|view| Some(view.bus.center_of_mass()?.estimate.covariance.diagonal().map(f64::sqrt)))
            .logarithmic(),
        offset("Error of the estimate, if the scenario's vehicle is the true one")
            .line("error", |view| view.value(Metric::CenterOfMassError))
            .checked_by(Metric::CenterOfMassError)
            .logarithmic(),
    ]
}
