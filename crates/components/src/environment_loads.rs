//! What the world does to a body beyond gravity's pull: its magnetic field, gravity's gradient, air and a moving Sun.
//!
//! Each is worked out once for a step, and the plant then holds it. So our simulator and Gazebo share these models.

use astrobed_gnc::detumble::Rods;
use astrobed_gnc::time::{Nanos, SECOND, seconds};
use astrobed_messages::{Dipole, MagneticField};
use astrobed_runtime::Step;
use astrobed_scenario::{Environment, Mission, Target};
use astrobed_sim::drag::Drag;
use astrobed_sim::geomagnetism::GeomagneticField;
use astrobed_sim::plant::{Configuration, Inputs, Load, Motion};
use astrobed_sim::torques;
use nalgebra::Vector3;

#[derive(Clone)]
struct Magnetics {
    earth: GeomagneticField,
    rods: Rods,
    residual_dipole: Vector3<f64>,
    /// At the last step's end.
    inertial_field: Vector3<f64>,
    /// The end of the present chord, and the field at both its ends.
    chord: Option<(Nanos, [Vector3<f64>; 2])>,
}

/// The field's model costs more than all the dynamics. In a run with an epoch, it is worked out once in this time and
/// taken as straight between, which in low orbit errs by under a nanotesla.
const CHORD: Nanos = SECOND;

#[derive(Clone)]
pub struct EnvironmentLoads {
    environment: Environment,
    magnetics: Option<Magnetics>,
    drag: Option<Drag>,
    /// Whether the body has faces for a Sun that moves.
    follows_sun: bool,
}

impl EnvironmentLoads {
    /// `None` if the scenario has none of them.
    pub fn of_vehicle(Mission { environment, vehicle, .. }: &Mission) -> Option<Box<Self>> {
        let magnetics = environment.magnetic_field_model().map(|earth| Magnetics {
            earth,
            rods: vehicle.magnetorquers.rods(),
            residual_dipole: vehicle.residual_dipole.get(),
            inertial_field: Vector3::zeros(),
            chord: None,
        });
        let drag = environment.air().map(|air| vehicle.drag(air));
        Self::new(environment, magnetics, drag, !vehicle.plant().facets.is_empty())
    }

    pub fn of_target(environment: &Environment, target: &Target) -> Option<Box<Self>> {
        let drag = environment.air().and_then(|air| target.drag(air));
        Self::new(environment, None, drag, !target.faces().is_empty())
    }

    fn new(
        environment: &Environment,
        magnetics: Option<Magnetics>,
        drag: Option<Drag>,
        has_faces: bool,
    ) -> Option<Box<Self>> {
        let follows_sun = has_faces && environment.has_moving_sunlight();
        (magnetics.is_some() || drag.is_some() || follows_sun || environment.gravity_gradient)
            .then(|| Box::new(Self { environment: environment.clone(), magnetics, drag, follows_sun }))
    }

    /// Gives what acts over the step up to now, which began at `motion`. Joints and thrusters are left to the caller.
    pub fn inputs(
        &self,
        motion: &Motion,
        configuration: &Configuration,
        commanded: Option<&Dipole>,
        step: &Step,
    ) -> Inputs<'static> {
        let (environment, dt) = (&self.environment, step.elapsed);
        let half_way = motion.half_way(dt);
        let magnetic = self.magnetics.as_ref().map(|Magnetics { rods, residual_dipole, inertial_field, .. }| {
            let dipole = commanded.map_or(*residual_dipole, |dipole| rods.clip(&dipole.0) + residual_dipole);
            torques::magnetic(&dipole, inertial_field, &half_way)
        });
        let gravity = environment.gravity_gradient.then(|| {
            let parameter = environment.central_body.gravitational_parameter();
            torques::gravity_gradient(parameter, &configuration.inertia(), &half_way)
        });
        let drag = self.drag.as_ref().map_or(Load::default(), |drag| {
            // A straight line leaves the orbit, and air thins fast with height.
            let fall = environment.gravity(&motion.position) * (0.5 * dt);
            let (position, velocity) = (half_way.position + fall * (0.25 * dt), half_way.velocity + fall);
            drag.load(configuration, &Motion { position, velocity, ..half_way })
        });
        Inputs {
            force: drag.force,
            torque: magnetic.unwrap_or_default() + gravity.unwrap_or_default() + drag.torque,
            sunlight: self.follows_sun.then(|| environment.sunlight(&half_way.position, seconds(step.now) - 0.5 * dt)),
            ..Inputs::default()
        }
    }

    /// Follows the plant to its new place, and gives the magnetic field there if the scenario has one.
    pub fn move_to(&mut self, motion: &Motion, now: Nanos) -> Option<MagneticField> {
        let Magnetics { earth, inertial_field, chord, .. } = self.magnetics.as_mut()?;
        *inertial_field = match *chord {
            Some((end, [from, to])) if now < end => to.lerp(&from, (end - now) as f64 / CHORD as f64),
            Some((end, [_, to])) if now == end => to,
            _ => earth.inertial(&motion.position, seconds(now)),
        };
        if self.environment.epoch().is_some() && chord.is_none_or(|(end, _)| now >= end) {
            let (span, fall) = (seconds(CHORD), self.environment.gravity(&motion.position));
            let ahead = motion.position + (motion.velocity + fall * (0.5 * span)) * span;
            *chord = Some((now + CHORD, [*inertial_field, earth.inertial(&ahead, seconds(now + CHORD))]));
        }
        Some(MagneticField(motion.attitude.inverse_transform_vector(inertial_field)))
    }
}
