//! The topics of a plant, whether it is our simulator, Gazebo or a table.

use astrobed_messages::{
    Dipole, JointStates, JointTorques, MagneticField, Numbers, Odometry, Propulsion, TargetOdometry, Throttles, Topic,
};
use astrobed_runtime::{Graph, Input, Output, Ports, Setup, Step};
use astrobed_scenario::{Fault, Mission};

#[derive(Debug, Clone, Copy)]
pub struct PlantPorts {
    pub joint_torques: Input<JointTorques>,
    pub throttles: Input<Throttles>,
    pub dipole: Input<Dipole>,
    pub odometry: Output<Odometry>,
    pub joint_states: Output<JointStates>,
    pub propulsion: Output<Propulsion>,
    pub target_odometry: Output<TargetOdometry>,
    pub true_field: Output<MagneticField>,
    pub(crate) latch: Output<Numbers>,
    faults: Output<Numbers>,
}

impl PlantPorts {
    pub(crate) fn declare(mission: &Mission, setup: &Setup, ports: &mut Ports) -> Self {
        let is_there = setup.phase >= setup.believed.target_phase;
        let target = mission.target.as_ref().filter(|target| is_there && target.vehicle.is_none());
        let port = target.and_then(|target| target.port(mission.vehicle.axes.docking.0));
        Self {
            joint_torques: ports.optional_input(Topic::JointTorques),
            throttles: ports.optional_input(Topic::Throttles),
            dipole: ports.optional_input(Topic::Dipole),
            odometry: ports.output(Topic::Odometry),
            joint_states: ports.output(Topic::JointStates),
            propulsion: ports.output_if(mission.vehicle.thruster_count() > 0, Topic::Propulsion),
            target_odometry: ports.output_if(target.is_some(), Topic::TargetOdometry),
            true_field: ports.output_if(mission.environment.geomagnetic_field.is_some(), Topic::TrueField),
            latch: ports.output_if(port.is_some(), Topic::TrueLatch),
            faults: ports.output_if(!mission.faults.is_empty(), Topic::Faults),
        }
    }

    /// Publishes which of the scenario's faults act.
    pub fn mark(&self, faults: &[Fault], step: &mut Step) {
        let (now, phase) = (step.now, (step.tick.phase, step.tick.phase_start));
        let marks = &mut step.publish(self.faults).0;
        marks.clear();
        marks.extend(faults.iter().map(|fault| f64::from(fault.is_active(now, phase))));
    }

    /// The ports of a vehicle's plant, for a bridge that takes its place.
    pub fn of(graph: &Graph, vehicle: usize) -> Result<Self, String> {
        let other_type = || {
            let key = graph.scenario.missions[vehicle].path_of("components.dynamics");
            format!("{}: {key} has a type of its own, so no bridge can stand for it", graph.scenario.name)
        };
        graph.ports(graph.plant(vehicle)).ok_or_else(other_type)
    }
}
