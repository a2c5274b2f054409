//! Whether the vehicle moves as its actuators should make it.
//!
//! Short windows catch a gross fault within a few tenths of a second, and long ones a weak fault. Sums over the whole
//! flight catch thrust that is only somewhat turned, too weak or too strong, in all directions or in one.

use std::f64::consts::TAU;

use astrobed_document::units::Unit;
use astrobed_scenario::table::Table;
use astrobed_scenario::{Bearing, Vehicle};
use astrobed_sim::plant::STANDARD_GRAVITY;
use nalgebra::{Vector2, Vector3};

use crate::safety::{Breach, Rule};
use crate::trail::{self, Fit, Trail, angular, linear, turn_between};

/// Their lengths (s).
const WINDOWS: [f64; 5] = [0.3, 0.6, 1.2, 2.4, trail::LENGTH];
/// The one that is summed over the flight.
const SUMMED_WINDOW: usize = 2;
/// Each is tried this often within its own length.
const TRIES: f64 = 12.0;

/// The share of the commanded acceleration by which a vehicle's mass and its gas pressure may be off.
const COMMON_ERROR: f64 = 0.2;
/// The same for each actuator by itself.
const OWN_ERROR: f64 = 0.3;
/// A slope of half a millimetre a metre beyond the stated one (m/s²), and a hose's pull (rad/s²).
const SLOPE: f64 = 0.005;
const STRAY_TURN: f64 = 0.01;
/// The share of a wheel's torque that its friction may take, and that a spherical table's unknown imbalance may.
const WHEEL_FRICTION: f64 = 0.1;
const IMBALANCE: f64 = 0.75;
/// How far the centre of mass may be from where the marker says (m).
const MARKER_ERROR: f64 = 0.03;
/// A docking's knock, as a share of the speed limits.
const KNOCK: f64 = 0.05;
/// How late a valve and a frame may be together, and by how much a frame's time may waver (s).
const LAG: f64 = 0.04;
const JITTER: f64 = 0.01;
/// Standard deviations of noise that are allowed. At 6, chance takes months to break the rule.
const SIGMAS: f64 = 6.0;
/// A step of velocity in a window's middle looks like this much acceleration, times the step over the span.
const STEP_WEIGHT: f64 = 1.875;

/// Over the flight, thrust may be turned by this much (rad), and be within these times its due. Braking counts on half.
const WORST_TURN: f64 = 12.0_f64.to_radians();
const GAINS: [f64; 2] = [0.6, 1.5];
/// The body's directions are summed apart too, in this many sectors. There the thrusters' own errors do not average out.
const SECTORS: usize = 8;
const WORST_SECTOR_TURN: f64 = 20.0_f64.to_radians();

/// The sums of a regression of measured on commanded acceleration. Each window counts by the share of it that is new.
#[derive(Clone, Copy, Default)]
struct Sums {
    product: Vector2<f64>,
    square: f64,
    commanded: Vector3<f64>,
    variance: f64,
}

impl Sums {
    fn add(&mut self, commanded: &Vector3<f64>, measured: &Vector3<f64>, noise: f64) {
        self.product += turn_between(commanded, measured) / TRIES;
        self.square += commanded.norm_squared() / TRIES;
        self.commanded += commanded / TRIES;
        self.variance += commanded.norm_squared() * noise * noise / TRIES;
    }
}

/// Each pair is linear, then angular.
pub struct Agreement {
    is_on_floor: bool,
    sigma: Vector2<f64>,
    unexplained: Vector2<f64>,
    knock: Vector2<f64>,
    next_tries: [f64; WINDOWS.len()],
    /// The largest spread of each window's last length, roughly.
    peaks: [Vector2<f64>; WINDOWS.len()],
    overall: Sums,
    sectors: [Sums; SECTORS],
}

impl Agreement {
    pub fn new(table: &Table, bearing: Bearing, vehicle: &Vehicle) -> Self {
        let configuration = vehicle.configuration();
        let inertia = configuration.inertia();
        let wheel_torque = vehicle.wheels.iter().map(|wheel| wheel.max_torque.0).fold(0.0, f64::max);
        let unexplained = match bearing {
            Bearing::Flat { floor_tilt: [x, y] } => Vector2::new(
                SLOPE + STANDARD_GRAVITY * libm::hypot(x.0, y.0),
                STRAY_TURN + WHEEL_FRICTION * wheel_torque / inertia.m33,
            ),
            Bearing::Spherical { .. } => {
                let weight = STANDARD_GRAVITY * configuration.mass() * configuration.center_of_mass().norm();
                Vector2::new(0.0, STRAY_TURN + (weight + IMBALANCE * wheel_torque) / inertia.diagonal().min())
            }
        };
        Self {
            is_on_floor: matches!(bearing, Bearing::Flat { .. }),
            sigma: Vector2::new(table.mocap.position_sigma.0, table.mocap.attitude_sigma.0),
            unexplained,
            knock: KNOCK * Vector2::new(table.max_speed.map_or(0.0, |speed| speed.0), table.max_rate.0),
            next_tries: Default::default(),
            peaks: Default::default(),
            overall: Sums::default(),
            sectors: Default::default(),
        }
    }

    pub fn restart(&mut self) {
        (self.peaks, self.overall, self.sectors) = Default::default();
    }

