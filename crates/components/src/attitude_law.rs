//! The part of `controller` that turns an attitude reference into a torque, by the law of the user's choice.

use astrobed_gnc::attitude::Reference;
use astrobed_gnc::control::{
    MrpFeedback, MrpGains, PdTracking, SlidingMode, SlidingModeGains, SuperTwisting, SuperTwistingGains, SurfaceGains,
    WheelModel, wheel_momentum,
};
use nalgebra::{Matrix3, Vector3};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use astrobed_document::units::{
    NonNegative, PerSecond, Positive, PositivePerSecond, PositiveTorque, SpeedLimit, TorqueRate,
};
use astrobed_messages::NavigationState;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Law {
    /// PID on modified Rodrigues parameters, with feed-forward.
    #[default]
    Mrp,
    /// PD on the error quaternion, with the planned torque fed forward.
    Pd,
    /// Adaptive first-order sliding mode.
    SlidingMode,
    /// Adaptive second-order sliding mode.
    SuperTwisting,
    /// Model-predictive control of attitude and position together, with the thrusters. It needs no gains.
    Mpc,
}

/// The gains of both sliding-mode laws.
#[derive(Debug, Clone, Copy, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Sliding {
    /// λ at no error, 1/s.
    slope: PositivePerSecond,
    /// How fast λ adapts, 1/s.
    adaptation: PerSecond,
    /// The sine of half the error at which λ fades to zero. Without it, λ is fixed.
    fade_error: Option<Positive>,
    /// The bound on each component of the torque, N m.
    max_torque: PositiveTorque,
    /// For `sliding_mode`, the sliding variable that gets half that torque.
    boundary_layer: SpeedLimit,
    /// For `super_twisting`, on the root of the sliding variable, N m/√(rad/s).
    root_gain: NonNegative,
    /// For `super_twisting`, how fast the integral grows, N m/s.
    integral_gain: TorqueRate,
}

impl Sliding {
    fn surface(&self) -> SurfaceGains {
        let fade_error = self.fade_error.map_or(f64::INFINITY, |error| error.0);
        SurfaceGains { slope: self.slope.0, adaptation: self.adaptation.0, fade_error }
    }
}

#[derive(Clone)]
enum Chosen {
    Mrp,
    Pd(PdTracking),
    SlidingMode(SlidingMode),
    SuperTwisting(SuperTwisting),
}

#[derive(Clone)]
pub struct AttitudeLaw {
    inertia: Matrix3<f64>,
    wheels: Vec<WheelModel>,
    /// Kept under the other laws too, so that its integral outlasts a change of gains.
    pub mrp: MrpFeedback,
    chosen: Chosen,
}

impl AttitudeLaw {
    pub fn new(inertia: Matrix3<f64>, wheels: Vec<WheelModel>) -> Self {
        let no_gains = MrpGains { attitude: 0.0, rate: 0.0, integral: 0.0, integral_limit: 0.0 };
        Self { mrp: MrpFeedback::new(inertia, &wheels, no_gains), inertia, wheels, chosen: Chosen::Mrp }
    }

    pub fn configure(&mut self, law: Law, gains: MrpGains, sliding: Option<Sliding>) {
        self.mrp.set_gains(MrpGains { integral: if law == Law::Mrp { gains.integral } else { 0.0 }, ..gains });
        self.chosen = match (law, sliding) {
            (Law::Pd, _) => {
                Chosen::Pd(PdTracking { inertia: self.inertia, attitude_gain: gains.attitude, rate_gain: gains.rate })
            }
            (Law::SlidingMode, Some(given)) => Chosen::SlidingMode(SlidingMode::new(SlidingModeGains {
                surface: given.surface(),
                torque: given.max_torque.0,
                boundary_layer: given.boundary_layer.0,
            })),
            (Law::SuperTwisting, Some(given)) => Chosen::SuperTwisting(SuperTwisting::new(SuperTwistingGains {
                surface: given.surface(),
                root: given.root_gain.0,
                integral: given.integral_gain.0,
                torque: given.max_torque.0,
            })),
            _ => Chosen::Mrp,
        };
    }

    pub fn wheel_momentum(&self, state: &NavigationState) -> Vector3<f64> {
        wheel_momentum(&self.wheels, &state.wheel_speeds)
    }

    /// The torque to put on the hub, in body axes.
    #[inline]
    pub fn torque(
        &mut self,
        state: &NavigationState,
        reference: &Reference,
        elapsed: f64,
        saturated: bool,
    ) -> Vector3<f64> {
        let NavigationState { attitude, rate, wheel_speeds, .. } = state;
        match &mut self.chosen {
            Chosen::Mrp => {
                self.mrp.integrate(attitude, reference, elapsed, saturated);
                self.mrp.torque(attitude, rate, wheel_speeds, reference, &Vector3::zeros())
            }
            Chosen::Pd(law) => law.torque(attitude, rate, &wheel_momentum(&self.wheels, wheel_speeds), reference),
            Chosen::SlidingMode(law) => law.step(attitude, rate, reference, elapsed),
            Chosen::SuperTwisting(law) => law.step(attitude, rate, reference, elapsed),
        }
    }
}
