//! Estimates what the plant's step costs in accuracy, from the motion that it is asked to follow.
//!
//! Where a motion goes through x radians of its cycle in a step, fourth-order Runge-Kutta takes x⁶/144 of its amplitude
//! and x⁵/120 radians of its phase. Both are summed over the run, so a long run needs a finer step than a short one.

use astrobed_sim::plant::Link;
use nalgebra::{Matrix3, Vector3};

use crate::view::View;
use astrobed_document::units::Unit;
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::Odometry;
use astrobed_scenario::{CentralBody, Mission};

/// The share of a rate, or of an orbit's radius, by which a run may be wrong without a warning.
const TOLERATED_SHARE: f64 = 1e-3;
/// The same for an attitude (rad).
const TOLERATED_ANGLE: f64 = 0.25_f64.to_radians();
/// While no motion goes through more than this in a step (rad), one look stands for [`STRIDE`] steps.
const SLOW: f64 = 0.02;
const STRIDE: u32 = 32;

pub(crate) struct StepError {
    vehicle: Flight,
    target: Option<Flight>,
    springs: Vec<Spring>,
    /// The steps that the last look still stands for, and its phase.
    covered: (u32, usize),
    /// Of the phases in which some motion was not slow.
    longest_step: Nanos,
}

/// One body's tumble and orbit.
struct Flight {
    inertia: Matrix3<f64>,
    /// Zero on a flat floor, which lets nothing nutate.
    inverse_inertia: Matrix3<f64>,
    nutation: FalseDamping,
    attitude_error: f64,
    /// Both are shares of the orbit's radius.
    orbit_shrinkage: f64,
    orbit_error: f64,
}

struct Spring {
    joint: usize,
    /// rad/s.
    frequency: f64,
    swing: FalseDamping,
}

/// The rate that integration has taken from an oscillation, and the greatest rate seen.
#[derive(Default)]
struct FalseDamping {
    lost: f64,
    peak: f64,
}

/// How far each of a body's motions goes in one step, and the rates that are at stake.
#[derive(Default)]
struct Advance {
    turn: f64,
    nutation: f64,
    orbit: f64,
    rate: f64,
    /// What nutation changes the rate by.
    rate_change: f64,
}

fn fifth_power(x: f64) -> f64 {
    (x * x) * (x * x) * x
}

impl FalseDamping {
    /// `change` is the oscillation's amplitude times its `advance`.
    fn add(&mut self, rate: f64, change: f64, advance: f64, steps: f64) {
        self.lost += steps * change * fifth_power(advance) / 144.0;
        self.peak = self.peak.max(rate);
    }

    fn share(&self) -> f64 {
        if self.peak > 0.0 { (self.lost / self.peak).min(1.0) } else { 0.0 }
    }
}

impl Flight {
    fn new(inertia: Matrix3<f64>, mission: &Mission) -> Self {
        let inverse = inertia.try_inverse().filter(|_| !mission.environment.is_flat_floor());
        Self {
            inertia,
            inverse_inertia: inverse.unwrap_or_default(),
            nutation: FalseDamping::default(),
            attitude_error: 0.0,
            orbit_shrinkage: 0.0,
            orbit_error: 0.0,
        }
    }

    fn advance(&self, truth: &Odometry, wheel_momentum: Vector3<f64>, central: CentralBody, step: f64) -> Advance {
        let momentum = self.inertia * truth.rate + wheel_momentum;
        // This is the Jacobian of Euler's equation. Its trace is zero, so that of its square gives its one pair of eigenvalues.
        let jacobian = self.inverse_inertia * (momentum.cross_matrix() - truth.rate.cross_matrix() * self.inertia);
        let radius = truth.position.norm();
        let orbit_speed = (central.gravitational_parameter() / radius).max(truth.body_velocity.norm_squared()).sqrt();
        Advance {
            turn: step * truth.rate.norm(),
            nutation: step * (0.5 * jacobian.tr_dot(&jacobian).abs()).sqrt(),
            orbit: if central == CentralBody::None { 0.0 } else { step * orbit_speed / radius },
            rate: truth.rate.norm(),
            rate_change: step * (self.inverse_inertia * momentum.cross(&truth.rate)).norm(),
        }
    }

    fn add(&mut self, advance: &Advance, steps: f64) {
        self.nutation.add(advance.rate, advance.rate_change, advance.nutation, steps);
        // A quaternion goes round at half the body's rate.
        self.attitude_error += steps * 2.0 * fifth_power(0.5 * advance.turn) / 120.0;
        // An orbit that has shrunk is faster, and so runs ahead from then on.
        self.orbit_shrinkage += steps * advance.orbit * fifth_power(advance.orbit) / 36.0;
        self.orbit_error += steps * (fifth_power(advance.orbit) / 60.0 + 1.5 * self.orbit_shrinkage * advance.orbit);
    }

