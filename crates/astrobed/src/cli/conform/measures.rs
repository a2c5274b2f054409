//! A recording against closed forms. None of them uses the simulator.

use astrobed_gnc::attitude::rotation_angle;
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_scenario::Mission;
use nalgebra::{UnitQuaternion, Vector3};

use super::recording::{Recording, Sample};
use super::rig::{Burn, Plan};

/// After a burn, valves and a table's filter get this long to settle.
const SETTLING: f64 = 0.7;

/// An error, at its worst. One that could not be taken is NaN, and fails.
pub struct Measure {
    pub name: &'static str,
    pub error: f64,
    pub limit: f64,
    pub unit: &'static str,
    pub place: String,
}

impl Measure {
    fn new(name: &'static str, error: f64, limit: f64, unit: &'static str) -> Self {
        Self { name, error, limit, unit, place: String::new() }
    }

    pub fn holds(&self) -> bool {
        self.error <= self.limit
    }
}

/// What is allowed in one sample, whatever its size, in SI units.
struct Noise {
    position: f64,
    attitude: f64,
    velocity: f64,
    rate: f64,
}

/// Room for single precision, and for a first-order engine such as Gazebo's.
const SIMULATED: Noise = Noise { position: 1e-5, attitude: 1e-5, velocity: 5e-4, rate: 1e-4 };
/// The extremes of a filter on motion capture with 0.5 mm and 0.1° of noise.
const MEASURED: Noise = Noise { position: 5e-3, attitude: 0.01, velocity: 0.03, rate: 0.06 };
/// Of that noise, what is left in the mean over a rest.
const AVERAGED: f64 = 0.2;
/// Of a change, how much may be missing or too much. In real time a command may begin and end a period late.
const LOCKSTEP_SHARE: f64 = 0.02;
const REAL_TIME_SHARE: f64 = 0.2;
/// The share of its stamps that a plant may skip in real time.
const REAL_TIME_GAPS: f64 = 0.05;

pub struct Judge<'a> {
    pub mission: &'a Mission,
    pub plan: &'a Plan,
    pub recording: &'a Recording,
    pub real_time: bool,
}

/// What stays the same while nothing is commanded.
struct Conserved {
    /// Of the centre of mass, inertial.
    velocity: Vector3<f64>,
    /// Of body and wheels about the centre of mass, inertial.
    momentum: Vector3<f64>,
    /// Each wheel's speed plus the body's rate about its axis.
    spins: Vec<f64>,
}

