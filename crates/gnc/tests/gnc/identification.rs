//! The excitation and the fit, on a floor with drag, uneven pulses and noisy cameras, which our plant does not have.

use std::f64::consts::TAU;

use astrobed_gnc::control::PulseLimits;
use astrobed_gnc::identification::*;
use nalgebra::{UnitComplex, Vector2, Vector3};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const STEP: f64 = 0.005;
const STEPS_A_PERIOD: usize = 20;
const PERIOD: f64 = STEP * STEPS_A_PERIOD as f64;
const ENVELOPE: Envelope =
    Envelope { fence: [Vector2::new(-1.5, -1.5), Vector2::new(1.5, 1.5)], max_speed: 0.3, max_rate: 0.785 };

struct Dice(ChaCha8Rng);

impl Dice {
    fn within(&mut self, size: f64) -> f64 {
        self.0.random_range(-size..size)
    }

    fn normal(&mut self, sigma: f64) -> f64 {
        sigma * (-2.0 * libm::log(1.0 - self.0.random::<f64>())).sqrt() * libm::cos(TAU * self.0.random::<f64>())
    }
}

struct Lab {
    believed: PlanarVehicle,
    truth: PlanarVehicle,
    pull: Vector2<f64>,
    drags: [f64; 2],
    /// The standard deviation of a pulse's impulse, as a share of it.
    unevenness: f64,
    /// The most by which a pulse is early or late.
    jitter: f64,
    dice: Dice,
}

impl Lab {
    /// Three to five pairs of opposed thrusters round a ring, on a vehicle that is up to 20 % from its file.
    fn random(seed: u64) -> Self {
        let mut dice = Dice(ChaCha8Rng::seed_from_u64(seed));
        let (pairs, radius, push) = (3 + seed as usize % 3, 0.22 + dice.within(0.1), 0.06 + dice.within(0.045));
        let thruster = |index: usize| {
            let outward = UnitComplex::new(TAU * (index / 2) as f64 / pairs as f64);
            let acceleration = outward * Vector2::new(0.0, [push, -push][index % 2]);
            PlanarThruster { position: outward * Vector2::new(radius, 0.0), acceleration }
        };
        let believed = PlanarVehicle {
            inertia_per_mass: radius * radius * (0.8 + dice.within(0.3)),
            center_of_mass: Vector2::zeros(),
            thrusters: (0..2 * pairs).map(thruster).collect(),
            valve_delay: 0.0,
        };
        let mut truth = PlanarVehicle {
            inertia_per_mass: believed.inertia_per_mass * (1.0 + dice.within(0.2)),
            center_of_mass: Vector2::from_fn(|_, _| dice.within(0.02)),
            valve_delay: STEP * dice.0.random_range(0..10) as f64,
            ..believed.clone()
        };
        for thruster in &mut truth.thrusters {
            thruster.acceleration =
                UnitComplex::new(dice.within(0.08)) * thruster.acceleration * (1.0 + dice.within(0.2));
            thruster.position += Vector2::from_fn(|_, _| dice.normal(POSITION_SIGMA));
        }
        let (pull, drags) = (Vector2::from_fn(|_, _| dice.within(2e-3)), [0; 2].map(|_| 0.01 + dice.within(0.01)));
        let (unevenness, jitter) = (0.015 + dice.within(0.015), 0.5 * truth.valve_delay.min(0.02) + 1e-6);
        Self { believed, truth, pull, drags, unevenness, jitter, dice }
    }

