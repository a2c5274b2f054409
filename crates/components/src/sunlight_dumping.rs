//! The part of `attitude_reference` that turns the body and the arrays, so that sunlight unloads the wheels.

use std::cell::RefCell;
use std::sync::Arc;

use astrobed_gnc::attitude::Reference;
use astrobed_gnc::control::wheel_momentum;
use astrobed_gnc::momentum::{Move, Posture, SunlightDumping};
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::{ArrayReference, NavigationState};
use astrobed_scenario::Beliefs;
use nalgebra::Vector3;

#[derive(Clone)]
pub struct Dumper {
    believed: Arc<Beliefs>,
    pub law: SunlightDumping,
    /// With its start.
    under_way: Option<(Nanos, Move)>,
}

impl Dumper {
    pub fn new(believed: &Arc<Beliefs>, law: SunlightDumping) -> Self {
        Self { believed: believed.clone(), law, under_way: None }
    }

    /// The next move then sets out from where the vehicle is.
    pub fn reset(&mut self) {
        self.under_way = None;
    }

    pub fn reference(&mut self, now: Nanos, state: &NavigationState, arrays: &mut ArrayReference) -> Reference {
        let count = self.law.arrays.len();
        let (start, current) = match self.under_way.take() {
            Some((start, current)) if seconds(now - start) < current.duration => (start, current),
            Some((_, ended)) => (now, self.next_move(now, state, ended.end())),
            None => {
                let present = Posture { attitude: state.attitude, angles: state.hinge_angles[..count].to_vec() };
                (now, self.next_move(now, state, present))
            }
        };
        arrays.angles.resize(count, 0.0);
        arrays.rates.resize(count, 0.0);
        let reference = current.at(seconds(now - start), &mut arrays.angles, &mut arrays.rates);
        self.under_way = Some((start, current));
        reference
    }

    fn next_move(&self, now: Nanos, state: &NavigationState, from: Posture) -> Move {
        let Beliefs { vehicle, environment, .. } = &*self.believed;
        let mut configuration = vehicle.configuration();
        configuration.set(&state.hinge_angles, vehicle.propellant());
        let held = wheel_momentum(&vehicle.wheel_models(), &state.wheel_speeds) + configuration.inertia() * state.rate;
        let pressure = environment.radiation_pressure(&state.position, seconds(now));
        let levers = vehicle.arrays.iter().map(|array| {
            array.area.0 * (array.hinge.get() + array.center_of_mass.get() - configuration.center_of_mass()).norm()
        });
        // In a shadow no posture has any torque, and the vehicle then makes for full power.
        let torque_scale = (pressure * levers.sum::<f64>()).max(f64::EPSILON);
        let model = RefCell::new((configuration, state.hinge_angles.clone()));
        let torque = |sun: &Vector3<f64>, angles: &[f64]| {
            let (configuration, hinges) = &mut *model.borrow_mut();
            hinges[..angles.len()].copy_from_slice(angles);
            configuration.set(hinges, vehicle.propellant());
            configuration.radiation_load(sun, pressure).torque
        };
        let momentum = if pressure > 0.0 { state.attitude * held } else { Vector3::zeros() };
        self.law.next_move(from, (&(state.attitude * *state.sun_direction), &momentum), torque_scale, torque)
    }
}
