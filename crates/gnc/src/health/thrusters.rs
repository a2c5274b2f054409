//! A thruster has failed when the vehicle's momentum strays from what was commanded, along that thruster's own line.

use nalgebra::{Vector3, Vector6};

use super::{CONFIRMATIONS, MODEL_ERROR, fading};
use crate::control::ThrusterModel;

/// The share of the stray momentum that may lie off a thruster's line. More is something else's doing.
const MOST_MISFIT: f64 = 0.25;
/// Another line must fit this many times worse, or the blame is not clear yet.
const MARGIN: f64 = 2.0;
/// Two thrusters whose loads have a cosine past this act along one line.
const ONE_LINE: f64 = 0.999;
/// A thruster counts as failed once it has lost this share of what it was asked for.
const LEAST_LOSS: f64 = 0.45;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Condition {
    #[default]
    Sound,
    /// It gives little or nothing.
    Failed,
    StuckOpen,
}

/// Linear momentum, and angular momentum about the centre of mass, in body axes.
pub type Impulse = [Vector3<f64>; 2];

#[derive(Clone, Debug)]
pub struct ThrusterMonitor {
    thrusters: Vec<Watched>,
    /// The strongest thruster's force and torque. Dividing by them lets both count alike.
    scales: [f64; 2],
    /// The sums' memory, s.
    pub window: f64,
    /// A linear momentum that measurements never err by.
    pub tolerance: f64,
    /// From a command to the measurement that shows all of it, s.
    pub lag: f64,
    /// The fading sums of the momentum that no command explains, and of time.
    stray: Vector6<f64>,
    span: f64,
    /// With its count of strikes.
    suspect: Option<((usize, Condition), u32)>,
}

#[derive(Clone, Debug)]
struct Watched {
    /// At full throttle, over the scales.
    load: Vector6<f64>,
    condition: Condition,
    /// Seconds at full throttle: since the last measurement, and as a fading sum.
    pending: f64,
    fired: f64,
    /// The highest throttle of late.
    peak: f64,
}

fn scaled([force, torque]: Impulse, scales: [f64; 2]) -> Vector6<f64> {
    Vector6::from_iterator((force / scales[0]).iter().chain(&(torque / scales[1])).copied())
}

impl ThrusterMonitor {
    pub fn new(thrusters: &[ThrusterModel]) -> Self {
        let largest = |part: usize| thrusters.iter().map(|it| it.load()[part].norm()).fold(0.0, f64::max);
        let scales = [0, 1].map(|part| if largest(part) > 0.0 { largest(part) } else { 1.0 });
        let watch = |thruster: &ThrusterModel| Watched {
            load: scaled(thruster.load(), scales),
            condition: Condition::Sound,
            pending: 0.0,
            fired: 0.0,
            peak: 0.0,
        };
        let (thrusters, stray) = (thrusters.iter().map(watch).collect(), Vector6::zeros());
        Self { thrusters, scales, window: 0.0, tolerance: 0.0, lag: 0.0, stray, span: 0.0, suspect: None }
    }

    /// Takes throttles that were held for `dt`.
    pub fn command(&mut self, throttles: &[f64], dt: f64) {
        for (thruster, throttle) in self.thrusters.iter_mut().zip(throttles) {
            let throttle = if thruster.condition == Condition::StuckOpen { 1.0 } else { throttle.clamp(0.0, 1.0) };
            (thruster.pending, thruster.peak) = (thruster.pending + throttle * dt, thruster.peak.max(throttle));
        }
    }

    /// Forgets the sums, and keeps what was found.
    pub fn interrupt(&mut self) {
        (self.stray, self.span, self.suspect) = (Vector6::zeros(), 0.0, None);
        self.thrusters.iter_mut().for_each(|thruster| (thruster.pending, thruster.fired) = (0.0, 0.0));
    }

    /// Takes the momentum that the vehicle has gained in the `dt` since the last measurement, but for gravity's.
    pub fn measure(&mut self, gained: Impulse, dt: f64) {
        let kept = fading(dt, self.window);
        (self.stray, self.span) = (self.stray * kept + scaled(gained, self.scales), kept * self.span + dt);
        for thruster in &mut self.thrusters {
            let fired = std::mem::take(&mut thruster.pending);
            self.stray -= thruster.load * fired;
            (thruster.fired, thruster.peak) = (kept * thruster.fired + fired, kept * thruster.peak);
        }
        let strikes = |blamed| self.suspect.filter(|(earlier, _)| *earlier == blamed).map_or(1, |(_, count)| count + 1);
        self.suspect = self.blame().map(|blamed| (blamed, strikes(blamed)));
        if let Some(((index, condition), CONFIRMATIONS)) = self.suspect {
            if condition == Condition::StuckOpen {
                // One that pushed against it in vain looked as if it gave nothing.
                let load = self.thrusters[index].load;
                let opposed = self.thrusters.iter_mut().filter(|other| cosine(&other.load, &load) < -ONE_LINE);
                opposed.for_each(|other| other.condition = Condition::Sound);
            }
            self.thrusters[index].condition = condition;
            self.interrupt();
        }
    }

    fn blame(&self) -> Option<(usize, Condition)> {
        if self.stray.fixed_rows::<3>(0).norm() * self.scales[0] < self.tolerance {
            return None;
        }
        let misfit = |thruster: &Watched| {
            let cosine = cosine(&thruster.load, &self.stray);
            (1.0 - cosine * cosine).max(0.0).sqrt()
        };
        let best = self.thrusters.iter().min_by(|one, other| misfit(one).total_cmp(&misfit(other)))?;
        let is_on_line = |thruster: &Watched| cosine(&thruster.load, &best.load).abs() > ONE_LINE;
        let rival = self.thrusters.iter().filter(|other| !is_on_line(other)).map(misfit).fold(1.0, f64::min);
        let doubt = |it: &Watched| it.load * (MODEL_ERROR * it.fired + it.peak * self.lag);
        let allowed_squared: f64 = self.thrusters.iter().map(|thruster| doubt(thruster).norm_squared()).sum();
        if misfit(best) > MOST_MISFIT.min(rival / MARGIN) || self.stray.norm_squared() < allowed_squared {
            return None;
        }

        // Each with the seconds at full throttle that it would have given beyond its commands.
        let suspects = self.thrusters.iter().enumerate().filter(|(_, thruster)| is_on_line(thruster));
        let suspects = suspects.map(|(index, it)| (index, it, it.load.dot(&self.stray) / it.load.norm_squared()));
        let most = 1.0 + MODEL_ERROR;
        let short = suspects.clone().filter(|(_, it, excess)| (0.0..most * it.fired).contains(&-excess));
        if let Some((index, thruster, excess)) = short.max_by(|one, other| one.1.fired.total_cmp(&other.1.fired)) {
            let is_lost = -excess > LEAST_LOSS * thruster.fired && thruster.condition != Condition::Failed;
            return is_lost.then_some((index, Condition::Failed));
        }
        let mut open = suspects.filter(|(_, it, excess)| (0.0..most * (self.span - it.fired)).contains(excess));
        open.next().map(|(index, ..)| (index, Condition::StuckOpen))
    }

    pub fn conditions(&self) -> impl Iterator<Item = Condition> {
        self.thrusters.iter().map(|thruster| thruster.condition)
    }
}

/// It is zero for a thruster without a load.
fn cosine(one: &Vector6<f64>, other: &Vector6<f64>) -> f64 {
    one.dot(other) / (one.norm() * other.norm()).max(f64::MIN_POSITIVE)
}
