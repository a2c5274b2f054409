//! What it costs to fly a motion. Calaon 2024, 8.1 and 8.3.1.
//!
//! The thesis integrates the wheels' speeds. Here they follow from the conserved momentum, with no error to build up.

use crate::slew::{Allotted, Motion, Problem};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cost {
    /// The integral of the torque's norm, as if there were no wheels, N m s. C₀.
    RigidTorque,
    /// The same with the wheels' momentum. C₁.
    WheelTorque,
    /// The motors' work, less the share of their braking that they win back. C₂.
    ///
    /// It is in J times the spin inertia of a wheel, all being alike and far faster than the hub.
    WheelEnergy { regeneration: f64 },
}

impl Cost {
    /// By the trapezoid rule over times and motions.
    pub fn along(self, problem: &Problem, samples: &[(f64, Motion)]) -> f64 {
        self.as_allotted(&Allotted::new(problem, &[]), samples)
    }

    pub(super) fn as_allotted(self, problem: &Allotted, samples: &[(f64, Motion)]) -> f64 {
        let (demands, shares) = (problem.demands(), &problem.shares);
        let per_second = |motion: &Motion| match self {
            Self::RigidTorque => {
                (problem.inertia * motion.acceleration + motion.rate.cross(&(problem.inertia * motion.rate))).norm()
            }
            Self::WheelTorque => demands.torque(motion).norm(),
            Self::WheelEnergy { regeneration } => {
                let (torque, state) = (demands.torque(motion), motion.state());
                let powers = demands.wheel_momenta(&state).zip(shares).map(|(held, share)| -share.dot(&torque) * held);
                powers.map(|power| if power > 0.0 { power } else { regeneration * power }).sum()
            }
        };
        let rates: Vec<_> = samples.iter().map(|(time, motion)| (*time, per_second(motion))).collect();
        rates.windows(2).map(|pair| 0.5 * (pair[0].1 + pair[1].1) * (pair[1].0 - pair[0].0)).sum()
    }
}
