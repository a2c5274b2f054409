//! The plots of thrusting flight, after the figures of Calaon 2024, chapter 5.

use astrobed_document::units::Unit;
use astrobed_messages::Topic;
use astrobed_results::View;
use astrobed_scenario::Metric;
use astrobed_scenario::Mission;

use super::Chart;

const TORQUE: Unit = Unit::si("N m");

fn joint_angle(view: &View, joint: usize) -> Option<f64> {
    Some(view.bus.joint_states()?.angles[joint])
}

pub fn thruster(mission: &Mission) -> Vec<Chart> {
    const GROUP: &str = "Thruster";
    let vehicle = &mission.vehicle;
    let Some(gimbal) = &vehicle.gimbal else { return Vec::new() };
    let tip = vehicle.wheels.len() + vehicle.arrays.len();
    vec![
        Chart::new(GROUP, "Gimbal angles", Unit::DEGREE, Topic::JointStates)
            .line("tip", move |view| joint_angle(view, tip))
            .reference("tip", |view| Some(view.bus.platform()?.aim.tip))
            .line("tilt", move |view| joint_angle(view, tip + 1))
            .reference("tilt", |view| Some(view.bus.platform()?.aim.tilt))
            .rated(gimbal.max_tip.0.max(gimbal.max_tilt.0)),
        Chart::of_metric(GROUP, Metric::ThrustOffset, Topic::JointStates).logarithmic(),
        Chart::new(GROUP, "Torque of the thruster", TORQUE, Topic::Propulsion)
            .vector(|view| Some(view.thrust_load()?.torque)),
        Chart::new(GROUP, "Gimbal out of reach: 1 past its limits, 2 no solution", Unit::si(""), Topic::Platform)
            .line("reach", |view| Some(f64::from(view.bus.platform()?.aim.reach as u8))),
    ]
}

pub fn sunlight(mission: &Mission) -> Vec<Chart> {
    const GROUP: &str = "Arrays and sunlight";
    let (vehicle, names) = (&mission.vehicle, mission.vehicle.joint_names());
    let mut angles = Chart::new(GROUP, "Array angles", Unit::DEGREE, Topic::JointStates);
    let mut incidence =
        Chart::new(GROUP, "Angle of each array's normal from the Sun", Unit::DEGREE, Topic::JointStates)
            .checked_by(Metric::ArrayIncidence);
    for (array, joint) in (vehicle.wheels.len()..).take(vehicle.arrays.len()).enumerate() {
        angles = angles
            .line(&names[joint], move |view| joint_angle(view, joint))
            .reference(&names[joint], move |view| Some(view.bus.arrays()?.angles[array]));
        incidence = incidence.line(&names[joint], move |view| view.array_incidence(array));
    }
    let torque = Chart::new(GROUP, "Torque of sunlight", TORQUE, Topic::JointStates);
    vec![angles, incidence, torque.vector(|view| Some(view.radiation_load()?.torque))]
}

pub fn center_of_mass(mission: &Mission) -> Vec<Chart> {
    const GROUP: &str = "Centre of mass";
    if mission.vehicle.gimbal.is_none() {
        return Vec::new();
    }
    let chart = |title, unit| Chart::new(GROUP, title, unit, Topic::CenterOfMass);
    let errors = [
        ("in all", Metric::CenterOfMassError),
        ("across the thrust", Metric::CenterOfMassCrossError),
        ("across it, beyond sunlight's bias", Metric::CenterOfMassUnexplainedError),
    ];
    let sizes =
        errors.into_iter().fold(chart("Size of the estimate's error", Unit::MILLIMETRE), |chart, (name, metric)| {
            chart.line(name, move |view| view.value(metric)).checked_by(metric)
        });
    vec![
        chart("Estimate less truth", Unit::MILLIMETRE).vector(|view| view.center_of_mass_error()),
        sizes.logarithmic(),
        chart("The estimator's own standard deviation", Unit::MILLIMETRE)
            .vector(|view| Some(view.bus.center_of_mass()?.estimate.covariance.diagonal().map(f64::sqrt)))
            .logarithmic(),
        chart("Directions not yet seen", Unit::si(""))
            .line("count", |view| Some(view.bus.center_of_mass()?.unseen_directions.len() as f64)),
    ]
}
