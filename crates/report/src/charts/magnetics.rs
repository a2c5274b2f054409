//! The plots of magnetic detumbling.

use astrobed_document::units::Unit;
use astrobed_messages::Topic;
use astrobed_results::View;
use astrobed_scenario::Metric;

use super::Chart;

const GROUP: &str = "Magnetic detumbling";
const MICROTESLA: Unit = Unit { symbol: "µT", si: "T", size: 1e-6 };

pub fn charts() -> Vec<Chart> {
    let torque = |view: &View| {
        let dipole = view.mission.vehicle.magnetorquers.rods().clip(&view.bus.dipole()?.0);
        Some(dipole.cross(&view.bus.true_field()?.0).norm())
    };
    vec![
        Chart::of_metric(GROUP, Metric::Rate, Topic::TrueField),
        Chart::new(GROUP, "Strength of the field", MICROTESLA, Topic::MeasuredField)
            .line("true", |view| Some(view.bus.true_field()?.0.norm()))
            .line("measured", |view| Some(view.bus.measured_field()?.0.norm())),
        Chart::new(GROUP, "Commanded dipole", Unit::si("A m²"), Topic::Dipole)
            .vector(|view| Some(view.bus.dipole()?.0)),
        Chart::new(GROUP, "Torque of the rods", Unit::si("N m"), Topic::Dipole).line("size", torque),
    ]
}