    fn faults(&self, body: &str) -> impl Iterator<Item = String> + use<> {
        let (damping, angle) = (self.nutation.share(), self.attitude_error.min(std::f64::consts::PI));
        let faults = [
            (damping > TOLERATED_SHARE).then(|| format!("damp the {body}'s tumble by {}", percent(damping))),
            (angle > TOLERATED_ANGLE).then(|| format!("put the {body}'s attitude {:.1} deg off", angle.to_degrees())),
            (self.orbit_error > TOLERATED_SHARE).then(|| {
                format!("put the {body} off its orbit by {} of the radius", percent(self.orbit_error.min(1.0)))
            }),
        ];
        faults.into_iter().flatten()
    }
}

fn percent(share: f64) -> String {
    format!("{:.1} %", 100.0 * share)
}

impl StepError {
    pub fn new(mission: &Mission) -> Self {
        let (links, configuration) = (mission.vehicle.plant().links, mission.vehicle.configuration());
        let vehicle = Flight::new(configuration.inertia(), mission);
        let spring = |(index, link): (usize, &Link)| {
            let mut rates = vec![0.0; links.len()];
            rates[index] = 1.0;
            // The hub gives way in turning and in translation, which leaves the hinge less inertia than its own.
            let momentum = configuration.angular_momentum(&Vector3::zeros(), &rates);
            let reduced_mass = link.mass * (1.0 - link.mass / configuration.mass());
            let inertia = link.hinge_axis.dot(&(link.inertia * *link.hinge_axis))
                + reduced_mass * link.hinge_axis.cross(&link.center_of_mass).norm_squared()
                - momentum.dot(&(vehicle.inverse_inertia * momentum));
            let (joint, frequency) = (mission.vehicle.wheels.len() + index, (link.stiffness / inertia).sqrt());
            Spring { joint, frequency, swing: FalseDamping::default() }
        };
        Self {
            springs: links.iter().enumerate().filter(|(_, link)| link.stiffness > 0.0).map(spring).collect(),
            vehicle,
            target: mission
                .target
                .as_ref()
                .filter(|target| target.vehicle.is_none())
                .map(|target| Flight::new(target.inertia.0, mission)),
            covered: (0, 0),
            longest_step: 0,
        }
    }

    /// Takes the state from which each step starts.
    #[inline]
    pub fn observe(&mut self, view: &View, phase: usize) {
        self.covered = match self.covered {
            (steps @ 2.., same) if same == phase => (steps - 1, phase),
            _ => (self.look(view).unwrap_or(1), phase),
        };
    }

    /// Gives the number of steps that it has accounted for.
    fn look(&mut self, view: &View) -> Option<u32> {
        let (period, central) = (view.phase.plant_period, view.mission.environment.central_body);
        let (step, rates) = (seconds(period), &view.bus.joint_states()?.rates);
        let own = self.vehicle.advance(view.bus.odometry()?, view.wheel_momentum()?, central, step);
        let target = self.target.as_ref().zip(view.bus.target_odometry());
        let other = target.map(|(flight, truth)| flight.advance(&truth.0, Vector3::zeros(), central, step));
        let other = other.unwrap_or_default();

        let of_bodies = [&own, &other].into_iter().flat_map(|advance| [advance.turn, advance.nutation, advance.orbit]);
        let is_slow = of_bodies.chain(self.springs.iter().map(|spring| step * spring.frequency)).all(|x| x <= SLOW);
        let stride = if is_slow { STRIDE } else { 1 };
        self.longest_step = self.longest_step.max(if is_slow { 0 } else { period });

        self.vehicle.add(&own, stride.into());
        self.target.iter_mut().for_each(|flight| flight.add(&other, stride.into()));
        for Spring { joint, frequency, swing } in &mut self.springs {
            let (rate, advance) = (rates[*joint].abs(), step * *frequency);
            // The mean size of a sinusoid is 2/π of its amplitude.
            swing.add(rate, std::f64::consts::FRAC_PI_2 * rate * advance, advance, stride.into());
        }
        Some(stride)
    }

    pub fn warning(&self, mission: &Mission) -> Option<String> {
        let joints = mission.vehicle.joint_names();
        let damped = self.springs.iter().filter(|spring| spring.swing.share() > TOLERATED_SHARE);
        let faults: Vec<_> = (self.vehicle.faults("vehicle"))
            .chain(self.target.iter().flat_map(|target| target.faults("target")))
            .chain(damped.map(|it| format!("damp the swing of {} by {}", joints[it.joint], percent(it.swing.share()))))
            .collect();
        let step = if self.longest_step > 0 { self.longest_step } else { mission.phases[0].plant_period };
        (!faults.is_empty()).then(|| {
            let (step, faults) = (Unit::si("s").show(seconds(step)), faults.join(", and "));
            format!(
                "the plant's step of {step} is too coarse for the motion: integration alone may {faults}; \
                 shorten components.dynamics.period"
            )
        })
    }
}
