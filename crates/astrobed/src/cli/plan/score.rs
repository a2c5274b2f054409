//! `plan slew --score`: Calaon's five measures of a plan that is flown in closed loop.

use anyhow::ensure;
use astrobed_document::units::Unit;
use astrobed_gnc::slew::{Problem, Score, Trajectory, WaypointTable};
use astrobed_sim::slew_flight::Flight;
use serde_json::{Value, json};

use super::Line;

/// The waypoints that the controller is given, and the least and most steps in which it follows them.
const WAYPOINTS: usize = 500;
const STEPS: (f64, f64) = (1e4, 1e7);
/// A step is at most this share of the loop's fastest time constant.
const STEP_SHARE: f64 = 0.1;
/// The flight goes on for this many times the plan, so that the settling counts.
const FLOWN: f64 = 1.25;

#[derive(Clone, Copy)]
pub struct Loop {
    attitude_gain: f64,
    rate_gain: f64,
    wheel_inertia: f64,
}

impl Loop {
    pub fn parse(text: &str) -> Result<Self, String> {
        let is_sound = |number: &f64| (1e-12..1e12).contains(number);
        match text.split(',').map(|part| part.trim().parse().ok().filter(is_sound)).collect::<Vec<_>>()[..] {
            [Some(attitude_gain), Some(rate_gain), Some(wheel_inertia)] => {
                Ok(Self { attitude_gain, rate_gain, wheel_inertia })
            }
            _ => Err("needs three positive numbers in SI units, with commas between".to_owned()),
        }
    }

    pub fn score(self, problem: &Problem, trajectory: &Trajectory) -> anyhow::Result<Score> {
        let Self { attitude_gain, rate_gain, wheel_inertia } = self;
        let (lightest, duration) = (problem.inertia.symmetric_eigenvalues().min(), FLOWN * trajectory.duration());
        let fastest = (lightest / rate_gain).min(4.0 * rate_gain / attitude_gain);
        let step = (duration / STEPS.0).min(STEP_SHARE * fastest);
        ensure!(duration <= STEPS.1 * step, "--score: these gains need over ten million steps on this inertia");
        let flight = Flight { attitude_gain, rate_gain, wheel_inertia, step, duration };
        Ok(flight.fly(problem, &problem.start, &WaypointTable::sampled(trajectory, WAYPOINTS)).0)
    }
}

pub fn as_json(&Score { keep_out_time, keep_in_time, attitude_error, effort, wheel_energy }: &Score) -> Value {
    json!({
        "keep_out_time": keep_out_time,
        "keep_in_time": keep_in_time,
        "attitude_error": attitude_error,
        "effort": effort,
        "wheel_energy": wheel_energy,
    })
}

pub fn lines(score: &Score) -> [Line; 5] {
    [
        ("flown in a keep-out", Unit::si("s"), Some(score.keep_out_time)),
        ("flown off a keep-in", Unit::si("s"), Some(score.keep_in_time)),
        ("flown error", Unit::si("rad s"), Some(score.attitude_error)),
        ("flown effort", Unit::si("N m s"), Some(score.effort)),
        ("flown wheel energy", Unit::si("J"), Some(score.wheel_energy)),
    ]
}
