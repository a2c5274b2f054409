//! A sparse quadratic programme, written term by term and solved by Clarabel.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

/// It stops by this count and never by the clock, so that a run repeats. Solutions take about ten.
const MOST_ITERATIONS: u32 = 40;
/// A thousandth of a throttle is finer than any valve.
const TOLERANCE: f64 = 1e-6;

/// Rows, columns and values.
#[derive(Default)]
struct Entries(Vec<usize>, Vec<usize>, Vec<f64>);

impl Entries {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        if value != 0.0 {
            self.0.push(row);
            self.1.push(column);
            self.2.push(value);
        }
    }

    fn matrix(self, rows: usize, columns: usize) -> CscMatrix<f64> {
        CscMatrix::new_from_triplets(rows, columns, self.0, self.1, self.2)
    }
}

/// Unknowns are known by their indices, and a term is one of them with its factor.
#[derive(Default)]
pub struct Program {
    /// The upper triangle.
    curvature: Entries,
    slopes: Vec<f64>,
    constraints: Entries,
    bounds: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

impl Program {
    /// Adds an unknown that costs `slope` for each unit.
    pub fn unknown(&mut self, slope: f64) -> usize {
        self.slopes.push(slope);
        self.slopes.len() - 1
    }

    /// Adds `weight` times the product of two unknowns to the cost.
    pub fn cost(&mut self, one: usize, other: usize, weight: f64) {
        self.curvature.push(one.min(other), one.max(other), if one == other { 2.0 * weight } else { weight });
    }

    pub fn equal(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, value: f64) {
        self.constrain(terms, value, SupportedConeT::ZeroConeT(1));
    }

    pub fn at_most(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) {
        self.constrain(terms, bound, SupportedConeT::NonnegativeConeT(1));
    }

    fn constrain(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, bound: f64, cone: SupportedConeT<f64>) {
        terms.into_iter().for_each(|(unknown, factor)| self.constraints.push(self.bounds.len(), unknown, factor));
        self.bounds.push(bound);
        match (self.cones.last_mut(), cone) {
            (Some(SupportedConeT::ZeroConeT(rows)), SupportedConeT::ZeroConeT(_))
            | (Some(SupportedConeT::NonnegativeConeT(rows)), SupportedConeT::NonnegativeConeT(_)) => *rows += 1,
            (_, cone) => self.cones.push(cone),
        }
    }

    pub fn solve(self) -> Option<Vec<f64>> {
        let settings = DefaultSettings {
            verbose: false,
            max_iter: MOST_ITERATIONS,
            tol_gap_abs: TOLERANCE,
            tol_gap_rel: TOLERANCE,
            tol_feas: TOLERANCE,
            iterative_refinement_enable: false,
            ..DefaultSettings::default()
        };
        let count = self.slopes.len();
        let (curvature, constraints) =
            (self.curvature.matrix(count, count), self.constraints.matrix(self.bounds.len(), count));
        let mut solver =
            DefaultSolver::new(&curvature, &self.slopes, &constraints, &self.bounds, &self.cones, settings).ok()?;
        solver.solve();
        matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved).then_some(solver.solution.x)
    }
}
