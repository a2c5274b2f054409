//! Seeded problems that are known to have a solution: a motion is drawn first, and cones and limits are fitted to it.

use astrobed_gnc::attitude::angle_between;
use astrobed_gnc::slew::{KeepIn, KeepOut, Motion, Objective, Piece, Problem, Trajectory, Wheel, check};
use nalgebra::{Matrix3, Unit, UnitQuaternion, Vector3};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const PATH_SAMPLES: usize = 400;
/// Each cone is this far from the motion, rad, so a gap between two can be as narrow as 0.6°.
const GAP: (f64, f64) = (0.005, 0.1);
const HALF_ANGLE: (f64, f64) = (0.08, 0.8);

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    pub fn scale(&mut self, (low, high): (f64, f64)) -> f64 {
        libm::exp(self.between(libm::log(low), libm::log(high)))
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    pub fn direction(&mut self) -> Unit<Vector3<f64>> {
        let (z, (sin, cos)) = (self.between(-1.0, 1.0), libm::sincos(self.between(0.0, std::f64::consts::TAU)));
        Unit::new_normalize(Vector3::new(cos, sin, z / (1.0 - z * z).sqrt()))
    }

    pub fn turn(&mut self, low: f64, high: f64) -> UnitQuaternion<f64> {
        UnitQuaternion::from_axis_angle(&self.direction(), self.between(low, high))
    }
}

/// A problem with `cones` keep-out cones, and a trajectory that solves it.
pub fn problem(seed: u64, cones: usize) -> (Problem, Trajectory) {
    let dice = &mut Dice::new(seed);
    let witness = motion(dice);
    let duration = witness.duration();
    let objective = if dice.chance(0.5) { Objective::Time } else { Objective::Effort { duration } };
    let mut problem = Problem::new(inertia(dice), witness.at(0.0).state(), witness.at(duration).state(), objective);
    add_limits(dice, &mut problem, &witness);

    let times = (0..=PATH_SAMPLES).map(|step| duration * step as f64 / PATH_SAMPLES as f64);
    let path: Vec<_> = times.map(|time| witness.at(time).attitude).collect();
    problem.margin = if dice.chance(0.3) { dice.between(0.0, 0.03) } else { 0.0 };
    if dice.chance(0.4) {
        problem.keep_in.push(keep_in(dice, &path, problem.margin));
    }
    let axes: Vec<_> = (0..dice.0.random_range(1..=3)).map(|_| dice.direction()).collect();
    while problem.keep_out.len() < cones {
        let body_axis = axes[dice.0.random_range(0..axes.len())];
        let direction = dice.direction();
        let angles = path.iter().map(|attitude| angle_between(&(attitude * body_axis), &direction));
        let half_angle = angles.fold(f64::INFINITY, f64::min) - dice.scale(GAP) - problem.margin;
        if (HALF_ANGLE.0..HALF_ANGLE.1).contains(&half_angle) {
            problem.keep_out.push(KeepOut { body_axis, direction, half_angle });
        }
    }
    (problem, witness)
}

/// From none to forty, by the seed.
pub fn cone_count(seed: u64) -> usize {
    [0, 1, 2, 3, 5, 8, 12, 16, 24, 40][(seed % 10) as usize]
}

/// One to three smooth legs. Each end moves in half of the problems.
fn motion(dice: &mut Dice) -> Trajectory {
    let (legs, leg_time) = (dice.0.random_range(1..=3), dice.scale((2.0, 1000.0)));
    let (mut attitude, mut knots) = (dice.turn(0.0, 3.1), Vec::new());
    for leg in 0..=legs {
        let moves = (leg > 0 && leg < legs) || dice.chance(0.5);
        let speed = if moves { dice.between(0.0, 2.0) / leg_time } else { 0.0 };
        knots.push(Motion { attitude, rate: *dice.direction() * speed, acceleration: Vector3::zeros() });
        attitude *= dice.turn(0.3, 2.5);
    }
    Trajectory::new(knots.windows(2).map(|pair| Piece::between(leg_time, &pair[0], &pair[1])).collect())
}

fn inertia(dice: &mut Dice) -> Matrix3<f64> {
    let spread = Vector3::from_fn(|_, _| dice.scale((0.1, 1.0)));
    let moments = (Vector3::repeat(spread.sum()) - spread) * dice.scale((0.01, 5000.0));
    let axes = dice.turn(0.0, 3.1).to_rotation_matrix().into_inner();
    (axes * Matrix3::from_diagonal(&moments) * axes.transpose()).symmetric_part()
}

/// Limits a little above what the motion needs.
fn add_limits(dice: &mut Dice, problem: &mut Problem, witness: &Trajectory) {
    if dice.chance(0.3) {
        let typical = problem.inertia.norm() / witness.duration();
        for (x, y) in [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)] {
            let (axis, momentum) = (Unit::new_normalize(Vector3::new(x, y, 1.2)), typical * dice.between(-1.0, 1.0));
            problem.wheels.push(Wheel { axis, momentum, max_momentum: f64::INFINITY, max_torque: f64::INFINITY });
        }
    }
    let needs = check(problem, witness).measures;
    let mut above = |peak: f64| peak * dice.between(1.05, 1.5);
    let (max_momentum, max_torque) = (above(needs.peak_wheel_momentum), above(needs.peak_wheel_torque));
    let (torque_limit, rate_limit) = (needs.peak_torque.map(&mut above), above(needs.peak_rate));
    problem.wheels.iter_mut().for_each(|wheel| *wheel = Wheel { max_momentum, max_torque, ..*wheel });
    if problem.wheels.is_empty() {
        problem.torque_limit = torque_limit;
    }
    if dice.chance(0.4) {
        problem.rate_limit = rate_limit;
    }
}

/// Of several cones that just hold the motion, the narrowest. With more than one axis it mostly needs a hand-over.
fn keep_in(dice: &mut Dice, path: &[UnitQuaternion<f64>], margin: f64) -> KeepIn {
    let count = dice.0.random_range(1..=3);
    let candidates = (0..12).map(|_| {
        let body_axes = (0..count).map(|_| dice.direction()).collect();
        let cone = KeepIn { body_axes, direction: dice.direction(), half_angle: 0.0 };
        let farthest = path.iter().map(|attitude| -cone.clearance(attitude)).fold(0.0, f64::max);
        // The angle has a corner at a hand-over, which the samples may miss by half a step.
        KeepIn { half_angle: farthest + 0.015 + dice.scale(GAP) + margin, ..cone }
    });
    candidates.min_by(|a, b| a.half_angle.total_cmp(&b.half_angle)).unwrap()
}
