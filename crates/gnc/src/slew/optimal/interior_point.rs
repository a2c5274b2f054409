//! A primal-dual interior-point method: Newton steps on the smoothed cost, as the smoothing is taken away.

use nalgebra::Vector6;

use super::banded::Factor;
use super::barrier::Barrier;
use super::program::{Program, Units};
use super::region::REACH;
use super::span::Span;
use super::spline::{DURATION, Hessian, Spline, Step};
use crate::slew::Objective;

/// Of one call to [`Solver::run`].
const MAX_ITERATIONS: usize = 80;
/// A barrier has done its work once a Newton step promises less than this many times its weight.
const CENTRED: f64 = 10.0;
/// The share of the promised decrease that a step must achieve.
const ARMIJO: f64 = 1e-3;
const MAX_BACKTRACKS: usize = 12;
/// The largest change of the duration in one step, as a share of it.
const MAX_STRETCH: f64 = 0.3;
/// The damping that is tried first on a Hessian that is not positive definite, its growth, and where to give up.
const LEAST_DAMPING: f64 = 1e-3;
const DAMPING_GROWTH: f64 = 4.0;
const MOST_DAMPING: f64 = 1e12;
/// A violation that less smoothing will not cure.
const FAR_FROM_VALID: f64 = 0.1;
/// The unit of effort is at least this share of the peak momentum, since a coast may need none.
const LEAST_EFFORT: f64 = 0.02;
/// Of one call to [`Solver::run`], and the inverse iterations that find the way off a saddle.
const MAX_ESCAPES: usize = 2;
const ESCAPE_ITERATIONS: usize = 6;

pub struct Solver<'a> {
    program: &'a Program,
    pub spline: Spline,
    pub barrier: Barrier,
    units: Units,
    spans: Vec<Span>,
    hessians: Vec<Hessian>,
    damping: f64,
}

impl<'a> Solver<'a> {
    pub fn new(program: &'a Program, spline: Spline, barrier: Barrier) -> Self {
        let momentum = |span| (program.body.inertia * program.loads(&spline, span)[1].rate).norm() / spline.duration;
        let least = LEAST_EFFORT * (0..spline.spans()).map(momentum).fold(0.0, f64::max);
        let effort = program.effort(&spline).max(if program.squares { least * least / spline.duration } else { least });
        let (spans, hessians) = (vec![Span::default(); spline.spans()], vec![Hessian::zeros(); spline.spans()]);
        let units = Units { duration: spline.duration, effort };
        Self { program, spline, barrier, units, spans, hessians, damping: 0.0 }
    }

    /// Optimises until the barrier's weight is down to `weight`, or the iterations or the budget run out.
    pub fn run(&mut self, weight: f64) {
        self.barrier = self.barrier.lightened(weight);
        let mut escapes = 0;
        for _ in 0..MAX_ITERATIONS {
            if self.program.budget.is_spent() {
                break;
            }
            let gradient = self.linearise();
            let Some(factor) = self.factor() else { break };
            let step = factor.descend(&gradient);
            let promise = -gradient.dot(&step);
            if self.advance(&factor, &step, promise) && promise > CENTRED * self.barrier.weight {
                continue;
            }
            self.evaluate();
            if let Some(stricter) = self.barrier.stricter().filter(|_| self.violation() > 0.0) {
                self.barrier = stricter;
            } else if self.is_far_from_valid() {
                break;
            } else if escapes < MAX_ESCAPES && self.escape_saddle() {
                escapes += 1;
            } else if self.barrier.weight > weight {
                self.barrier = self.barrier.lightened(weight);
            } else {
                break;
            }
        }
        self.evaluate();
    }

    pub fn cost(&self) -> f64 {
        self.program.cost(&self.spline)
    }

    /// The size of a cost that matters: that of the spline which the solver began with, but never nothing.
    pub fn unit_cost(&self) -> f64 {
        if self.duration_is_free() { self.units.duration } else { self.units.effort }
    }

    /// The largest value of any inequality. The spline is valid at its samples unless that is positive.
    pub fn violation(&self) -> f64 {
        self.spans.iter().map(Span::violation).fold(f64::NEG_INFINITY, f64::max)
    }

    pub fn violation_in(&self, span: usize) -> f64 {
        self.spans[span].violation()
    }

    pub fn is_far_from_valid(&self) -> bool {
        self.violation() > FAR_FROM_VALID
    }

    /// Whether a keep-in cone passes from one body axis to another.
    pub fn hands_over(&self) -> bool {
        self.spans.windows(2).any(|pair| pair[0].rows.hands_over_to(&pair[1].rows))
    }

    /// Tightens the limits in one span by a share of them.
    pub fn back_off(&mut self, span: usize, share: f64) {
        self.spans[span].rows.back_off += share;
    }

    fn duration_is_free(&self) -> bool {
        self.program.objective == Objective::Time
    }

    /// The part of the cost that is not in the spans. It is squared, as the duration is in the limits on torque.
    fn time_cost(&self, spline: &Spline) -> f64 {
        let stretch = self.units.clock(spline).stretch;
        if self.duration_is_free() { 0.5 * stretch * stretch } else { 0.0 }
    }

