//! `controller`: references in, motor torques and throttles out.

use astrobed_gnc::attitude::error_mrp;
use astrobed_gnc::control::{MrpGains, WheelAllocator};
use astrobed_gnc::detumble::Rods;
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::attitude_law::{AttitudeLaw, Law, Sliding};
use super::detumbling::Detumbling;
use super::joint_drives::{Drive, JointDrives};
use super::open_loop::OpenLoop;
use super::thrust_control::{ThrustControl, TranslationGains};
use super::{Component, Role, Step, yes};
use crate::scenario::geometry::Vector;
use crate::scenario::units::{AttitudeIntegralGain, Damping, MomentumSize, Period, Torque, TorqueSize};
use crate::scenario::{Flaw, Phase, Scenario, Vehicle, ensure};
use crate::time::seconds;
use crate::topics::{Bus, ControlStatus, Topic};

#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Controller")]
pub struct Settings {
    pub period: Option<Period>,
    #[serde(default = "yes")]
    pub awake: bool,
    /// The attitude control law.
    #[serde(default)]
    law: Law,
    /// What makes the torque.
    #[serde(default)]
    torque_from: Actuators,
    /// Slows a tumble with the magnetorquers, in place of attitude control.
    detumbling: Option<Detumbling>,
    /// Fixed commands in place of the control law, which then needs no gains.
    open_loop: Option<OpenLoop>,
    /// For following a path with the hub's thrusters.
    pub translation: Option<TranslationGains>,
    /// K, on the attitude error: in modified Rodrigues parameters for `mrp`, the quaternion's for `pd`. N m.
    attitude_gain: Option<TorqueSize>,
    /// P, on the rate error, N m s.
    rate_gain: Option<Damping>,
    /// K_I, 1/(N m s²). 0 turns the integral off.
    #[serde(default)]
    integral_gain: AttitudeIntegralGain,
    /// The bound on each component of K times the integral of the attitude error, N m s.
    integral_limit: Option<MomentumSize>,
    /// For the two sliding-mode laws.
    sliding: Option<Sliding>,
    /// Whether feed-forward takes the inertia of the hub alone, and not of all that is hinged to it too. No phase can change it.
    #[serde(default)]
    hub_inertia_only: bool,
    /// An outside torque to cancel, about the centre of mass in body axes, N m.
    #[serde(default)]
    known_torque: Vector<Torque>,
    /// The servo of each array.
    array_drive: Option<Drive>,
    /// The servo of each of the gimbal's axes.
    gimbal_drive: Option<Drive>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Actuators {
    #[default]
    Wheels,
    Thrusters,
}

impl Settings {
    pub(super) fn slides(&self) -> bool {
        matches!(self.law, Law::SlidingMode | Law::SuperTwisting)
    }

    pub(super) fn check(&self, scenario: &Scenario) -> Result<(), Flaw> {
        if let Some(commands) = &self.open_loop {
            return commands.check(&scenario.vehicle).map_err(|flaw| flaw.under("open_loop"));
        }
        let Vehicle { wheels, thrusters, .. } = &scenario.vehicle;
        let (has_actuators, lacking) = match self.torque_from {
            Actuators::Wheels => (!wheels.is_empty(), "wheels"),
            Actuators::Thrusters => (!thrusters.is_empty(), "thrusters on its hub"),
        };
        self.detumbling.iter().try_for_each(|given| given.check(scenario)).map_err(|flaw| flaw.under("detumbling"))?;
        let detumbles = self.detumbling.is_some();
        ensure!(
            !detumbles || self.translation.is_none(),
            "detumbling",
            "cannot go with `translation`, which needs attitude control"
        );
        ensure!(
            !self.awake || detumbles || has_actuators,
            "torque_from",
            "has nothing to drive: the vehicle has no {lacking}"
        );
        let slides = self.slides();
        let needed = [
            ("attitude_gain", slides || self.attitude_gain.is_some()),
            ("rate_gain", slides || self.rate_gain.is_some()),
            ("sliding", !slides || self.sliding.is_some()),
        ];
        for (key, given) in needed {
            ensure!(given || detumbles, key, "is missing, and this law needs it");
        }
        let vehicle = &scenario.vehicle;
        ensure!(
            vehicle.arrays.is_empty() || self.array_drive.is_some(),
            "array_drive",
            "is missing, and there are arrays"
        );
        ensure!(
            vehicle.gimbal.is_none() || self.gimbal_drive.is_some(),
            "gimbal_drive",
            "is missing, and there is a gimbal"
        );
        Ok(())
    }

    fn gains(&self) -> MrpGains {
        MrpGains {
            attitude: self.attitude_gain.unwrap_or_default().0,
            rate: self.rate_gain.unwrap_or_default().0,
            integral: self.integral_gain.0,
            integral_limit: self.integral_limit.map_or(f64::INFINITY, |limit| limit.0),
        }
    }
}

pub struct Controller {
    law: AttitudeLaw,
    allocator: WheelAllocator,
    thrust: Option<ThrustControl>,
    torque_from: Actuators,
    is_on_floor: bool,
    known_torque: Vector3<f64>,
    drives: JointDrives,
    detumbling: Option<Detumbling>,
    open_loop: Option<OpenLoop>,
    rods: Rods,
    joint_count: usize,
    thruster_count: usize,
    saturated: bool,
}

impl Controller {
    pub fn new(scenario: &Scenario) -> Self {
        let vehicle = &scenario.believed_vehicle;
        let wheels = vehicle.wheel_models();
        let hub_only = scenario.components.controller.as_ref().is_some_and(|settings| settings.hub_inertia_only);
        let inertia = if hub_only { vehicle.hub.inertia.0 } else { vehicle.configuration().inertia() };
        Self {
            allocator: WheelAllocator::new(&wheels),
            law: AttitudeLaw::new(inertia, wheels),
            known_torque: Vector3::zeros(),
            drives: JointDrives::new(vehicle),
            detumbling: None,
            open_loop: None,
            rods: vehicle.magnetorquers.rods(),
            thruster_count: vehicle.thruster_count(),
            thrust: ThrustControl::new(scenario),
            torque_from: Actuators::Wheels,
            is_on_floor: scenario.environment.is_flat_floor(),
            joint_count: vehicle.joint_names().len(),
            saturated: false,
        }
    }

