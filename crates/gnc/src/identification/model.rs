//! The poses that a guess of the unknowns predicts, and how they change with each unknown.
//!
//! Thrust is turned by the measured yaw, and drag acts on the measured motion. The equations of motion then integrate in
//! closed form, and are linear in every unknown but the delay. The state at the start is left to the likelihood.

use nalgebra::{DVector, Matrix3, Matrix3xX, UnitComplex, Vector2, Vector3};

use super::unknowns::{CENTER, DELAY, DRAG, MASS_OVER_INERTIA, PULL, TURN_DRAG, response};
use super::{Flight, PlanarPose, Pulse};

/// Poses are averaged over this long, in which no vehicle's motion shows anything new (s).
const BLOCK_TIME: f64 = 0.05;
/// Of a normal distribution, in standard deviations.
const MEDIAN_ABSOLUTE_DEVIATION: f64 = 0.6745;
/// No cameras do better than this, and nor does a delay as the model of a valve (m and rad).
const LEAST_SIGMAS: [f64; 2] = [5e-5, 1e-4];

/// The mean over some poses in a row. The three rows are x, y and yaw.
pub struct Block {
    pub time: f64,
    /// The prediction's derivative by each unknown, and in the last column the measurement less the prediction.
    pub columns: Matrix3xX<f64>,
    /// The integral so far of each open thruster's response times its transpose, along which uneven pulses push.
    pub thrusting: Matrix3<f64>,
}

pub struct Linearisation {
    pub blocks: Vec<Block>,
    pub poses_per_block: usize,
    /// The noise in one pose's position and yaw.
    pub sigmas: [f64; 2],
}

/// The first and second integrals of one thruster's throttle: times the cosine of the yaw, times its sine, and alone.
#[derive(Clone, Default)]
struct Integrals {
    once: Vector3<f64>,
    twice: Vector3<f64>,
    /// How many of its pulses are over.
    past: usize,
}

/// What a response in body axes is multiplied by to give inertial motion.
fn turning(integral: &Vector3<f64>) -> Matrix3<f64> {
    Matrix3::new(integral.x, -integral.y, 0.0, integral.y, integral.x, 0.0, 0.0, 0.0, integral.z)
}

impl Integrals {
    /// Carries them from one pose to the next, and gives what the first has gained.
    fn advance(&mut self, pulses: &[Pulse], delay: f64, [from, to]: [&PlanarPose; 2]) -> Vector3<f64> {
        let (interval, mut gained) = (to.time - from.time, Vector3::zeros());
        self.past += pulses[self.past..].iter().take_while(|pulse| pulse.end + delay <= from.time).count();
        self.twice += self.once * interval;
        for pulse in pulses[self.past..].iter().take_while(|pulse| pulse.start + delay < to.time) {
            let (start, end) = (from.time.max(pulse.start + delay), to.time.min(pulse.end + delay));
            let middle = 0.5 * (start + end);
            let (sine, cosine) = libm::sincos(from.yaw + (to.yaw - from.yaw) * (middle - from.time) / interval);
            let impulse = Vector3::new(cosine, sine, 1.0) * (pulse.throttle * (end - start));
            gained += impulse;
            self.twice += impulse * (to.time - middle);
        }
        self.once += gained;
        gained
    }
}

/// Walks through a flight's poses.
struct Walk<'a> {
    flight: &'a Flight,
    guess: &'a DVector<f64>,
    integrals: Vec<Integrals>,
    /// Of the measured centre of mass, the yaw and the wheels' momentum.
    place_integral: Vector3<f64>,
    wheel_integral: f64,
    thrusting: Matrix3<f64>,
}

