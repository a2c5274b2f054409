//! The scenario's target, flown beside whatever stands for the vehicle.

use std::sync::Arc;

use astrobed_sim::contact::{Body, Contact};
use astrobed_sim::plant::{Configuration, Inputs, Load, Motion, Plant};
use nalgebra::Vector3;

use astrobed_runtime::Step;

use crate::environment_loads::EnvironmentLoads;
use crate::plant_ports::PlantPorts;
use astrobed_messages::{Odometry, TargetOdometry};
use astrobed_scenario::Mission;

#[derive(Clone)]
pub struct TargetFlight {
    mission: Arc<Mission>,
    plant: Option<Plant>,
    loads: Option<Box<EnvironmentLoads>>,
    coupling: Option<Box<Coupling>>,
}

#[derive(Clone)]
struct Coupling {
    contact: Contact,
    /// Over the step that the vehicle has been given its inputs for.
    on_target: Load,
    thrusts: Vec<f64>,
}

impl TargetFlight {
    pub fn new(mission: &Arc<Mission>) -> Self {
        let loads =
            mission.target.as_ref().and_then(|target| EnvironmentLoads::of_target(&mission.environment, target));
        let port = mission.target.as_ref().and_then(|target| target.port(mission.vehicle.axes.docking.0));
        let coupling = port.map(|port| {
            let thrusts = vec![0.0; mission.layout.thruster_count];
            Box::new(Coupling { contact: Contact::new(port), on_target: Load::default(), thrusts })
        });
        Self { mission: mission.clone(), plant: None, loads, coupling }
    }

    #[inline]
    pub(crate) fn is_solid(&self) -> bool {
        self.coupling.is_some()
    }

    /// Adds the port's load to the `inputs` of a vehicle that begins a step of `dt` so. The target's next step gets its opposite.
    pub(crate) fn touch(&mut self, (motion, configuration): (Motion, &Configuration), inputs: &mut Inputs, dt: f64) {
        let Some((coupling, plant)) = self.coupling.as_mut().zip(self.plant.as_ref()).filter(|_| dt > 0.0) else {
            return;
        };
        let vehicle = &self.mission.vehicle;
        for ((thrust, thruster), throttle) in
            coupling.thrusts.iter_mut().zip(vehicle.all_thrusters()).zip(inputs.throttles)
        {
            *thrust = thruster.thrust.0 * throttle.clamp(0.0, 1.0);
        }
        let of_wheels = vehicle.wheels.iter().zip(inputs.joint_torques);
        let of_wheels: Vector3<f64> =
            of_wheels.map(|(it, torque)| it.axis.0.scale(-torque.clamp(-it.max_torque.0, it.max_torque.0))).sum();
        let Load { force, torque } = configuration.thrust_load(&coupling.thrusts);
        let own = Body { motion, configuration, load: Load { force, torque: torque + of_wheels } };
        let target = Body { motion: plant.motion(), configuration: plant.configuration(), load: Load::default() };
        let [on_vehicle, on_target] = coupling.contact.loads(&own, &target, dt).unwrap_or_default();
        (inputs.force, inputs.torque) = (inputs.force + on_vehicle.force, inputs.torque + on_vehicle.torque);
        coupling.on_target = on_target;
    }

    pub(crate) fn motion(&self) -> Option<Motion> {
        self.plant.as_ref().map(Plant::motion)
    }

    /// Publishes it, if it is there in this phase. It appears at its place `beside` the vehicle.
    #[inline]
    pub fn step(&mut self, ports: &PlantPorts, step: &mut Step, beside: &Motion) {
        let Some(given) = self.mission.target.as_ref().filter(|_| step.is_wanted(ports.target_odometry)) else {
            return;
        };
        if let Some(plant) = &mut self.plant {
            let inputs =
                self.loads.as_ref().map(|loads| loads.inputs(&plant.motion(), plant.configuration(), None, step));
            let mut inputs = inputs.unwrap_or_default();
            if let Some(Coupling { on_target, .. }) = self.coupling.as_deref() {
                (inputs.force, inputs.torque) = (inputs.force + on_target.force, inputs.torque + on_target.torque);
            }
            plant.step(&inputs, step.elapsed);
        }
        if let Some(Coupling { contact, .. }) = self.coupling.as_deref() {
            let latch = &mut step.publish(ports.latch).0;
            latch.clear();
            latch.extend([
                f64::from(contact.is_latched()),
                f64::from(contact.is_seated()),
                f64::from(contact.bounces()),
            ]);
        }
        let plant = self.plant.get_or_insert_with(|| given.plant(&self.mission.environment, beside));
        *step.publish(ports.target_odometry) = TargetOdometry(Odometry::of(&plant.motion()));
    }
}
