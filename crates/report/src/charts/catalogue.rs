//! Which plots a scenario gets.

use astrobed_document::units::Unit;
use astrobed_messages::{JointStates, Topic};
use astrobed_results::View;
use astrobed_scenario::Metric;
use astrobed_scenario::Mission;
use astrobed_scenario::vehicle::Wheel;
use nalgebra::UnitQuaternion;

use super::{Chart, cruise, docking, magnetics, position, sensors, slew, table};

/// Every metric that is `checked` has one.
pub fn charts(mission: &Mission, checked: &[Metric]) -> Vec<Chart> {
    let mut charts = usual(mission);
    for &metric in checked {
        if !charts.iter().flat_map(|chart| &chart.checked).any(|(drawn, _)| *drawn == metric) {
            charts.push(Chart::of_metric("Other checks", metric, Topic::Odometry));
        }
    }
    charts
}

/// Whether a plot of it would only mislead, as one of the Sun does indoors.
pub fn is_out_of_place(metric: Metric, mission: &Mission) -> bool {
    mission.environment.bearing.is_some() && [Metric::SunIncidence, Metric::ShadeAngle].contains(&metric)
}

fn usual(mission: &Mission) -> Vec<Chart> {
    let propellant = vec![Chart::of_metric("Thruster", Metric::PropellantUsed, Topic::Propulsion)];
    let (thruster, sunlight, center) =
        (cruise::thruster(mission), cruise::sunlight(mission), cruise::center_of_mass(mission));
    [
        docking::charts(),
        position::charts(mission),
        table::charts(mission),
        slew::charts(mission),
        magnetics::charts(),
        pointing(mission),
        attitude(),
        wheels(mission),
        propellant,
        thruster,
        sunlight,
        center,
        navigation(),
        sensors::charts(),
        commands(mission),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn pointing(mission: &Mission) -> Vec<Chart> {
    let chart = |metric, trigger| Chart::of_metric("Pointing", metric, trigger);
    let mut charts = vec![
        chart(Metric::PointingError, Topic::Odometry).logarithmic(),
        chart(Metric::AttitudeError, Topic::Reference).logarithmic(),
        chart(Metric::ThrustError, Topic::JointStates).logarithmic(),
        chart(Metric::SunIncidence, Topic::Odometry).logarithmic(),
        chart(Metric::ShadeAngle, Topic::Odometry),
    ];
    charts.retain(|chart| !is_out_of_place(chart.checked[0].0, mission));
    charts
}

fn attitude() -> Vec<Chart> {
    const GROUP: &str = "Attitude";
    let mrp = |attitude: &UnitQuaternion<f64>| attitude.imag() / (attitude.w + 1.0_f64.copysign(attitude.w));
    let mut tracking = Chart::new(GROUP, "Attitude, in modified Rodrigues parameters", Unit::si(""), Topic::Reference);
    for (axis, name) in ["σ₁", "σ₂", "σ₃"].into_iter().enumerate() {
        tracking = tracking
            .line(name, move |view| Some(mrp(&view.bus.odometry()?.attitude)[axis]))
            .reference(name, move |view| Some(mrp(&view.bus.reference()?.attitude)[axis]));
    }
    let rate = Chart::new(GROUP, "Body rate", Unit::DEGREE_PER_SECOND, Topic::Odometry)
        .vector(|view| Some(view.bus.odometry()?.rate))
        .line("size", |view| view.value(Metric::Rate))
        .checked_by(Metric::Rate);
    vec![tracking, rate, Chart::of_metric(GROUP, Metric::RateError, Topic::Reference).logarithmic()]
}

fn wheels(mission: &Mission) -> Vec<Chart> {
    let (wheels, names) = (&mission.vehicle.wheels, mission.vehicle.joint_names());
    let chart = |title, metric: Metric, rating: fn(&Wheel) -> f64, values: fn(&JointStates) -> &[f64]| {
        let chart = Chart::new("Wheels", title, metric.unit(), Topic::JointStates)
            .bounded_by(metric)
            .rated(wheels.iter().map(rating).fold(0.0, f64::max));
        names[..wheels.len()].iter().enumerate().fold(chart, |chart, (index, name)| {
            chart.line(name, move |view| Some(values(view.bus.joint_states()?)[index]))
        })
    };
    vec![
        chart("Wheel speeds", Metric::WheelSpeed, |wheel| wheel.max_speed.0, |joints| &joints.rates),
        chart("Wheel motor torques", Metric::WheelTorque, |wheel| wheel.max_torque.0, |joints| &joints.torques),
        Chart::of_metric("Wheels", Metric::WheelMomentum, Topic::JointStates),
    ]
}

fn commands(mission: &Mission) -> Vec<Chart> {
    let (vehicle, chart) =
        (&mission.vehicle, |title, unit, topic| Chart::new("Commands", title, Unit::si(unit), topic));
    let torques = chart("Joint torques commanded", "N m", Topic::JointTorques);
    let torques = vehicle.joint_names().iter().enumerate().fold(torques, |chart, (index, name)| {
        chart.line(name, move |view| view.bus.joint_torques()?.0.get(index).copied())
    });
    let throttles = chart("Sum of the throttles commanded", "", Topic::Throttles)
        .line("sum", |view| Some(view.bus.throttles()?.0.iter().sum()));
    vec![torques, throttles]
}

fn navigation() -> Vec<Chart> {
    let rate_error = |view: &View| Some((view.bus.navigation()?.rate - view.bus.odometry()?.rate).norm());
    vec![
        Chart::of_metric("Navigation", Metric::NavigationAttitudeError, Topic::Navigation).logarithmic(),
        Chart::new("Navigation", "Error of navigation's rate", Unit::DEGREE_PER_SECOND, Topic::Navigation)
            .line("error", rate_error)
            .logarithmic(),
    ]
}
