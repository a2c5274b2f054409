//! `controller`: references in, motor torques and throttles out.

use crate::docking_guidance;
use astrobed_document::{Flaw, ensure};
use astrobed_gnc::attitude::{Reference, error_mrp};
use astrobed_gnc::control::{MrpGains, WheelAllocator};
use astrobed_gnc::detumble::Rods;
use astrobed_messages::{
    ArrayReference, CenterOfMass, ControlStatus, Dipole, JointTorques, MagneticField, NavigationState,
    PlatformReference, Throttles, Topic, TranslationReference,
};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use astrobed_scenario::{Beliefs, Vehicle};
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::attitude_law::{AttitudeLaw, Law, Sliding};
use crate::detumbling::Detumbling;
use crate::joint_drives::{Drive, JointDrives};
use crate::open_loop::OpenLoop;
use crate::thrust_control::{ThrustControl, TranslationGains};
use astrobed_document::geometry::Vector;
use astrobed_document::units::{AttitudeIntegralGain, Damping, MomentumSize, Torque, TorqueSize};
use astrobed_gnc::time::seconds;

/// Turns references into motor torques, throttles and dipoles.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Settings {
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
    translation: Option<TranslationGains>,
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
    #[schemars(extend("readOnly" = true))]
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
    pub(crate) fn slides(&self) -> bool {
        matches!(self.law, Law::SlidingMode | Law::SuperTwisting)
    }

    pub(crate) fn check(&self, believed: &Beliefs) -> Result<(), Flaw> {
        if let Some(commands) = &self.open_loop {
            return commands.check(&believed.vehicle).map_err(|flaw| flaw.under("open_loop"));
        }
        let Vehicle { wheels, thrusters, .. } = &believed.vehicle;
        let (has_actuators, lacking) = match self.torque_from {
            Actuators::Wheels => (!wheels.is_empty(), "wheels"),
            Actuators::Thrusters => (!thrusters.is_empty(), "thrusters on its hub"),
        };
        self.detumbling.iter().try_for_each(|given| given.check(believed)).map_err(|flaw| flaw.under("detumbling"))?;
        let detumbles = self.detumbling.is_some();
        ensure!(
            !detumbles || self.translation.is_none(),
            "detumbling",
            "cannot go with `translation`, which needs attitude control"
        );
        ensure!(detumbles || has_actuators, "torque_from", "has nothing to drive: the vehicle has no {lacking}");
        let slides = self.slides();
        let needed = [
            ("attitude_gain", slides || self.attitude_gain.is_some()),
            ("rate_gain", slides || self.rate_gain.is_some()),
            ("sliding", !slides || self.sliding.is_some()),
        ];
        for (key, given) in needed {
            ensure!(given || detumbles, key, "is missing, and this law needs it");
        }
        let vehicle = &believed.vehicle;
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

#[derive(Clone, Copy)]
pub struct ControllerPorts {
    navigation: Input<NavigationState>,
    measured_field: Input<MagneticField>,
    platform: Input<PlatformReference>,
    arrays: Input<ArrayReference>,
    reference: Input<Reference>,
    translation: Input<TranslationReference>,
    center_of_mass: Input<CenterOfMass>,
    joint_torques: Output<JointTorques>,
    throttles: Output<Throttles>,
    dipole: Output<Dipole>,
    control_status: Output<ControlStatus>,
}

#[derive(Clone)]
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
    saturated: bool,
}

impl Controller {
    /// Like the control law, it commands nothing without a state.
    #[cold]
    fn command_open_loop(commands: &OpenLoop, ports: &ControllerPorts, step: &mut Step) {
        let scale = if step.get(ports.navigation).is_some() { 1.0 } else { 0.0 };
        for (joint, torque) in step.publish(ports.joint_torques).0.iter_mut().enumerate() {
            *torque = scale * commands.joint_torque(joint);
        }
        for (thruster, throttle) in step.publish(ports.throttles).0.iter_mut().enumerate() {
            *throttle = scale * commands.throttle(thruster);
        }
        *step.publish(ports.dipole) = Dipole::default();
        // No integral balances the outside torque, so the estimator must take no measurement.
        *step.publish(ports.control_status) = ControlStatus { saturated: true, ..ControlStatus::default() };
    }
}

impl Component for Controller {
    const TYPE: &'static str = "controller";
    const STAGE: Stage = Stage::Control;
    type Settings = Settings;
    type Ports = ControllerPorts;

    fn check(settings: &Settings, setup: &Setup) -> Result<(), Flaw> {
        let docks = setup.neighbours::<docking_guidance::Settings>().next().is_some();
        ensure!(!docks || settings.translation.is_some(), "translation", "is missing, and docking needs it");
        settings.check(setup.believed)
    }