impl Judge<'_> {
    pub fn is_on_table(&self) -> bool {
        self.mission.environment.bearing.is_some()
    }

    fn noise(&self) -> Noise {
        if self.is_on_table() { MEASURED } else { SIMULATED }
    }

    fn share(&self) -> f64 {
        if self.real_time { REAL_TIME_SHARE } else { LOCKSTEP_SHARE }
    }

    fn between(&self, from: f64, until: f64) -> &[Sample] {
        const ROUNDING: f64 = 1e-6;
        let count_before = |time| self.recording.samples.partition_point(|sample| sample.time < time);
        &self.recording.samples[count_before(from - ROUNDING)..count_before(until + ROUNDING)]
    }

    /// Every topic bears each multiple of the plant's period.
    pub fn stamps(&self) -> Measure {
        let period = self.mission.phases[0].plant_period;
        let due: Vec<Nanos> = (0..=self.mission.duration / period).map(|step| step * period).collect();
        worst(self.recording.stamps.iter().map(|(topic, stamps)| {
            let missing = due.iter().filter(|stamp| !stamps.contains(stamp)).count();
            let limit = if self.real_time { (REAL_TIME_GAPS * due.len() as f64).floor() } else { 0.0 };
            Measure { place: topic.name().to_owned(), ..Measure::new("missing stamps", missing as f64, limit, "") }
        }))
    }

    pub fn stillness(&self) -> Vec<Measure> {
        let (noise, start) = (self.noise(), self.mission.start.motion(self.mission.environment.central_body));
        let throughout = |name, limit, unit, error: &dyn Fn(&Sample) -> f64| {
            worst_sample(&self.recording.samples, |sample| Measure::new(name, error(sample), limit, unit))
        };
        vec![
            throughout("position", noise.position, "m", &|sample| (sample.odometry.position - start.position).norm()),
            throughout("attitude", noise.attitude, "rad", &|sample| {
                rotation_angle(&sample.odometry.attitude, &start.attitude)
            }),
            throughout("velocity", noise.velocity, "m/s", &|sample| sample.odometry.body_velocity.norm()),
            throughout("rate", noise.rate, "rad/s", &|sample| sample.odometry.rate.norm()),
            throughout("wheel speed", noise.rate, "rad/s", &|sample| {
                sample.wheel_speeds.iter().map(|speed| speed.abs()).sum()
            }),
        ]
    }

    /// From the rest before each burn to the rest after, momentum changes by the burn's impulse.
    pub fn impulses(&self) -> Vec<Measure> {
        let mut began = self.plan.rest;
        let mut before = self.conserved(self.between(0.0, began));
        let mut measures: [Vec<Measure>; 3] = Default::default();
        for burn in &self.plan.burns {
            let ended = began + burn.seconds;
            let after = self.conserved(self.between(ended + SETTLING, ended + burn.rest));
            for (all, measure) in measures.iter_mut().zip(self.impulse(burn, began, &before, &after)) {
                all.push(Measure { place: burn.name.clone(), ..measure });
            }
            (began, before) = (ended + burn.rest, after);
        }
        measures.map(worst).into()
    }

    fn impulse(&self, burn: &Burn, began: f64, before: &Conserved, after: &Conserved) -> [Measure; 3] {
        let (vehicle, noise) = (&self.mission.vehicle, self.noise());
        let (force, torque) = burn.thruster.map_or_else(Default::default, |index| {
            let thruster = &vehicle.thrusters[index];
            let force = thruster.direction.0.scale(thruster.thrust.0);
            (force, (thruster.position.get() - vehicle.hub.center_of_mass.get()).cross(&force))
        });
        let during = self.between(began, began + burn.seconds);
        let impulse =
            |load: Vector3<f64>| mean_over_time(during, |sample| sample.odometry.attitude * load) * burn.seconds;
        let (velocity, momentum) = (impulse(force) / vehicle.hub.mass.0, impulse(torque));

        let wheel_impulse = burn.wheel.map_or(0.0, |(_, torque)| torque * burn.seconds);
        let spin_error = |index: usize| {
            let driven = burn.wheel.is_some_and(|(wheel, _)| wheel == index);
            let change = (after.spins[index] - before.spins[index]) * vehicle.wheels[index].inertia.0;
            (change - if driven { wheel_impulse } else { 0.0 }).abs()
        };
        let moment = vehicle.hub.inertia.0.diagonal().max();
        // A wheel only trades momentum with the body, so its timing does not matter to the total.
        let traded = LOCKSTEP_SHARE * wheel_impulse.abs();
        let allowed = |size: f64, noise: f64| self.share() * size + AVERAGED * noise;
        [
            Measure::new(
                "velocity gained",
                (after.velocity - before.velocity - velocity).norm(),
                allowed(velocity.norm(), noise.velocity) + traded / moment * vehicle.hub.center_of_mass.get().norm(),
                "m/s",
            ),
            Measure::new(
                "total angular momentum",
                (after.momentum - before.momentum - momentum).norm(),
                allowed(momentum.norm(), noise.rate * moment) + traded,
                "N m s",
            ),
            Measure::new(
                "wheels' momentum",
                (0..vehicle.wheels.len()).map(spin_error).sum(),
                allowed(wheel_impulse.abs(), noise.rate * moment),
                "N m s",
            ),
        ]
    }

    fn conserved(&self, rest: &[Sample]) -> Conserved {
        let vehicle = &self.mission.vehicle;
        let center = vehicle.hub.center_of_mass.get();
        let spin = |sample: &Sample, index: usize| {
            sample.wheel_speeds[index] + vehicle.wheels[index].axis.0.dot(&sample.odometry.rate)
        };
        let momentum = |sample: &Sample| {
            let wheels = vehicle.wheels.iter().enumerate();
            let stored = wheels.map(|(index, wheel)| wheel.axis.0.scale(wheel.inertia.0 * spin(sample, index)));
            sample.odometry.attitude * (vehicle.hub.inertia.0 * sample.odometry.rate + stored.sum::<Vector3<f64>>())
        };
        let mean_spin = |index| rest.iter().map(|sample| spin(sample, index)).sum::<f64>() / rest.len() as f64;
        Conserved {
            velocity: mean_over_time(rest, |Sample { odometry, .. }| {
                odometry.attitude * (odometry.body_velocity + odometry.rate.cross(&center))
            }),
            momentum: mean_over_time(rest, momentum),
            spins: (0..vehicle.wheels.len()).map(mean_spin).collect(),
        }
    }

    /// The twist, taken to be in body axes, leads along the path that the poses show.
    pub fn path(&self) -> Measure {
        let samples = &self.recording.samples;
        let (mut reckoned, mut length, mut error) = (Vector3::zeros(), 0.0, f64::NAN);
        for pair in samples.windows(2) {
            let step = mean_over_time(pair, |sample| sample.odometry.velocity()) * (pair[1].time - pair[0].time);
            (reckoned, length) = (reckoned + step, length + step.norm());
            error = (pair[1].odometry.position - samples[0].odometry.position - reckoned).norm().max(error);
        }
        Measure::new("path from the twist", error, self.share() * length + self.noise().position, "m")
    }

    /// With no momentum in all, the body turns steadily against its wheel, and the poses follow the rate.
    pub fn steady_turn(&self) -> [Measure; 2] {
        let began = self.plan.rest + self.plan.burns.iter().map(|burn| burn.seconds).sum::<f64>() + SETTLING;
        let (coast, noise) = (self.between(began, seconds(self.mission.duration)), self.noise());
        let rate = mean_over_time(coast, |sample| sample.odometry.rate);
        let rate_error = |sample: &Sample| (sample.odometry.rate - rate).norm();
        let attitude_error = |sample: &Sample| {
            let turn = UnitQuaternion::from_scaled_axis(rate * (sample.time - coast[0].time));
            rotation_angle(&sample.odometry.attitude, &(coast[0].odometry.attitude * turn))
        };
        // In real time a stamp may be some of a period off.
        let slip = self.share() * rate.norm() * seconds(self.mission.phases[0].plant_period);
        [
            worst_sample(coast, |sample| Measure::new("steady rate", rate_error(sample), noise.rate, "rad/s")),
            worst_sample(coast, |sample| {
                Measure::new("attitude from the rate", attitude_error(sample), 5.0 * (slip + noise.attitude), "rad")
            }),
        ]
    }
}

/// Takes the mean by the trapezoid rule.
fn mean_over_time(samples: &[Sample], value: impl Fn(&Sample) -> Vector3<f64>) -> Vector3<f64> {
    let spans = samples.windows(2).map(|pair| (pair[1].time - pair[0].time, (value(&pair[0]) + value(&pair[1])) / 2.0));
    let (time, integral) =
        spans.fold((0.0, Vector3::zeros()), |(time, sum), (span, mean)| (time + span, sum + mean * span));
    integral / time
}

fn worst(measures: impl IntoIterator<Item = Measure>) -> Measure {
    let badness = |measure: &Measure| (measure.error / measure.limit.max(f64::MIN_POSITIVE)).abs();
    let worst = measures
        .into_iter()
        .reduce(|worst, next| if badness(&next).total_cmp(&badness(&worst)).is_gt() { next } else { worst });
    worst.unwrap_or_else(|| Measure::new("samples", f64::NAN, 0.0, ""))
}

fn worst_sample(samples: &[Sample], measure: impl Fn(&Sample) -> Measure) -> Measure {
    worst(samples.iter().map(|sample| Measure { place: format!("{} s", sample.time), ..measure(sample) }))
}
