//! The part of `attitude_reference` that keeps a body axis on nadir, the Sun or a place on the ground.

use astrobed_gnc::attitude::Reference;
use astrobed_gnc::pointing::LineOfSight;
use astrobed_messages::NavigationState;
use astrobed_scenario::Environment;
use astrobed_sim::ground_site::GroundSite;
use nalgebra::{Unit, UnitQuaternion, Vector3};

type Axis = Unit<Vector3<f64>>;

/// A body axis, and what it is kept on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Standing {
    Nadir(Axis),
    Sun(Axis),
}

/// A ground target, which takes over while the vehicle is high enough in its sky.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pass {
    pub axis: Axis,
    pub site: GroundSite,
    pub from_elevation: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct AxisPointing {
    pub standing: Standing,
    pub pass: Option<Pass>,
    /// Without it, the body does not roll about the line of sight.
    pub second_axis: Option<Axis>,
}

impl AxisPointing {
    /// Goes on from the attitude `last`. There is no reference at the very place that is pointed at.
    pub fn reference(
        &self,
        environment: &Environment,
        state: &NavigationState,
        time: f64,
        last: &UnitQuaternion<f64>,
    ) -> Option<Reference> {
        let NavigationState { position, velocity, .. } = state;
        let (gravity, normal) = (environment.gravity(position), Unit::try_new(position.cross(velocity), 0.0));
        let in_view = self.pass.and_then(|pass| {
            let site = pass.site.turned(&environment.earth_attitude(time)?);
            (site.elevation(position) >= pass.from_elevation).then_some((pass.axis, site))
        });
        let (axis, line, pole) = match (in_view, self.standing) {
            (Some((axis, site)), _) => {
                let (offset, closing) = (site.position - position, site.velocity() - velocity);
                (axis, LineOfSight::to(&offset, &closing, &(site.acceleration() - gravity))?, normal)
            }
            (None, Standing::Nadir(axis)) => (axis, LineOfSight::to(&-position, &-velocity, &-gravity)?, normal),
            (None, Standing::Sun(axis)) => {
                let (direction, rate) =
                    (state.attitude * state.sun_direction, environment.sun_direction_rate(position, velocity, time));
                (axis, LineOfSight { direction, rate, acceleration: Vector3::zeros() }, Some(Vector3::z_axis()))
            }
        };
        let free = line.followed(&axis, last);
        Some(self.second_axis.zip(pole).map_or(free, |(second_axis, pole)| line.rolled(&free, &second_axis, &pole)))
    }
}
