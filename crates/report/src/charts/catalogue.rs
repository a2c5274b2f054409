//! Which plots a scenario gets.

use astrobed_testbed::results::{Metric, View};
use astrobed_testbed::scenario::Scenario;
use astrobed_testbed::scenario::units::Unit;
use astrobed_testbed::scenario::vehicle::Wheel;
use astrobed_testbed::topics::{JointStates, Topic};
use nalgebra::UnitQuaternion;

use super::{Chart, cruise, docking, magnetics, slew, table};

pub fn charts(scenario: &Scenario) -> Vec<Chart> {
    let propellant = vec![Chart::of_metric("Thruster", Metric::PropellantUsed, Topic::Propulsion)];
    let (thruster, sunlight, center) =
        (cruise::thruster(scenario), cruise::sunlight(scenario), cruise::center_of_mass(scenario));
    [
        docking::charts(),
        table::charts(scenario),
        slew::charts(scenario),
        magnetics::charts(),
        pointing(),
        attitude(),
        wheels(scenario),
        propellant,
        thruster,
        sunlight,
        center,
        navigation(),
        commands(scenario),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn pointing() -> Vec<Chart> {
    let chart = |metric, trigger| Chart::of_metric("Pointing", metric, trigger);
    vec![
        chart(Metric::AttitudeError, Topic::Reference).logarithmic(),
        chart(Metric::ThrustError, Topic::JointStates).logarithmic(),
        chart(Metric::SunIncidence, Topic::Odometry).logarithmic(),
        chart(Metric::ShadeAngle, Topic::Odometry),
    ]
}

fn attitude() -> Vec<Chart> {
    const GROUP: &str = "Attitude";
    let mrp = |attitude: &UnitQuaternion<f64>| attitude.imag() / (attitude.w + 1.0_f64.copysign(attitude.w));
    let mut tracking = Chart::new(GROUP, "Attitude, in modified Rodrigues parameters", Unit::si(""), Topic::Reference);
    for (axis, name) in ["σ₁", "σ₂", "σ₃"].into_iter().enumerate() {
        tracking = tracking
            .line(name, move |view| Some(mrp(&view.bus.odometry.get()?.attitude)[axis]))
            .reference(name, move |view| Some(mrp(&view.bus.reference.get()?.attitude)[axis]));
    }
    let rate = Chart::new(GROUP, "Body rate", Unit::DEGREE_PER_SECOND, Topic::Odometry)
        .vector(|view| Some(view.bus.odometry.get()?.rate))
        .bounded_by(Metric::Rate);
    vec![tracking, rate, Chart::of_metric(GROUP, Metric::RateError, Topic::Reference).logarithmic()]
}

fn wheels(scenario: &Scenario) -> Vec<Chart> {
    let (wheels, names) = (&scenario.vehicle.wheels, scenario.vehicle.joint_names());
    let chart = |title, metric: Metric, rating: fn(&Wheel) -> f64, values: fn(&JointStates) -> &[f64]| {
        let chart = Chart::new("Wheels", title, metric.unit(), Topic::JointStates)
            .bounded_by(metric)
            .rated(wheels.iter().map(rating).fold(0.0, f64::max));
        names[..wheels.len()].iter().enumerate().fold(chart, |chart, (index, name)| {
            chart.line(name, move |view| Some(values(view.bus.joint_states.get()?)[index]))
        })
    };
    vec![
        chart("Wheel speeds", Metric::WheelSpeed, |wheel| wheel.max_speed.0, |joints| &joints.rates),
        chart("Wheel motor torques", Metric::WheelTorque, |wheel| wheel.max_torque.0, |joints| &joints.torques),
        Chart::of_metric("Wheels", Metric::WheelMomentum, Topic::JointStates),
    ]
}

fn commands(scenario: &Scenario) -> Vec<Chart> {
    let (vehicle, chart) =
        (&scenario.vehicle, |title, unit, topic| Chart::new("Commands", title, Unit::si(unit), topic));
    let torques = chart("Joint torques commanded", "N m", Topic::JointTorques);
    let torques = vehicle.joint_names().iter().enumerate().fold(torques, |chart, (index, name)| {
        chart.line(name, move |view| view.bus.joint_torques.get()?.0.get(index).copied())
    });
    let throttles = chart("Sum of the throttles commanded", "", Topic::Throttles)
        .line("sum", |view| Some(view.bus.throttles.get()?.0.iter().sum()));
    vec![torques, throttles]
}

fn navigation() -> Vec<Chart> {
    let rate_error = |view: &View| Some((view.bus.navigation.get()?.rate - view.bus.odometry.get()?.rate).norm());
    vec![
        Chart::of_metric("Navigation", Metric::NavigationAttitudeError, Topic::Navigation).logarithmic(),
        Chart::new("Navigation", "Error of navigation's rate", Unit::DEGREE_PER_SECOND, Topic::Navigation)
            .line("error", rate_error)
            .logarithmic(),
    ]
}