    /// Gives the flight, and the largest shares of the fence, the speed limit and the rate limit that it used.
    fn fly(&mut self, duration: f64, mut command: impl FnMut(&PlanarMotion, &mut [f64])) -> (Flight, Vector3<f64>) {
        let (truth, count) = (&self.truth, self.truth.thrusters.len());
        let mut flight = Flight { pulses: vec![Vec::new(); count], ..Flight::default() };
        let (mut place, mut velocity, mut used) = (Vector3::zeros(), Vector3::<f64>::zeros(), Vector3::zeros());
        let (mut throttles, mut delivered) = (vec![0.0; count], vec![Vec::<Pulse>::new(); count]);
        for step in 0..(duration / STEP) as usize {
            let (time, turn) = (step as f64 * STEP, UnitComplex::new(place.z));
            let center = turn * truth.center_of_mass;
            let position = place.xy() - center + Vector2::from_fn(|_, _| self.dice.normal(1e-3));
            let yaw = place.z + self.dice.normal(2e-3);
            flight.poses.extend((step % 2 == 0).then_some(PlanarPose { time, position, yaw, wheel_momentum: 0.0 }));
            if step % STEPS_A_PERIOD == 0 {
                let origin = velocity.xy() - Vector2::new(-center.y, center.x) * velocity.z;
                let seen = origin + Vector2::from_fn(|_, _| self.dice.normal(2e-3));
                command(&PlanarMotion { position, yaw, velocity: seen, rate: velocity.z }, &mut throttles);
                for (index, duty) in throttles.iter().enumerate().filter(|(_, duty)| **duty > 0.0) {
                    let pulse = Pulse { start: time, end: time + duty * PERIOD, throttle: 1.0 };
                    flight.pulses[index].push(pulse);
                    let (late, throttle) = (self.dice.within(self.jitter), 1.0 + self.dice.normal(self.unevenness));
                    delivered[index].push(Pulse { start: pulse.start + late, end: pulse.end + late, throttle });
                }
            }
            let (late, mut thrust) = (time - truth.valve_delay, Vector3::zeros());
            for (index, pulses) in delivered.iter().enumerate() {
                let open =
                    |pulse: &Pulse| pulse.throttle * (pulse.end.min(late + STEP) - pulse.start.max(late)).max(0.0);
                thrust += truth.response(index) * (pulses.iter().rev().take(2).map(open).sum::<f64>() / STEP);
            }
            let halfway = UnitComplex::new(place.z + 0.5 * STEP * velocity.z);
            let bumps = Vector2::from_fn(|_, _| self.dice.normal(5e-4));
            let push = halfway * thrust.xy() + self.pull + bumps - self.drags[0] * velocity.xy();
            let gained = push.push(thrust.z - self.drags[1] * velocity.z) * STEP;
            (place, velocity) = (place + (velocity + 0.5 * gained) * STEP, velocity + gained);
            let shares = [place.xy().amax() / ENVELOPE.fence[1].x, velocity.xy().norm() / ENVELOPE.max_speed];
            used = used.sup(&Vector2::from(shares).push(velocity.z.abs() / ENVELOPE.max_rate));
        }
        (flight, used)
    }

    fn excite(&mut self) -> (Flight, Vector3<f64>) {
        let limits = PulseLimits { min_pulse: 0.005, max_pulse: f64::INFINITY, min_gap: 0.0 };
        let mut excitation = Excitation::new(&self.believed, limits, ENVELOPE, PERIOD);
        self.fly(60.0, |motion, throttles| excitation.step(motion, throttles))
    }
}

