//! Section 4.5: the thesis' own closed loop. Polynomials are recomputed at each sample on an axisymmetric model,
//! while the true target has Envisat's inertia. Sensors and thrusters are perfect.

use astrobed_gnc::docking::{Motion, Piece, Problem, Tumble};
use nalgebra::{Matrix3, Vector3};

use crate::case::{MODEL, Spread, problems};
use crate::table::{Kind, Table};

/// Eq. 4.37.
const ENVISAT: Matrix3<f64> = Matrix3::new(17023.0, 397.0, -2171.0, 397.0, 124826.0, 344.0, -2171.0, 344.0, 129112.0);
const DOCKING_POINT: Vector3<f64> = Vector3::new(0.0, 0.0, 1.0);
const HOVER_POINT: Vector3<f64> = Vector3::new(0.0, 0.0, 2.5);
/// Times are in steps, of which a second has this many. They are those of section 4.5.2.
const SECOND: u32 = 100;
const ARRIVAL: u32 = 11_330;
const DESCENT: u32 = ARRIVAL + 10 * SECOND;
const CONTACT: u32 = DESCENT + 17 * SECOND;
/// The hover's law takes over "a few seconds" early, and thrust ends a second early.
const TRACKING: u32 = ARRIVAL - 3 * SECOND;
const CUT_OFF: u32 = CONTACT - SECOND;

fn seconds(steps: u32) -> f64 {
    f64::from(steps) / f64::from(SECOND)
}

/// The truth, or what the guidance believes between samples.
#[derive(Clone, Copy)]
struct World {
    tumble: Tumble,
    position: Vector3<f64>,
    velocity: Vector3<f64>,
}

impl World {
    fn seen_from_target(&self) -> [Vector3<f64>; 2] {
        let [position, velocity] = [self.position, self.velocity].map(|vector| self.tumble.attitude.inverse() * vector);
        [position, velocity - self.tumble.rate.cross(&position)]
    }

    fn step(&mut self, push: Vector3<f64>, tumble: Tumble) {
        self.position += (self.velocity + push * (0.5 * seconds(1))) * seconds(1);
        self.velocity += push * seconds(1);
        self.tumble = tumble;
    }

    /// Inertial on the approach, and in the target's frame after it.
    fn polynomial(&self, now: u32, period: u32) -> Piece {
        let (start, rest) = (seconds(now), Vector3::zeros());
        if now < TRACKING {
            let to_go = seconds(ARRIVAL - now);
            let goal: Motion = MODEL.after(&self.tumble, to_go).carry(&MODEL.inertia(), [HOVER_POINT, rest, rest]);
            Piece::joining(start, to_go, [self.position, self.velocity], [goal[0], goal[1]], Some(goal[2]))
        } else if now < DESCENT {
            // One to three periods, and no longer than the hover.
            let horizon = seconds((2 * period).min(DESCENT - ARRIVAL));
            Piece::joining(start, horizon, self.seen_from_target(), [HOVER_POINT, rest], None)
        } else {
            Piece::joining(start, seconds(CONTACT - now), self.seen_from_target(), [DOCKING_POINT, rest], Some(rest))
        }
    }
}

/// In cm, from the docking point at the end, and the most from the intended path over the hover and the descent.
fn docking_errors(problem: &Problem, period: u32) -> [f64; 2] {
    let rest = Vector3::zeros();
    let descent = Piece::joining(
        seconds(DESCENT),
        seconds(CONTACT - DESCENT),
        [HOVER_POINT, rest],
        [DOCKING_POINT, rest],
        Some(rest),
    );
    let (mut last, mut largest) = (0.0, 0.0_f64);
    let mut truth = World { tumble: problem.tumble, position: problem.position, velocity: problem.velocity };
    let mut belief = truth;
    let mut piece = belief.polynomial(0, period);
    for now in 0..CONTACT {
        if now % period == 0 {
            belief = truth;
        }
        if now % period == 0 || now == TRACKING || now == DESCENT {
            piece = belief.polynomial(now, period);
        }
        let middle = seconds(now) + 0.5 * seconds(1);
        let motion = if middle < piece.end() { piece.at(middle) } else { [HOVER_POINT, rest, rest] };
        let push = match now {
            ..TRACKING => motion[2],
            TRACKING..CUT_OFF => MODEL.after(&belief.tumble, 0.5 * seconds(1)).carry(&MODEL.inertia(), motion)[2],
            _ => rest,
        };
        truth.step(push, truth.tumble.after(&ENVISAT, seconds(1)));
        belief.step(push, MODEL.after(&belief.tumble, seconds(1)));
        if now >= ARRIVAL {
            last = 100.0 * (truth.seen_from_target()[0] - descent.at(seconds(DESCENT.max(now + 1)))[0]).norm();
            largest = largest.max(last);
        }
    }
    [last, largest]
}

pub fn errors() -> Table {
    let mut table = Table::new("Docking error against the replanning period, cm (section 4.5.2.4)");
    for (period, at_contact, on_the_way) in [(5, 1.0, 5.0), (10, 5.0, 5.0), (30, 15.0, 15.0)] {
        let runs: Vec<_> = problems().iter().map(|problem| docking_errors(problem, period * SECOND)).collect();
        // The thesis' figures are bounds read from one run, and the worst of ours is held to them.
        for (index, (place, paper)) in [("at contact", at_contact), ("largest", on_the_way)].into_iter().enumerate() {
            let ours = Spread::of(runs.iter().map(|errors| errors[index]));
            table.row(
                &format!("every {period} s, {place}"),
                &format!("within {paper}"),
                ours.show(1),
                "",
                Kind::Bound.holds(ours.most <= paper),
            );
        }
    }
    table
}
