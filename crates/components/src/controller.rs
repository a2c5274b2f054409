//! `controller`: references in, motor torques and throttles out.

use astrobed_document::{Flaw, ensure};
use astrobed_gnc::attitude::{Reference, error_mrp};
use astrobed_gnc::control::{MrpGains, WheelAllocator};
use astrobed_gnc::detumble::Rods;
use astrobed_gnc::health::Condition;
use astrobed_gnc::momentum::dumping_dipole;
use astrobed_messages::{
    ArrayReference, CenterOfMass, ControlStatus, Dipole, JointTorques, MagneticField, NavigationState, Numbers,
    PlatformReference, Throttles, Topic, TranslationReference, Wrench,
};
use astrobed_runtime::{Component, Input, Output, Ports, Setup, Stage, Step};
use astrobed_scenario::{Beliefs, Guidance, Vehicle};
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::attitude_law::{AttitudeLaw, Law, Sliding};
use crate::capability::Capability;
use crate::detumbling::{Detumbler, Detumbling};
use crate::docking_guidance;
use crate::fault_monitor::condition;
use crate::joint_drives::{Drive, JointDrives};
use crate::open_loop::OpenLoop;
use crate::outside_commands::{WRENCH_SILENCE, live};
use crate::predictive_law::PredictiveLaw;
use crate::thrust_control::{DAMPING_RATIO, ThrustControl, TranslationGains};
use astrobed_document::geometry::Vector;
use astrobed_document::units::{
    AttitudeIntegralGain, Damping, MomentumSize, PositivePerSecond, Torque, TorqueSize, WheelRate,
};
use astrobed_gnc::time::{Nanos, seconds};

/// The wheels go to their bias with this time constant (s), or with that of so many periods if it is longer.
const BIAS_SETTLING: (f64, f64) = (30.0, 10.0);

/// Turns references into motor torques, throttles and dipoles.
#[derive(Debug, Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// The control law.
    #[serde(default)]
    law: Law,
    /// What makes the torque. Without it, the wheels if there are any and the law is not `mpc`.
    torque_from: Option<Actuators>,
    /// Slows a tumble with the magnetorquers, in place of attitude control.
    detumbling: Option<Detumbling>,
    /// The rate at which the magnetorquers take momentum out of the wheels, 1/s. Without it, they do not.
    magnetic_dumping: Option<PositivePerSecond>,
    /// A speed for each wheel. As far as a spare wheel allows, they are held near these by turning against each other.
    wheel_bias: Option<Vec<WheelRate>>,
    /// Fixed commands in place of the control law, which then needs no gains.
    open_loop: Option<OpenLoop>,
    /// For following a path with the hub's thrusters. Without it, gains are worked out from the vehicle.
    translation: Option<TranslationGains>,
    /// K, on the attitude error: in modified Rodrigues parameters for `mrp`, the quaternion's for `pd`. N m. Without it, it is worked out.
    attitude_gain: Option<TorqueSize>,
    /// P, on the rate error, N m s. Without it, it is worked out.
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Actuators {
    Wheels,
    Thrusters,
}

impl Settings {
    pub(crate) fn slides(&self) -> bool {
        matches!(self.law, Law::SlidingMode | Law::SuperTwisting)
    }

    pub(crate) fn actuators(&self, vehicle: &Vehicle) -> Actuators {
        let needs_thrusters = self.law == Law::Mpc || (vehicle.wheels.is_empty() && !vehicle.thrusters.is_empty());
        self.torque_from.unwrap_or(if needs_thrusters { Actuators::Thrusters } else { Actuators::Wheels })
    }

