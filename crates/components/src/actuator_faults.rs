//! What broken wheels and thrusters make of their commands, in any simulated plant.

use astrobed_gnc::time::Nanos;
use astrobed_scenario::{Defect, Fault, Mission, Part};

/// N m: enough to stop any wheel within a step.
const SEIZED: f64 = 1e30;

#[derive(Clone)]
pub struct ActuatorFaults {
    /// Each with whether it acts over the step to come.
    faults: Vec<(Fault, bool)>,
    max_torques: Vec<f64>,
    frictions: Vec<f64>,
    joint_torques: Vec<f64>,
    throttles: Vec<f64>,
}

impl ActuatorFaults {
    /// `None` if the scenario breaks no wheel or thruster.
    pub fn new(mission: &Mission) -> Option<Self> {
        let of_actuators = mission.faults.iter().filter(|fault| fault.is_of_actuator());
        let (faults, wheels): (Vec<_>, _) =
            (of_actuators.map(|it| (it.clone(), false)).collect(), &mission.vehicle.wheels);
        (!faults.is_empty()).then(|| Self {
            faults,
            max_torques: wheels.iter().map(|wheel| wheel.max_torque.0).collect(),
            frictions: vec![0.0; wheels.len()],
            joint_torques: vec![0.0; mission.layout.joints.len()],
            throttles: vec![0.0; mission.layout.thruster_count],
        })
    }

    /// Call it with the stamp at which a step begins, and the index and start of the phase there.
    pub fn follow(&mut self, now: Nanos, phase: (usize, Nanos)) {
        self.frictions.fill(0.0);
        for (fault, is_active) in &mut self.faults {
            *is_active = fault.is_active(now, phase);
            match (&fault.part, &fault.defect, *is_active) {
                (&Part::Wheel(wheel), Defect::Stuck, true) => self.frictions[wheel] = SEIZED,
                (&Part::Wheel(wheel), Defect::Dragging(friction), true) => self.frictions[wheel] += friction,
                _ => {}
            }
        }
    }

    /// The dry friction that each wheel has beside its own.
    pub fn frictions(&self) -> &[f64] {
        &self.frictions
    }

    /// Gives what these two commands come to.
    pub fn apply(&mut self, joint_torques: &[f64], throttles: &[f64]) -> (&[f64], &[f64]) {
        self.joint_torques.copy_from_slice(joint_torques);
        self.throttles.copy_from_slice(throttles);
        for (fault, _) in self.faults.iter().filter(|(_, is_active)| *is_active) {
            match (&fault.part, &fault.defect) {
                (&Part::Wheel(wheel), Defect::Stuck) => self.joint_torques[wheel] = 0.0,
                (&Part::Wheel(wheel), Defect::Weak(share)) => {
                    let (torque, most) = (&mut self.joint_torques[wheel], self.max_torques[wheel]);
                    *torque = share * torque.clamp(-most, most);
                }
                (&Part::Thruster(thruster), Defect::Weak(share)) => {
                    self.throttles[thruster] = share * self.throttles[thruster].clamp(0.0, 1.0);
                }
                (&Part::Thruster(thruster), Defect::StuckOpen) => self.throttles[thruster] = 1.0,
                (&Part::Thruster(thruster), Defect::StuckShut) => self.throttles[thruster] = 0.0,
                _ => {}
            }
        }
        (&self.joint_torques, &self.throttles)
    }
}