    fn ports(_: &Settings, setup: &Setup, ports: &mut Ports) -> ControllerPorts {
        ControllerPorts {
            navigation: ports.input(Topic::Navigation),
            measured_field: ports.optional_input(Topic::MeasuredField),
            platform: ports.optional_input(Topic::Platform),
            arrays: ports.optional_input(Topic::Arrays),
            reference: ports.input(Topic::Reference),
            translation: ports.optional_input(Topic::Translation),
            center_of_mass: ports.optional_input(Topic::CenterOfMass),
            joint_torques: ports.output(Topic::JointTorques),
            throttles: ports.output_if(setup.believed.vehicle.thruster_count() > 0, Topic::Throttles),
            dipole: ports.output_if(setup.believed.takes_dipole, Topic::Dipole),
            control_status: ports.output_if_read(Topic::ControlStatus),
        }
    }

    fn new(settings: &Settings, setup: &Setup) -> Self {
        let vehicle = &setup.believed.vehicle;
        let wheels = vehicle.wheel_models();
        let inertia = if settings.hub_inertia_only { vehicle.hub.inertia.0 } else { vehicle.configuration().inertia() };
        Self {
            allocator: WheelAllocator::new(&wheels),
            law: AttitudeLaw::new(inertia, wheels),
            known_torque: Vector3::zeros(),
            drives: JointDrives::new(vehicle),
            detumbling: None,
            open_loop: None,
            rods: vehicle.magnetorquers.rods(),
            thrust: ThrustControl::new(setup.believed),
            torque_from: Actuators::Wheels,
            is_on_floor: setup.believed.environment.is_flat_floor(),
            saturated: false,
        }
    }

    fn configure(&mut self, settings: &Settings, setup: &Setup) {
        self.law.configure(settings.law, settings.gains(), settings.sliding);
        (self.detumbling, self.open_loop) = (settings.detumbling, settings.open_loop.clone());
        self.drives.configure(settings.array_drive, settings.gimbal_drive);
        (self.known_torque, self.torque_from) = (settings.known_torque.get(), settings.torque_from);
        if let Some(thrust) = &mut self.thrust {
            thrust.configure(settings.translation, seconds(setup.period));
        }
    }

    fn step(&mut self, ports: &ControllerPorts, step: &mut Step) -> Result<(), String> {
        let (now, elapsed) = (step.now, step.elapsed);
        if let Some(commands) = &self.open_loop {
            Self::command_open_loop(commands, ports, step);
            return Ok(());
        }
        if elapsed == 0.0 {
            self.law.mrp.reset();
        }
        let (state, platform) = (step.get(ports.navigation), step.get(ports.platform));
        if step.is_wanted(ports.dipole) {
            let measured = self.detumbling.zip(state).zip(step.get(ports.measured_field));
            *step.publish(ports.dipole) =
                measured.map(|((law, state), field)| law.dipole(&self.rods, state, field)).unwrap_or_default();
        }
        let inputs = state.zip(step.get(ports.reference));
        if step.is_wanted(ports.throttles) {
            let throttles = &mut step.publish(ports.throttles).0;
            throttles.fill(0.0);
            // Thrust with no attitude control would spin the vehicle up.
            throttles[0] =
                inputs.and(platform).filter(|_| self.detumbling.is_none()).map_or(0.0, |platform| platform.throttle);
        }
        let arrays = step.get(ports.arrays);
        let torques = &mut step.publish(ports.joint_torques).0;
        let Some((state, reference)) = inputs else {
            torques.fill(0.0);
            return Ok(());
        };

        let (wheel_torques, hinge_torques) = torques.split_at_mut(state.wheel_speeds.len());
        self.drives.drive(state, arrays, platform, elapsed, hinge_torques);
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
            step.get(ports.center_of_mass).into_iter().for_each(|found| thrust.follow_center(&found.estimate.position));
            thrust.drive(
                now,
                step.get(ports.translation),
                &state.attitude,
                of_thrusters,
                &mut step.publish(ports.throttles).0,
            );
        }

        if step.is_wanted(ports.control_status) {
            let rate_error = state.rate - state.attitude.inverse_transform_vector(&reference.rate);
            *step.publish(ports.control_status) = ControlStatus {
                attitude_error: error_mrp(&state.attitude, &reference.attitude),
                rate_error,
                integral_torque: self.law.mrp.integral_torque(&rate_error),
                saturated: self.saturated,
            };
        }
        Ok(())
    }
}