#[test]
fn random_vehicles_are_found_within_three_percent_and_within_the_stated_uncertainties() {
    let names = ["thrust", "direction", "inertia", "centre", "delay", "pull", "drag"];
    let (mut scores, mut errors, mut most_used) =
        (names.map(|_| Vec::new()), [Vec::new(), Vec::new()], Vector3::zeros());
    for seed in 0..24 {
        let mut lab = Lab::random(seed);
        let (flight, used) = lab.excite();
        let (found, truth) = (fit(&flight, &lab.believed).unwrap(), &lab.truth);
        most_used = most_used.sup(&used);
        let mut score =
            |kind: usize, found: Estimate, truth: f64| scores[kind].push((found.value - truth) / found.sigma);
        for (found, PlanarThruster { acceleration, .. }) in found.thrusters.iter().zip(&truth.thrusters) {
            score(0, found.acceleration, acceleration.norm());
            let left = UnitComplex::new(-found.direction.value) * acceleration;
            score(1, found.direction, found.direction.value + libm::atan2(left.y, left.x));
            errors[0].push((found.acceleration.value / acceleration.norm() - 1.0).abs());
        }
        score(2, found.inertia_per_mass, truth.inertia_per_mass);
        score(4, found.valve_delay, truth.valve_delay);
        for axis in 0..2 {
            score(3, found.center_of_mass[axis], truth.center_of_mass[axis]);
            score(5, found.pull[axis], lab.pull[axis]);
            score(6, [found.drag, found.turn_drag][axis], lab.drags[axis]);
        }
        errors[1].push((found.inertia_per_mass.value / truth.inertia_per_mass - 1.0).abs());
    }
    let spreads = scores.map(|scores| {
        let worst = scores.iter().fold(0.0, |worst: f64, score| worst.max(score.abs()));
        ((scores.iter().map(|score| score * score).sum::<f64>() / scores.len() as f64).sqrt(), worst)
    });
    let errors = errors.map(|mut errors| {
        errors.sort_by(f64::total_cmp);
        [errors[errors.len() / 2], errors[errors.len() - 1]]
    });
    println!("{names:?} in standard deviations, RMS and worst: {spreads:.2?}");
    println!("thrust and inertia, median and worst: {errors:.4?}; of fence, speed and rate: {most_used:.2?}");
    // Honest uncertainties give an RMS of 1. These bounds are far outside what chance does with 24 samples.
    assert!(spreads.iter().all(|(rms, worst)| (0.5..1.5).contains(rms) && *worst < 4.5));
    assert!(errors.iter().all(|[_, worst]| *worst < 0.03));
    assert!(most_used.max() < 0.7);
}

#[test]
fn a_dead_thruster_neither_drives_the_vehicle_away_nor_spoils_the_rest() {
    for seed in [1, 2, 4, 5, 7, 8] {
        let mut lab = Lab::random(seed);
        let dead = seed as usize % 4;
        lab.truth.thrusters[dead].acceleration *= 0.0;
        let (flight, used) = lab.excite();
        let found = fit(&flight, &lab.believed).unwrap();
        assert!(used.max() < 0.7, "seed {seed}: {used:?}");
        assert!(found.thrusters[dead].acceleration.value < 0.03 * lab.believed.strongest(), "seed {seed}: {found:?}");
        assert!((found.inertia_per_mass.value / lab.truth.inertia_per_mass - 1.0).abs() < 0.03, "seed {seed}");
    }
}

#[test]
fn one_misplaced_thruster_is_found_and_does_not_spoil_the_inertia() {
    let mut lab = Lab::random(1);
    lab.truth.thrusters[0].position.x += 0.06;
    let found = fit(&lab.excite().0, &lab.believed).unwrap();
    assert!((found.thrusters[0].offset.value + 0.06).abs() < 0.01, "{:?}", found.thrusters[0]);
    assert!((found.inertia_per_mass.value / lab.truth.inertia_per_mass - 1.0).abs() < 0.02);
}

#[test]
fn thrusters_that_only_fire_together_are_known_to_be_confused() {
    let (mut lab, mut count) = (Lab::random(1), 0);
    let (flight, _) = lab.fly(20.0, |_, throttles| {
        throttles.fill(0.0);
        [[0, 5], [1, 4]][count / 10 % 2].into_iter().for_each(|thruster| throttles[thruster] = 0.5);
        count += 1;
    });
    let first = fit(&flight, &lab.believed).unwrap().thrusters[0];
    assert!(first.acceleration.sigma / first.acceleration.value + first.direction.sigma > 1.0, "{first:?}");
    assert!(first.most_alike.is_some_and(|(other, correlation)| other == 5 && correlation > 0.9), "{first:?}");
}
