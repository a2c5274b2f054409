//! A wheel has failed when its momentum does not follow its motor's commands.

use nalgebra::Vector3;

use super::{CONFIRMATIONS, MODEL_ERROR, fading};
use crate::control::WheelModel;

/// Past this share of its top speed, a sound drive may cut out.
const NEAR_TOP_SPEED: f64 = 0.97;

/// A wheel as flight software believes it to be.
#[derive(Clone, Copy, Debug)]
pub struct WatchedWheel {
    pub model: WheelModel,
    pub coulomb_friction: f64,
    pub viscous_friction: f64,
    /// Of its drive, s.
    pub lag: f64,
}

#[derive(Clone, Debug)]
pub struct WheelMonitor {
    accounts: Vec<Account>,
    /// The sums' memory, s.
    pub window: f64,
    /// A speed that measurements never err by.
    pub speed_tolerance: f64,
    /// How old a measurement can be, s.
    pub lag: f64,
}

#[derive(Clone, Debug)]
struct Account {
    wheel: WatchedWheel,
    /// Inertial, at the last measurement.
    spin: Option<f64>,
    /// Commanded since then, and the largest torque in it.
    pending: [f64; 2],
    /// The fading sums: what was commanded, what of that is missing, and what friction could explain.
    commanded: f64,
    missing: f64,
    friction: f64,
    peak_torque: f64,
    strikes: u32,
}

impl WheelMonitor {
    pub fn new(wheels: impl IntoIterator<Item = WatchedWheel>) -> Self {
        let account = |wheel| Account {
            wheel,
            spin: None,
            pending: [0.0; 2],
            commanded: 0.0,
            missing: 0.0,
            friction: 0.0,
            peak_torque: 0.0,
            strikes: 0,
        };
        Self { accounts: wheels.into_iter().map(account).collect(), window: 0.0, speed_tolerance: 0.0, lag: 0.0 }
    }

    /// Takes motor torques that were held for `dt`.
    pub fn command(&mut self, torques: &[f64], dt: f64) {
        for (Account { wheel, pending: [impulse, peak], .. }, torque) in self.accounts.iter_mut().zip(torques) {
            let torque = torque.clamp(-wheel.model.max_torque, wheel.model.max_torque);
            (*impulse, *peak) = (*impulse + torque * dt, peak.max(torque.abs()));
        }
    }

    /// After a gap in what is known, the next measurement only makes a new start.
    pub fn interrupt(&mut self) {
        self.accounts.iter_mut().for_each(|account| account.spin = None);
    }

    /// Takes the wheels' speeds and the hub's rate, `dt` after the last.
    pub fn measure(&mut self, speeds: &[f64], rate: &Vector3<f64>, dt: f64) {
        let kept = fading(dt, self.window);
        for (account, &speed) in self.accounts.iter_mut().zip(speeds).filter(|(it, _)| it.strikes < CONFIRMATIONS) {
            let WatchedWheel { model, coulomb_friction, viscous_friction, lag } = account.wheel;
            let (spin, [impulse, peak]) = (speed + model.axis.dot(rate), std::mem::take(&mut account.pending));
            let last_spin = account.spin.replace(spin).filter(|_| speed.abs() < NEAR_TOP_SPEED * model.max_speed);
            let (commanded, gained) = last_spin.map_or((0.0, 0.0), |last| (impulse, model.inertia * (spin - last)));
            account.commanded = kept * account.commanded + commanded;
            account.missing = kept * account.missing + commanded - gained;
            account.friction = kept * account.friction + (coulomb_friction + viscous_friction * speed.abs()) * dt;
            account.peak_torque = peak.max(kept * account.peak_torque);

            let allowed = model.inertia * self.speed_tolerance
                + MODEL_ERROR * account.commanded.abs()
                + (1.0 + MODEL_ERROR) * account.friction
                + account.peak_torque * (lag + self.lag);
            account.strikes = if account.missing.abs() > allowed { account.strikes + 1 } else { 0 };
        }
    }

    /// A wheel that has failed stays so.
    pub fn failures(&self) -> impl Iterator<Item = bool> {
        self.accounts.iter().map(|account| account.strikes >= CONFIRMATIONS)
    }
}
