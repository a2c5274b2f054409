//! The built-in components. Each is one file and one line of [`registry`], and has no power that a lab's own lacks.

mod actuator_faults;
mod array_reference;
mod attitude_filter;
mod attitude_law;
mod attitude_reference;
mod axis_pointing;
mod believed_thrust;
mod capability;
mod cm_estimator;
mod controller;
mod detumbling;
mod docking_guidance;
mod dynamics;
mod environment_loads;
mod excitation;
mod fault_monitor;
mod gyro;
mod joint_drives;
mod magnetometer;
mod navigation;
mod open_loop;
mod outside_commands;
mod planned_paths;
mod plant_ports;
mod plant_shell;
mod platform_reference;
mod position_guidance;
mod predictive_law;
mod sensed_state;
mod sensor_errors;
mod sequencer;
mod slew_planner;
mod star_tracker;
mod sun_sensors;
mod sunlight_dumping;
mod tachometers;
mod target_flight;
mod target_relay;
mod target_sensor;
mod thrust_control;
mod valves;

use std::sync::LazyLock;

pub use actuator_faults::ActuatorFaults;
use astrobed_runtime::Registry;
pub use dynamics::Dynamics;
pub use plant_ports::PlantPorts;
pub use plant_shell::{PlantShell, PlantState};
pub use target_flight::TargetFlight;

/// The built-in types. Within a stage, components that bear these names step in this order.
pub fn registry() -> Registry {
    static BUILT_IN: LazyLock<Registry> = LazyLock::new(|| {
        Registry::empty()
            .with::<dynamics::Dynamics>()
            .with::<target_relay::TargetRelay>()
            .with::<gyro::Gyro>()
            .with::<star_tracker::StarTracker>()
            .with::<sun_sensors::SunSensors>()
            .with::<magnetometer::Magnetometer>()
            .with::<tachometers::Tachometers>()
            .with::<attitude_filter::AttitudeFilter>()
            .with::<navigation::Navigation>()
            .with::<platform_reference::PlatformReference>()
            .with::<attitude_reference::AttitudeReference>()
            .with::<slew_planner::SlewPlanner>()
            .with::<docking_guidance::DockingGuidance>()
            .with::<position_guidance::PositionGuidance>()
            .with::<sequencer::Sequencer>()
            .with::<controller::Controller>()
            .with::<excitation::ThrusterExcitation>()
            .with::<cm_estimator::CmEstimator>()
            .with::<fault_monitor::FaultMonitor>()
            .as_built_in()
    });
    BUILT_IN.clone()
}