    pub(crate) fn check(&self, believed: &Beliefs) -> Result<(), Flaw> {
        if let Some(commands) = &self.open_loop {
            return commands.check(&believed.vehicle).map_err(|flaw| flaw.under("open_loop"));
        }
        let Vehicle { wheels, thrusters, .. } = &believed.vehicle;
        let (has_actuators, lacking) = match self.actuators(&believed.vehicle) {
            Actuators::Wheels => (!wheels.is_empty(), "wheels"),
            Actuators::Thrusters => (!thrusters.is_empty(), "thrusters on its hub"),
        };
        self.detumbling.iter().try_for_each(|given| given.check(believed)).map_err(|flaw| flaw.under("detumbling"))?;
        if self.magnetic_dumping.is_some() {
            let needs = "needs wheels, magnetorquers and environment.geomagnetic_field";
            ensure!(believed.takes_dipole && !wheels.is_empty(), "magnetic_dumping", "{needs}");
            ensure!(
                self.actuators(&believed.vehicle) == Actuators::Wheels,
                "magnetic_dumping",
                "needs `torque_from: wheels`"
            );
        }
        if let Some(bias) = &self.wheel_bias {
            let (given, count) = (bias.len(), wheels.len());
            ensure!(count > 3, "wheel_bias", "needs a spare wheel, and the vehicle has only {count}");
            ensure!(given == count, "wheel_bias", "has {given} speeds for {count} wheels");
        }
        let detumbles = self.detumbling.is_some();
        ensure!(
            !detumbles || self.translation.is_none(),
            "detumbling",
            "cannot go with `translation`, which needs attitude control"
        );
        ensure!(detumbles || has_actuators, "torque_from", "has nothing to drive: the vehicle has no {lacking}");
        ensure!(detumbles || !self.slides() || self.sliding.is_some(), "sliding", "is missing, and this law needs it");
        if self.law == Law::Mpc {
            ensure!(self.torque_from != Some(Actuators::Wheels), "torque_from", "must be `thrusters` for `law: mpc`");
            ensure!(!detumbles, "detumbling", "cannot go with `law: mpc`");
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

    /// Whether an attitude gain is left to be worked out.
    fn lacks_gains(&self) -> bool {
        let needs_none = self.slides() || self.detumbling.is_some() || self.open_loop.is_some();
        !needs_none && (self.attitude_gain.is_none() || self.rate_gain.is_none())
    }

    /// What is not given makes a well-damped loop: with the other gain if that is given, else at the vehicle's bandwidth.
    fn gains(&self, capability: Option<&Capability>) -> MrpGains {
        let (attitude, rate) = (self.attitude_gain.map(f64::from), self.rate_gain.map(f64::from));
        let [usual_attitude, usual_rate] = capability.filter(|_| self.lacks_gains()).map_or([0.0; 2], |capability| {
            // A small error's Rodrigues parameters are a quarter of its angle, and its quaternion's part is half.
            let inertia = capability.moments[1];
            let (stiffness, damping) =
                (if self.law == Law::Pd { 2.0 } else { 4.0 } * inertia, 2.0 * DAMPING_RATIO * inertia);
            let given = attitude.map(|gain| (gain / stiffness).sqrt()).or(rate.map(|gain| gain / damping));
            let bandwidth = given.unwrap_or(capability.bandwidths()[1]);
            [stiffness * bandwidth * bandwidth, damping * bandwidth]
        });
        MrpGains {
            attitude: attitude.unwrap_or(usual_attitude),
            rate: rate.unwrap_or(usual_rate),
            integral: self.integral_gain.0,
            integral_limit: self.integral_limit.map_or(f64::INFINITY, |limit| limit.0),
        }
    }
}

/// Whether our own guidance gives a path to follow in this phase.
fn has_path(setup: &Setup) -> bool {
    goes(setup) || setup.neighbours::<docking_guidance::Settings>().next().is_some()
}

fn goes(setup: &Setup) -> bool {
    setup.timeline[setup.phase].guidance == Guidance::Goto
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
    wrench: Input<Wrench>,
    failed_wheels: Input<Numbers>,
    failed_thrusters: Input<Numbers>,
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
    predictive: Option<Box<PredictiveLaw>>,
    /// Whether any node may send a wrench, as it may when guidance is there to stop the vehicle afterwards.
    takes_outside_wrench: bool,
    /// For how long it coasts once a wrench has fallen silent, which is until guidance has heard of that too.
    handover: Nanos,
    coasts_until: Nanos,
    torque_from: Actuators,
    is_on_floor: bool,
    known_torque: Vector3<f64>,
    drives: JointDrives,
    detumbling: Option<Detumbler>,
    open_loop: Option<OpenLoop>,
    rods: Rods,
    dumping_gain: Option<f64>,
    /// With the time constant of getting there.
    wheel_bias: Option<(Vec<WheelRate>, f64)>,
    /// Those that it has heard to have failed.
    failed_wheels: Vec<bool>,
    saturated: bool,
}

impl Controller {
    /// The force and the torque in body axes that are asked for in place of the control law's, if any are.
    #[inline]
    fn given_wrench(
        &mut self,
        ports: &ControllerPorts,
        step: &Step,
        state: &NavigationState,
    ) -> Option<[Vector3<f64>; 2]> {
        let is_heeded = self.takes_outside_wrench || step.period_of(ports.wrench).is_some();
        let Some(wrench) = live(step, ports.wrench, WRENCH_SILENCE).filter(|_| is_heeded) else {
            return (step.now < self.coasts_until).then(Default::default);
        };
        self.coasts_until = step.now + self.handover;
        let in_body =
            |vector| if wrench.is_inertial { state.attitude.inverse_transform_vector(&vector) } else { vector };
        Some([wrench.force, wrench.torque].map(in_body))
    }

    /// Commands the rods. Gives the torque of any dumping, which the wheels are to take up.
    fn drive_rods(&mut self, ports: &ControllerPorts, step: &mut Step) -> Option<Vector3<f64>> {
        let (measured, elapsed) = (step.get(ports.navigation).zip(step.get(ports.measured_field)), step.elapsed);
        let dipole = step.publish(ports.dipole);
        *dipole = Dipole::default();
        let (state, field) = measured?;
        if let Some(law) = &mut self.detumbling {
            *dipole = law.dipole(&self.rods, state, field, elapsed);
            return None;
        }
        dipole.0 = dumping_dipole(&self.rods, &self.law.wheel_momentum(state), &field.0, self.dumping_gain?);
        Some(dipole.0.cross(&field.0))
    }

    #[inline]
    fn heed_failures(&mut self, ports: &ControllerPorts, step: &Step) {
        if let Some(heard) = step.get(ports.failed_wheels).filter(|heard| heard.0.len() == self.failed_wheels.len()) {
            for (wheel, (known, &heard)) in self.failed_wheels.iter_mut().zip(&heard.0).enumerate() {
                if condition(heard) != Condition::Sound && !std::mem::replace(known, true) {
                    self.allocator.retire(wheel);
                }
            }
        }
        if let Some((thrust, heard)) = self.thrust.as_mut().zip(step.get(ports.failed_thrusters)) {
            thrust.heed(&heard.0);
        }
    }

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
        settings.check(setup.believed)?;
        ensure!(!goes(setup) || settings.detumbling.is_none(), "detumbling", "cannot go with `guidance: goto`");
        let lacks_translation = has_path(setup) && !goes(setup) && settings.translation.is_none();
        if settings.open_loop.is_some() || !(settings.lacks_gains() || lacks_translation || settings.law == Law::Mpc) {
            return Ok(());
        }
        let capability = Capability::new(setup);
        if let Some(lack) = capability.lack() {
            ensure!(settings.law != Law::Mpc, "law", "{lack}");
            ensure!(!lacks_translation, "translation", "is missing, and working it out {lack}");
        }
        ensure!(
            capability.torque > 0.0
                || settings.attitude_gain.is_some()
                || settings.rate_gain.is_some()
                || settings.slides(),
            "attitude_gain",
            "is missing, and cannot be worked out, because the vehicle has no torque about some axis"
        );
        Ok(())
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
            wrench: ports.input_if(goes(setup), Topic::Wrench),
            failed_wheels: ports.optional_input(Topic::FailedWheels),
            failed_thrusters: ports.optional_input(Topic::FailedThrusters),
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
            failed_wheels: vec![false; wheels.len()],
            dumping_gain: None,
            wheel_bias: None,
            law: AttitudeLaw::new(inertia, wheels),
            known_torque: Vector3::zeros(),
            drives: JointDrives::new(vehicle),
            detumbling: None,
            open_loop: None,
            rods: vehicle.magnetorquers.rods(),
            thrust: ThrustControl::new(setup.believed),
            predictive: None,
            takes_outside_wrench: false,
            handover: 0,
            coasts_until: 0,
            torque_from: Actuators::Wheels,
            is_on_floor: setup.believed.environment.is_flat_floor(),
            saturated: false,
        }
    }