    fn evaluate(&mut self) {
        for (index, span) in self.spans.iter_mut().enumerate() {
            self.program.choose_walls(&self.spline, index, &mut span.rows);
            self.program.evaluate(&self.spline, index, &span.rows, self.units, &mut span.values);
        }
    }

    /// Fills in the Hessians, and returns the gradient of the smoothed cost.
    fn linearise(&mut self) -> Step {
        self.evaluate();
        let mut gradient = Step::zeros(self.spline.nodes.len());
        for (index, (span, hessian)) in self.spans.iter_mut().zip(&mut self.hessians).enumerate() {
            self.barrier.tether(&span.values, &mut span.multipliers);
            let Span { rows, multipliers, gradients, .. } = span;
            *hessian = self.program.differentiate(&self.spline, index, rows, self.units, multipliers, gradients);
            gradient.add_to_span(index, &span.model(self.barrier, hessian));
            *hessian = hessian.symmetric_part();
        }
        let slope = 2.0 * self.time_cost(&self.spline);
        gradient.duration += slope;
        self.hessians[0][(DURATION, DURATION)] += slope;
        gradient
    }

    /// Factors the Hessian, with about the least damping that makes it positive definite.
    fn factor(&mut self) -> Option<Factor> {
        self.damping = if self.damping > LEAST_DAMPING { self.damping / DAMPING_GROWTH } else { 0.0 };
        while self.damping < MOST_DAMPING {
            if let Some(factor) = Factor::new(&self.hessians, self.damping, self.duration_is_free()) {
                return Some(factor);
            }
            self.damping = LEAST_DAMPING.max(self.damping * DAMPING_GROWTH);
        }
        None
    }

    /// Moves along the direction in which the cost curves down most, if there is one.
    ///
    /// In a symmetric problem, the turn about a fixed axis is a saddle that no gradient leads away from.
    fn escape_saddle(&mut self) -> bool {
        if self.damping == 0.0 || Factor::new(&self.hessians, LEAST_DAMPING, self.duration_is_free()).is_some() {
            return false;
        }
        let gradient = self.linearise();
        let Some(factor) = self.factor() else { return false };
        let lopsided = |node: usize| Vector6::from_fn(|part, _| ((7 * node + 3 * part) % 11) as f64 - 4.5);
        let mut way = Step { nodes: (0..gradient.nodes.len()).map(lopsided).collect(), duration: 0.0 };
        for _ in 0..ESCAPE_ITERATIONS {
            way = factor.descend(&way);
            way = way.times(1.0 / way.dot(&way).sqrt());
        }
        self.advance(&factor, &way.times(-1.0_f64.copysign(gradient.dot(&way))), 0.0)
    }

    /// Searches along a step for a lower cost, and says whether it found one.
    fn advance(&mut self, factor: &Factor, step: &Step, promise: f64) -> bool {
        let spans: f64 = self.spans.iter().map(|span| self.barrier.cost(&span.values)).sum();
        let cost = spans + self.time_cost(&self.spline);
        let longest = self.first_length(step);
        let (mut length, mut bend): (_, Option<Step>) = (longest, None);
        for _ in 0..MAX_BACKTRACKS {
            let mut taken = step.times(length);
            if let Some(bend) = &bend {
                taken.add(bend, (length / longest) * (length / longest));
            }
            let trial = self.spline.stepped(&taken);
            if self.try_out(&trial) < cost - ARMIJO * length * promise {
                self.spline = trial;
                self.spans.iter_mut().for_each(|span| span.accept(self.barrier));
                return true;
            }
            if bend.is_some() {
                length *= 0.5;
                continue;
            }
            // Before the step is shortened, it is bent to follow the curve of the inequalities.
            let mut pull = Step::zeros(step.nodes.len());
            self.spans.iter().enumerate().for_each(|(index, span)| pull.add_to_span(index, &span.surprise(length)));
            bend = Some(factor.descend(&pull));
        }
        false
    }

    /// The share of a step to try first.
    fn first_length(&mut self, step: &Step) -> f64 {
        // No step may get to a cone that was out of reach.
        let turn = step.nodes.iter().map(|node| 2.0 * node.xyz().norm()).fold(0.0, f64::max);
        let reach = (REACH / turn).min(MAX_STRETCH / step.duration.abs()).min(1.0);
        let spans = self.spans.iter_mut().enumerate();
        let mut length =
            spans.map(|(index, span)| span.predict(self.barrier, &step.of_span(index))).fold(reach, f64::min);

        // To stop at the first boundary would take a step for each inequality that a poor guess breaks.
        let time_slope = 2.0 * self.time_cost(&self.spline) * step.duration;
        let falls_at = |length| {
            time_slope + self.spans.iter().map(|span| span.predicted_slope(self.barrier, length)).sum::<f64>() < 0.0
        };
        if self.violation() > 0.0 {
            while 0.0 < length && length < reach && falls_at(reach.min(2.0 * length)) {
                length = reach.min(2.0 * length);
            }
        }
        length
    }

    fn try_out(&mut self, trial: &Spline) -> f64 {
        let mut cost = if trial.duration > 0.0 { self.time_cost(trial) } else { f64::INFINITY };
        for (index, span) in self.spans.iter_mut().enumerate() {
            self.program.evaluate(trial, index, &span.rows, self.units, &mut span.trial);
            cost += self.barrier.cost(&span.trial);
        }
        cost
    }
}