    /// Like the control law, it commands nothing without a state.
    #[cold]
    fn command_open_loop(&self, commands: &OpenLoop, Step { tick, now, .. }: Step, bus: &mut Bus) {
        let scale = if bus.navigation.get().is_some() { 1.0 } else { 0.0 };
        bus.joint_torques.publish(now).0 =
            (0..self.joint_count).map(|joint| scale * commands.joint_torque(joint)).collect();
        if tick.has(Topic::Throttles) {
            bus.throttles.publish(now).0 =
                (0..self.thruster_count).map(|thruster| scale * commands.throttle(thruster)).collect();
        }
        if tick.has(Topic::Dipole) {
            *bus.dipole.publish(now) = Default::default();
        }
        if tick.has(Topic::ControlStatus) {
            // No integral balances the outside torque, so the estimator must take no measurement.
            *bus.control_status.publish(now) = ControlStatus { saturated: true, ..ControlStatus::default() };
        }
    }
}

impl Component for Controller {
    fn configure(&mut self, phase: &Phase) {
        let Some(settings) = &phase.components.controller else { return };
        self.law.configure(settings.law, settings.gains(), settings.sliding);
        (self.detumbling, self.open_loop) = (settings.detumbling, settings.open_loop.clone());
        self.drives.configure(settings.array_drive, settings.gimbal_drive);
        (self.known_torque, self.torque_from) = (settings.known_torque.get(), settings.torque_from);
        if let Some(thrust) = &mut self.thrust {
            thrust.configure(
                settings.translation,
                seconds(phase.components.period_of(Role::Controller).unwrap_or_default()),
            );
        }
    }

    fn step(&mut self, step: Step, bus: &mut Bus) -> Result<(), String> {
        let Step { tick, now, elapsed, .. } = step;
        if let Some(commands) = &self.open_loop {
            self.command_open_loop(commands, step, bus);
            return Ok(());
        }
        if elapsed == 0.0 {
            self.law.mrp.reset();
        }
        if tick.has(Topic::Dipole) {
            *bus.dipole.publish(now) = self.detumbling.and_then(|law| law.dipole(&self.rods, bus)).unwrap_or_default();
        }
        let torques = &mut bus.joint_torques.publish(now).0;
        torques.resize(self.joint_count, 0.0);
        let inputs = bus.navigation.get().zip(bus.reference.get());
        if self.thruster_count > 0 {
            let throttles = &mut bus.throttles.publish(now).0;
            throttles.clear();
            throttles.resize(self.thruster_count, 0.0);
            // Thrust with no attitude control would spin the vehicle up.
            throttles[0] = inputs
                .and(bus.platform.get())
                .filter(|_| self.detumbling.is_none())
                .map_or(0.0, |platform| platform.throttle);
        }
        let Some((state, reference)) = inputs else {
            torques.fill(0.0);
            return Ok(());
        };

        let (wheel_torques, hinge_torques) = torques.split_at_mut(state.wheel_speeds.len());
        self.drives.drive(state, bus.arrays.get(), bus.platform.get(), elapsed, hinge_torques);
        let torque = match self.detumbling {
            Some(_) => Vector3::zeros(),
            None => self.law.torque(state, reference, elapsed, self.saturated) - self.known_torque,
        };
        if !(torque.norm_squared() + hinge_torques.iter().sum::<f64>()).is_finite() {
            torques.fill(0.0);
            return Err("the torque is no longer finite; check the gains".to_owned());
        }
        let (torque, none) = (if self.is_on_floor { Vector3::z() * torque.z } else { torque }, Vector3::zeros());
        let (of_wheels, of_thrusters) =
            if self.torque_from == Actuators::Wheels { (&torque, &none) } else { (&none, &torque) };
        self.saturated = self.allocator.allocate(of_wheels, &state.wheel_speeds, wheel_torques) < 1.0;
        if let Some(thrust) = &mut self.thrust {
            bus.center_of_mass.get().into_iter().for_each(|found| thrust.follow_center(&found.estimate.position));
            thrust.drive(now, bus.translation.get(), &state.attitude, of_thrusters, &mut bus.throttles.publish(now).0);
        }

        if tick.has(Topic::ControlStatus) {
            let rate_error = state.rate - state.attitude.inverse_transform_vector(&reference.rate);
            *bus.control_status.publish(now) = ControlStatus {
                attitude_error: error_mrp(&state.attitude, &reference.attitude),
                rate_error,
                integral_torque: self.law.mrp.integral_torque(&rate_error),
                saturated: self.saturated,
            };
        }
        Ok(())
    }
}