    fn configure(&mut self, settings: &Settings, setup: &Setup) {
        let (is_predictive, lacks_translation) =
            (settings.law == Law::Mpc, settings.translation.is_none() && has_path(setup));
        let capability = (settings.lacks_gains() || lacks_translation || is_predictive).then(|| Capability::new(setup));
        self.law.configure(settings.law, settings.gains(capability.as_ref()), settings.sliding);
        let predictive = capability.as_ref().filter(|_| is_predictive && settings.open_loop.is_none());
        let earlier = self.predictive.take();
        self.predictive =
            predictive.map(|capability| PredictiveLaw::new(capability, setup).succeeding(earlier.as_deref()).into());
        let periods = setup.timeline[setup.phase].components.iter().filter_map(|entry| entry.period);
        (self.takes_outside_wrench, self.handover) =
            (goes(setup), if goes(setup) { 3 * periods.max().unwrap_or(0) } else { 0 });
        self.detumbling = settings.detumbling.map(|given| Detumbler::new(given, setup.believed));
        self.open_loop = settings.open_loop.clone();
        self.dumping_gain = settings.magnetic_dumping.map(Into::into);
        let settling = BIAS_SETTLING.0.max(BIAS_SETTLING.1 * seconds(setup.period));
        self.wheel_bias = settings.wheel_bias.clone().map(|speeds| (speeds, settling));
        self.drives.configure(settings.array_drive, settings.gimbal_drive);
        (self.known_torque, self.torque_from) =
            (settings.known_torque.get(), settings.actuators(&setup.believed.vehicle));
        if let Some(thrust) = &mut self.thrust {
            let usual =
                capability.filter(|_| lacks_translation).map(|it| TranslationGains::of_bandwidth(it.bandwidths()[0]));
            thrust.configure(settings.translation.or(usual), seconds(setup.period));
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
        let dumping = if step.is_wanted(ports.dipole) { self.drive_rods(ports, step) } else { None };
        self.heed_failures(ports, step);
        let inputs = state.zip(step.get(ports.reference));
        if step.is_wanted(ports.throttles) {
            let throttles = &mut step.publish(ports.throttles).0;
            throttles.fill(0.0);
            // Thrust with no attitude control would spin the vehicle up.
            throttles[0] =
                inputs.and(platform).filter(|_| self.detumbling.is_none()).map_or(0.0, |platform| platform.throttle);
        }
        let (arrays, wrench) = (step.get(ports.arrays), state.and_then(|state| self.given_wrench(ports, step, state)));
        let torques = &mut step.publish(ports.joint_torques).0;
        let Some((state, reference)) = inputs else {
            torques.fill(0.0);
            return Ok(());
        };

        let (wheel_torques, hinge_torques) = torques.split_at_mut(state.wheel_speeds.len());
        self.drives.drive(state, arrays, platform, elapsed, hinge_torques);
        let torque = match (&self.detumbling, wrench) {
            (Some(_), _) => Vector3::zeros(),
            (None, Some([_, torque])) => torque,
            (None, None) => self.law.torque(state, reference, elapsed, self.saturated) - self.known_torque,
        };
        let torque = dumping.map_or(torque, |of_rods| torque - of_rods);
        if !(torque.norm_squared() + hinge_torques.iter().sum::<f64>()).is_finite() {
            torques.fill(0.0);
            return Err("the torque is no longer finite; check the gains".to_owned());
        }
        let (torque, none) = (if self.is_on_floor { Vector3::z() * torque.z } else { torque }, Vector3::zeros());
        let (of_wheels, of_thrusters) =
            if self.torque_from == Actuators::Wheels { (&torque, &none) } else { (&none, &torque) };
        self.saturated = self.allocator.allocate(of_wheels, &state.wheel_speeds, wheel_torques) < 1.0;
        if let Some((speeds, settling)) = &self.wheel_bias {
            let shortfall = |wheel: usize| speeds[wheel].0 - state.wheel_speeds[wheel];
            self.allocator.add_null_motion(|wheel, model| model.inertia * shortfall(wheel) / settling, wheel_torques);
        }
        if let Some(thrust) = &mut self.thrust {
            step.get(ports.center_of_mass).into_iter().for_each(|found| thrust.follow_center(&found.estimate.position));
            let (path, throttles) = (step.get(ports.translation), &mut step.publish(ports.throttles).0);
            if let Some([force, _]) = wrench {
                thrust.exert(now, force, of_thrusters, throttles);
            } else if !self
                .predictive
                .as_mut()
                .is_some_and(|law| law.drive(now, (state, reference, path), thrust, throttles))
            {
                // This also flies a step at which the predictive law's solver has failed.
                thrust.drive(now, path, &state.attitude, of_thrusters, throttles);
            }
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
