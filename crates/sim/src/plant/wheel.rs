//! A reaction wheel's own motion over a step: drive lag, friction and limits.
//!
//! These are solved in closed form, so none of them can make a step unstable.

use nalgebra::{Unit, Vector3};

use super::decay::mean_decay;

/// A balanced reaction wheel. Limits may be infinite; friction and lag may be zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wheel {
    /// The spin axis, in body axes.
    pub axis: Unit<Vector3<f64>>,
    /// About the spin axis.
    pub inertia: f64,
    pub max_torque: f64,
    /// The speed, relative to the hub, past which the motor will not drive.
    pub max_speed: f64,
    /// N m, sliding and at rest alike.
    pub coulomb_friction: f64,
    /// N m s.
    pub viscous_friction: f64,
    /// The time constant with which the motor's torque follows its command.
    pub drive_lag: f64,
}

/// What a wheel does over one step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spin {
    /// The speed gained by the middle and by the end of the step: relative to the hub if `held`, else inertial.
    pub gain: [f64; 2],
    /// The speed at which friction or the limit holds the wheel by the end, so that it turns with the hub.
    pub held: Option<f64>,
    /// The motor's mean torque.
    pub torque: f64,
}

/// A wheel's response over a fixed time.
#[derive(Clone, Copy, Debug, Default)]
struct Response {
    duration: f64,
    /// The parts of the drive's initial shortfall that are left on average, and at the end.
    mean_lag: f64,
    final_lag: f64,
    /// The speed gained for each unit of initial net torque.
    compliance: f64,
}

impl Response {
    fn new(wheel: &Wheel, duration: f64) -> Self {
        let lags = duration / wheel.drive_lag;
        Self {
            duration,
            mean_lag: mean_decay(lags),
            final_lag: libm::exp(-lags),
            compliance: duration / wheel.inertia * mean_decay(duration * wheel.viscous_friction / wheel.inertia),
        }
    }
}

/// A wheel with its motor.
#[derive(Clone, Debug)]
pub(super) struct Drive {
    pub wheel: Wheel,
    /// The step last planned.
    pub spin: Spin,
    own_friction: f64,
    /// The command after the lag.
    output: f64,
    /// Over half a step and a whole one.
    responses: [Response; 2],
}

impl Drive {
    pub fn new(wheel: &Wheel) -> Self {
        Self {
            wheel: *wheel,
            spin: Spin::default(),
            own_friction: wheel.coulomb_friction,
            output: 0.0,
            responses: Default::default(),
        }
    }

    /// Sets the dry friction that it has beside its own.
    pub fn hinder(&mut self, friction: f64) {
        self.wheel.coulomb_friction = self.own_friction + friction;
    }

    pub fn set_step(&mut self, dt: f64) {
        self.responses = [0.5 * dt, dt].map(|duration| Response::new(&self.wheel, duration));
    }

    /// Advances the motor by a step, and works out `spin`.
    ///
    /// `hub_acceleration` is an estimate, which bears only on friction and on when the speed limit is met.
    #[inline(always)]
    pub fn plan(&mut self, command: f64, speed: f64, hub_acceleration: &Vector3<f64>) {
        let (wheel, [half, whole]) = (&self.wheel, &self.responses);
        let command = command.clamp(-wheel.max_torque, wheel.max_torque);
        let shortfall = self.output - command;
        self.output = command + shortfall * whole.final_lag;
        let torques = [command + shortfall * half.mean_lag, command + shortfall * whole.mean_lag];
        let gain = [torques[0] * half.compliance, torques[1] * whole.compliance];
        let carried = wheel.axis.dot(hub_acceleration);
        let frictionless = wheel.coulomb_friction == 0.0 && wheel.viscous_friction == 0.0;
        // Assigned in each branch: a shared temporary would be copied through memory, which stalls the processor.
        if frictionless && (speed + gain[1] - carried * whole.duration).abs() < wheel.max_speed {
            self.spin = Spin { gain, held: None, torque: torques[1] };
        } else {
            self.spin = self.hindered_spin(torques, speed, carried);
        }
    }

    /// The step under friction or at the speed limit, for the motor's mean `torques` up to its middle and its end.
    fn hindered_spin(&self, torques: [f64; 2], speed: f64, hub_acceleration: f64) -> Spin {
        let (wheel, [half, whole]) = (&self.wheel, &self.responses);
        let inertial_torque = -wheel.inertia * hub_acceleration;
        let speeds = |[early, mean]: [f64; 2]| {
            [
                self.speed_after(half, speed, early + inertial_torque),
                self.speed_after(whole, speed, mean + inertial_torque),
            ]
        };
        let held =
            |middle: f64, end: f64, torque| Spin { gain: [middle - speed, end - speed], held: Some(end), torque };
        let free = |[middle, end]: [f64; 2], torque| {
            let gain = |later: f64, response: &Response| later - speed + hub_acceleration * response.duration;
            Spin { gain: [gain(middle, half), gain(end, whole)], held: None, torque }
        };

        let [middle, end] = speeds(torques);
        if end == 0.0 && wheel.coulomb_friction > 0.0 {
            return held(middle, end, torques[1]);
        }
        if end.abs() <= wheel.max_speed || end * torques[1] <= 0.0 {
            return free([middle, end], torques[1]);
        }
        let coasting = speeds([0.0; 2]);
        let limit = wheel.max_speed.copysign(end);
        let duty = (limit - coasting[1]) / (end - coasting[1]);
        if duty > 0.0 {
            held(middle.clamp(-wheel.max_speed, wheel.max_speed), limit, duty * torques[1])
        } else {
            free(coasting, 0.0)
        }
    }

    /// The speed relative to the hub after a constant `torque` has worked against friction.
    fn speed_after(&self, response: &Response, speed: f64, torque: f64) -> f64 {
        let sense = if speed == 0.0 { torque } else { speed };
        let dry = self.wheel.coulomb_friction.copysign(sense);
        let end = speed + (torque - dry - self.wheel.viscous_friction * speed) * response.compliance;
        if end * dry >= 0.0 {
            end
        } else if torque.abs() <= dry.abs() {
            0.0
        } else {
            // Dry friction changes sides at the reversal, and the speed since then is in proportion to the net torque.
            end * (torque + dry) / (torque - dry)
        }
    }
}