    pub fn check(&mut self, now: f64, trail: &Trail) -> Result<(), Breach> {
        for (index, length) in WINDOWS.into_iter().enumerate() {
            if now < self.next_tries[index] {
                continue;
            }
            self.next_tries[index] = now + length / TRIES;
            let Some(fit) = trail.fit(now - length) else { continue };
            self.peaks.iter_mut().for_each(|peak| *peak = peak.sup(&fit.commanded.spread));
            let speeds = Vector2::new(linear(&fit.velocity).norm(), angular(&fit.velocity).norm());
            let noise = fit.acceleration_noise * self.sigma.zip_map(&(JITTER * speeds), libm::hypot);
            let steps = self.knock + LAG * self.peaks[index];
            self.peaks[index] *= 1.0 - 1.0 / TRIES;
            self.check_window(&fit, SIGMAS * noise + steps * (STEP_WEIGHT / fit.span))?;
            if index == SUMMED_WINDOW && self.is_on_floor && fit.span > 0.5 * length {
                self.check_flight(&fit, noise.x)?;
            }
        }
        Ok(())
    }

    fn check_window(&self, fit: &Fit, blur: Vector2<f64>) -> Result<(), Breach> {
        let (push, turn) = (linear(&fit.commanded.net), angular(&fit.commanded.net));
        let (pushed, mut turned) = (linear(&fit.acceleration), angular(&fit.acceleration));
        let allowed = blur
            + self.unexplained
            + COMMON_ERROR * Vector2::new(push.norm(), turn.norm())
            + OWN_ERROR * fit.commanded.spread;
        if self.is_on_floor {
            let swing = MARKER_ERROR * (turned.z.abs() + fit.velocity[5] * fit.velocity[5]);
            Rule::MotionMismatch.require((pushed - push).norm() <= allowed.x + swing, || wrong_push(&push, &pushed))?;
            turned = Vector3::z() * turned.z;
        }
        Rule::MotionMismatch.require((turned - turn).norm() <= allowed.y, || wrong_turn(&turn, &turned))
    }

    fn check_flight(&mut self, fit: &Fit, noise: f64) -> Result<(), Breach> {
        let (push, pushed) = (linear(&fit.commanded.net), linear(&fit.acceleration));
        // Where thrusters work against each other or turn the vehicle, their own errors and the marker's would show.
        if push.norm() <= (0.5 * fit.commanded.spread.x).max(noise)
            || MARKER_ERROR * fit.acceleration[5].abs() > 0.1 * push.norm()
        {
            return Ok(());
        }
        let in_body = fit.attitude.inverse() * push;
        let sector = (libm::atan2(in_body.y, in_body.x) / TAU * SECTORS as f64).round().rem_euclid(SECTORS as f64);
        for (sums, worst_turn) in
            [(&mut self.overall, WORST_TURN), (&mut self.sectors[sector as usize], WORST_SECTOR_TURN)]
        {
            sums.add(&push, &pushed, noise);
            let (gain, turn) = (sums.product.norm() / sums.square, libm::atan2(sums.product.y, sums.product.x));
            let doubt = (SIGMAS * sums.variance.sqrt() + self.unexplained.x * sums.commanded.norm()) / sums.square;
            Rule::MotionMismatch.require((GAINS[0] - doubt..=GAINS[1] + doubt).contains(&gain), || {
                if pushed.z.abs() > 0.5 * push.norm() { wrong_push(&push, &pushed) } else { wrong_gain(gain) }
            })?;
            Rule::MotionMismatch
                .require(gain * (turn.abs() - worst_turn).min(1.0) <= doubt, || wrong_direction(turn))?;
        }
        Ok(())
    }
}

fn wrong_push(commanded: &Vector3<f64>, measured: &Vector3<f64>) -> String {
    let (error, product) = (measured - commanded, turn_between(commanded, measured));
    let (gain, turn) = (measured.norm() / commanded.norm(), libm::atan2(product.y, product.x));
    if error.z.abs() > 0.5 * error.norm() {
        "it seems to rise or sink; check mocap.up_axis".to_owned()
    } else if gain > 0.5 && gain < 2.0 && turn.abs() > 2.0 * WORST_TURN {
        wrong_direction(turn)
    } else {
        format!(
            "it accelerates at {:.3} m/s², and its valves should give {:.3}; check for a stuck or dead valve, the \
             wiring, the scale of motion capture, the vehicle's mass and thrust, and the floor's slope",
            measured.norm(),
            commanded.norm()
        )
    }
}

fn wrong_direction(turn: f64) -> String {
    format!(
        "it accelerates {:.0} deg from where its valves should push it; check mocap.marker's yaw, the valves' wiring \
         and the floor's slope",
        turn.to_degrees()
    )
}

fn wrong_gain(gain: f64) -> String {
    format!(
        "it accelerates {gain:.2} times as fast as its valves should make it; check the scale of motion capture, the \
         gas, the wiring, for a dead valve, and the vehicle's mass and thrust"
    )
}

fn wrong_turn(commanded: &Vector3<f64>, measured: &Vector3<f64>) -> String {
    let axis = (measured - commanded).iamax();
    let show = |acceleration: &Vector3<f64>| Unit::DEGREE_PER_SECOND.show(acceleration[axis]);
    format!(
        "its turn about {} gains {} a second, and its actuators should give {}; check for a stuck or dead one, the \
         wiring, the gas, and the vehicle's inertia and thrust",
        ["x", "y", "z"][axis],
        show(measured),
        show(commanded)
    )
}
