//! What the pulses of a valve check say about the wiring and the marker.

use nalgebra::{UnitQuaternion, Vector2, Vector3, Vector6};

use crate::trail::{angular, joined, linear, turn_between};

/// A sound thruster's response is within this share of the one in its file, and this many standard deviations.
const TOLERANCE: f64 = 0.4;
const SIGMAS: f64 = 4.0;
/// Of the thrust as a whole (rad).
const WORST_TURN: f64 = 5.0_f64.to_radians();

/// Accelerations are in body axes, and their standard deviations are linear, then angular.
pub struct Pulse {
    pub valve: usize,
    /// The change of velocity over the time that the valve was open.
    pub response: Vector6<f64>,
    pub noise: Vector2<f64>,
    /// The acceleration once it should have been shut.
    pub afterwards: Vector6<f64>,
    pub afterwards_noise: Vector2<f64>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Findings {
    /// A line for each valve, and one for the marker.
    pub lines: Vec<String>,
    /// The first thing that is wrong.
    pub fault: Option<String>,
}

/// Linear and angular.
pub fn sizes(response: &Vector6<f64>) -> Vector2<f64> {
    Vector2::new(linear(response).norm(), angular(response).norm())
}

/// The strongest thruster's sizes, and zero where the bearing leaves no such motion.
fn scale(responses: &[Vector6<f64>]) -> Vector2<f64> {
    responses.iter().map(sizes).fold(Vector2::zeros(), |most, sizes| most.sup(&sizes))
}

/// Both kinds of motion as shares of `scale`, in one number.
fn share(sizes: Vector2<f64>, scale: &Vector2<f64>) -> f64 {
    sizes.zip_map(scale, |size, scale| if scale > 0.0 { size / scale } else { 0.0 }).norm()
}

impl Pulse {
    pub fn is_stuck(&self, responses: &[Vector6<f64>]) -> bool {
        let beyond_noise = (sizes(&self.afterwards) - 1.5 * SIGMAS * self.afterwards_noise).sup(&Vector2::zeros());
        share(beyond_noise, &scale(responses)) > TOLERANCE
    }

    /// What is wrong with it, or else its thrust as a share of the file's. `turn` is the marker's error.
    fn judge(&self, responses: &[Vector6<f64>], turn: f64) -> Result<f64, String> {
        let back = UnitQuaternion::from_scaled_axis(Vector3::z() * -turn);
        let (measured, scale) = (joined(&(back * linear(&self.response)), &angular(&self.response)), scale(responses));
        let size = |response: &Vector6<f64>| share(sizes(response), &scale);
        let miss = |thruster: usize| size(&(measured - responses[thruster]));
        let nearest =
            (0..responses.len()).fold(self.valve, |best, next| if miss(next) < miss(best) { next } else { best });
        let (own, blur) = (size(&responses[self.valve]), SIGMAS * share(self.noise, &scale));
        // Noise may excuse a miss, but never so far that a dead valve would pass.
        let fits = |thruster: usize| {
            let due = size(&responses[thruster]);
            miss(thruster) <= (TOLERANCE * due).max(blur.min(0.6 * due))
        };
        match size(&measured) / own {
            _ if self.is_stuck(responses) => Err("stays open after its pulse".to_owned()),
            gain if fits(self.valve) && miss(self.valve) <= miss(nearest) + blur => Ok(gain),
            gain if gain < 0.2 => Err("does nothing; check the gas and the wiring, and that it floats".to_owned()),
            _ if fits(nearest) => Err(format!("acts as thruster {nearest}; check the wiring")),
            _ => {
                let shares = sizes(&measured).zip_map(&sizes(&responses[self.valve]), |got, due| 100.0 * got / due);
                let parts = std::iter::zip(&shares, ["push", "turn"]).filter(|(share, _)| share.is_finite());
                let parts: Vec<_> = parts.map(|(share, part)| format!("{share:.0} % of its {part}")).collect();
                Err(format!(
                    "acts as no thruster does, with {}; check the vehicle's file and the scale of motion capture",
                    parts.join(" and ")
                ))
            }
        }
    }
}

impl Findings {
    pub(super) fn new(responses: &[Vector6<f64>], pulses: &[Pulse]) -> Self {
        let pushes = pulses.iter().map(|pulse| (linear(&responses[pulse.valve]), linear(&pulse.response)));
        let product: Vector2<f64> = pushes.map(|(expected, measured)| turn_between(&expected, &measured)).sum();
        let turn = libm::atan2(product.y, product.x);
        let noise = pulses.iter().map(|pulse| pulse.noise.x).fold(0.0, f64::max)
            * scale(responses).x
            * (pulses.len() as f64).sqrt()
            / product.norm();
        let is_sound_once_turned = pulses.iter().all(|pulse| pulse.judge(responses, turn).is_ok());
        let is_turned = is_sound_once_turned && turn.abs() > WORST_TURN + 0.5 * SIGMAS * noise;

        let mut verdicts: Vec<_> = (0..responses.len())
            .map(|valve| {
                let pulse = pulses.iter().find(|pulse| pulse.valve == valve);
                let judged = pulse.map(|pulse| pulse.judge(responses, if is_turned { turn } else { 0.0 }));
                match judged {
                    None => Ok(format!("valve {valve} was not tried")),
                    Some(Ok(gain)) => Ok(format!("valve {valve} gives {:.0} % of its thrust", 100.0 * gain)),
                    Some(Err(fault)) => Err(format!("valve {valve} {fault}")),
                }
            })
            .collect();
        let pushes = format!("the valves push {:.1} deg from their directions", turn.to_degrees());
        if is_turned {
            verdicts.push(Err(format!(
                "{pushes}; turn mocap.marker by {:.1} deg about z, or check the wiring",
                -turn.to_degrees()
            )));
        } else if is_sound_once_turned && scale(responses).x > 0.0 {
            verdicts.push(Ok(format!("{pushes}, give or take {:.1}", (2.0 * noise).to_degrees())));
        }
        Self {
            fault: verdicts.iter().find_map(|verdict| verdict.clone().err()),
            lines: verdicts.into_iter().map(|verdict| verdict.unwrap_or_else(|fault| fault)).collect(),
        }
    }
}
