//! The part of `controller` that chooses the throttles by model-predictive control.

use std::sync::Arc;

use astrobed_gnc::attitude::Reference;
use astrobed_gnc::control::{Predictive, PredictiveInput, PredictiveModel};
use astrobed_gnc::position::{Frame, Motion, Workspace};
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::{NavigationState, TranslationReference};
use astrobed_runtime::Setup;
use astrobed_scenario::Beliefs;
use nalgebra::{UnitQuaternion, Vector3};

use crate::capability::Capability;
use crate::thrust_control::ThrustControl;

#[derive(Clone)]
pub struct PredictiveLaw {
    believed: Arc<Beliefs>,
    law: Predictive,
    workspace: Workspace,
    period: Nanos,
    last_step: Option<Nanos>,
}

impl PredictiveLaw {
    pub fn new(capability: &Capability, setup: &Setup) -> Self {
        let model = PredictiveModel {
            mass: capability.mass,
            inertia: capability.inertia,
            duty: capability.duty,
            planar: setup.believed.environment.is_flat_floor(),
            period: seconds(setup.period),
            authority: [capability.acceleration, capability.angular_acceleration()],
            bandwidths: capability.bandwidths(),
        };
        let (believed, workspace) = (setup.believed.clone(), capability.workspace(setup));
        Self { believed, law: Predictive::new(model), workspace, period: setup.period, last_step: None }
    }

    /// Keeps what an earlier phase's law has learnt of the floor's slope and the like.
    pub fn succeeding(mut self, earlier: Option<&Self>) -> Self {
        self.law.disturbance = earlier.map(|earlier| earlier.law.disturbance).unwrap_or_default();
        self
    }

    /// Fills the hub's throttles. Gives `false`, and leaves them, if the solver fails.
    pub fn drive(
        &mut self,
        now: Nanos,
        (state, turn, path): (&NavigationState, &Reference, Option<&TranslationReference>),
        thrust: &mut ThrustControl,
        throttles: &mut [f64],
    ) -> bool {
        let (site, path) = (&self.believed.site, path.filter(|path| path.active).copied().unwrap_or_default());
        if self.last_step.replace(now) != Some(now - self.period) {
            self.law.interrupt();
        }
        let gravity = self.believed.environment.gravity_gradient(&state.position) * path.estimated_position;
        let measured = Motion {
            position: path.estimated_position,
            velocity: if path.active { path.estimated_velocity } else { Vector3::zeros() },
            acceleration: gravity,
            turn: Reference { rate: state.attitude * state.rate, ..Reference::at_rest(state.attitude) },
        };
        let place = if site.is_in_orbit() {
            // The path counts from the origin of the frame that the obstacles are in.
            let offset = path.estimated_position - state.attitude * self.believed.center_of_mass;
            let axes = Frame::hill([state.position - offset, state.velocity - path.estimated_velocity]).turn.attitude;
            (axes.inverse_transform_vector(&offset), axes)
        } else {
            (site.flattened(state.position), UnitQuaternion::identity())
        };
        let input = PredictiveInput {
            measured,
            reference: Motion {
                position: path.position,
                velocity: path.velocity,
                acceleration: path.acceleration,
                turn: *turn,
            },
            follows_path: path.active,
            workspace: &self.workspace,
            place,
        };
        let throttles = thrust.of_hub(throttles);
        if !self.law.step(thrust.models(), &input, throttles) {
            return false;
        }
        thrust.fit_to_valves(now, throttles);
        self.law.expect(thrust.models(), &input, throttles);
        true
    }
}