impl Walk<'_> {
    /// Where the centre of mass is, and the yaw, both counted from the first pose.
    fn place(&self, pose: &PlanarPose) -> Vector3<f64> {
        let (first, center) = (&self.flight.poses[0], self.guess.fixed_rows::<2>(CENTER).into_owned());
        (pose.position - first.position + UnitComplex::new(pose.yaw) * center).push(pose.yaw - first.yaw)
    }

    fn advance(&mut self, [from, to]: [&PlanarPose; 2]) {
        let half = 0.5 * (to.time - from.time);
        self.place_integral += (self.place(from) + self.place(to)) * half;
        self.wheel_integral += (from.wheel_momentum + to.wheel_momentum) * half;
        for (thruster, (integrals, pulses)) in self.integrals.iter_mut().zip(&self.flight.pulses).enumerate() {
            let gained = integrals.advance(pulses, self.guess[DELAY], [from, to]);
            if gained.z > 0.0 {
                let change = turning(&gained) * self.guess.fixed_rows::<3>(response(thruster));
                self.thrusting += change * change.transpose() / gained.z;
            }
        }
    }

    /// Fills a block's columns for the pose that has been reached.
    fn fill(&self, pose: &PlanarPose, columns: &mut Matrix3xX<f64>) {
        let (first, last) = (&self.flight.poses[0], self.guess.len());
        let elapsed = pose.time - first.time;
        columns.fill(0.0);
        for axis in 0..2 {
            let turned = UnitComplex::new(pose.yaw) * Vector2::ith(axis, 1.0);
            columns.set_column(CENTER + axis, &-turned.push(0.0));
            columns[(axis, PULL + axis)] = 0.5 * elapsed * elapsed;
            columns[(axis, DRAG)] = -self.place_integral[axis];
        }
        columns[(2, TURN_DRAG)] = -self.place_integral.z;
        columns[(2, MASS_OVER_INERTIA)] = -self.wheel_integral;
        let mut velocity = Vector3::zeros();
        for (thruster, integrals) in self.integrals.iter().enumerate() {
            columns.fixed_columns_mut::<3>(response(thruster)).copy_from(&turning(&integrals.twice));
            velocity += turning(&integrals.once) * self.guess.fixed_rows::<3>(response(thruster));
        }
        let predicted: Vector3<f64> =
            columns.column_iter().zip(self.guess.iter()).map(|(column, value)| column * *value).sum();
        columns.set_column(last, &((pose.position - first.position).push(pose.yaw - first.yaw) - predicted));
        // The delay is in the prediction already, so its column comes after.
        columns.set_column(DELAY, &-velocity);
    }
}

impl Linearisation {
    /// The flight must have three poses or more.
    pub fn new(flight: &Flight, guess: &DVector<f64>) -> Self {
        let mean_interval = flight.duration() / (flight.poses.len() - 1) as f64;
        let poses_per_block = ((BLOCK_TIME / mean_interval).round() as usize).clamp(1, flight.poses.len());
        let mut walk = Walk {
            flight,
            guess,
            integrals: vec![Integrals::default(); flight.pulses.len()],
            place_integral: Vector3::zeros(),
            wheel_integral: 0.0,
            thrusting: Matrix3::zeros(),
        };
        let (mut columns, share) = (Matrix3xX::zeros(guess.len() + 1), 1.0 / poses_per_block as f64);
        let (mut blocks, mut residuals, mut previous) = (Vec::new(), Vec::new(), None);
        for poses in flight.poses.chunks_exact(poses_per_block) {
            let mut mean = Block { time: 0.0, columns: Matrix3xX::zeros(guess.len() + 1), thrusting: Matrix3::zeros() };
            for pose in poses {
                previous.replace(pose).into_iter().for_each(|previous| walk.advance([previous, pose]));
                walk.fill(pose, &mut columns);
                residuals.push((pose.time, columns.column(guess.len()).into_owned()));
                mean.time += share * pose.time;
                mean.columns.zip_apply(&columns, |sum, entry| *sum += share * entry);
                mean.thrusting += share * walk.thrusting;
            }
            blocks.push(mean);
        }
        let found = [scatter(&residuals, &[0, 1]), scatter(&residuals, &[2])];
        let sigmas = [0, 1].map(|part| found[part].max(flight.least_sigmas[part]).max(LEAST_SIGMAS[part]));
        Self { blocks, poses_per_block, sigmas }
    }
}

/// The noise on some axes, from how far each residual lies off the line through its neighbours.
fn scatter(residuals: &[(f64, Vector3<f64>)], axes: &[usize]) -> f64 {
    let deviations = residuals.array_windows().flat_map(|[before, (time, middle), after]| {
        let share = (time - before.0) / (after.0 - before.0);
        let gain = (1.0 + share * share + (1.0 - share) * (1.0 - share)).sqrt();
        let deviation = (middle - before.1.lerp(&after.1, share)) / gain;
        axes.iter().map(move |&axis| deviation[axis].abs())
    });
    let mut deviations: Vec<_> = deviations.collect();
    deviations.sort_by(f64::total_cmp);
    deviations.get(deviations.len() / 2).map_or(0.0, |median| median / MEDIAN_ABSOLUTE_DEVIATION)
}
