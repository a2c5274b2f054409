use nalgebra::{Matrix3, UnitQuaternion};

use super::super::spline::{Node, SPAN_VARIABLES, Step};
use super::*;
use crate::slew::{KeepOut, Problem, State, Wheel};

/// Central differences with this step are good to about its square.
const STEP: f64 = 1e-4;
const TOLERANCE: f64 = 1e-5;

fn scatter(seed: f64) -> Vector3<f64> {
    Vector3::new(libm::sin(3.0 * seed + 1.0), libm::sin(5.0 * seed + 2.0), libm::sin(7.0 * seed + 3.0))
}

/// With every kind of inequality, and with impulses.
fn program(has_wheels: bool) -> Program {
    let wheel = |axis| Wheel { axis, momentum: 0.7, max_momentum: 3.0, max_torque: 2.0 };
    let axes = [Vector3::x_axis(), Vector3::y_axis(), Vector3::z_axis()];
    let inertia = Matrix3::new(3.0, 0.2, -0.1, 0.2, 4.0, 0.3, -0.1, 0.3, 5.0);
    let problem = Problem {
        keep_out: vec![KeepOut { body_axis: axes[0], direction: axes[1], half_angle: 1.0 }],
        torque_limit: Vector3::new(1.0, 2.0, 3.0),
        rate_limit: 0.5,
        wheels: if has_wheels { axes.map(wheel).into() } else { Vec::new() },
        ..Problem::new(inertia, State::default(), State::default(), Objective::Effort { duration: 4.0 })
    };
    Program::new(&Allotted::new(&problem, &[]))
}

#[test]
fn gradients_and_hessians_match_finite_differences() {
    let node = |time| Node::new(time, UnitQuaternion::from_scaled_axis(0.4 * scatter(time)), 2.0 * scatter(-time));
    let spline = Spline { nodes: [0.0, 0.3, 0.7, 1.0].map(node).into(), duration: 4.0 };
    let (rows, units) = (Rows { walls: vec![(0, 0)], back_off: 0.0 }, Units { duration: 3.0, effort: 2.0 });
    for (program, span) in [false, true].into_iter().flat_map(|wheels| [0, 1, 2].map(|span| (program(wheels), span))) {
        let mut weights = Terms::default();
        program.evaluate(&spline, span, &rows, units, &mut weights);
        for (index, weight) in weights.rows.iter_mut().enumerate() {
            // Rate and momentum at the ends are no variables, so their rows carry no weight.
            *weight = if *weight == -1.0 { 0.0 } else { 1.0 + scatter(index as f64).x };
        }
        let sum = |change: Gradient| {
            let (mut step, mut values) = (Step::zeros(4), Terms::default());
            step.add_to_span(span, &(change * STEP));
            program.evaluate(&spline.stepped(&step), span, &rows, units, &mut values);
            let impulses = values.impulses.iter().zip(&weights.impulses).map(|(value, weight)| value.dot(weight));
            values.rows.iter().zip(&weights.rows).map(|(value, weight)| value * weight).chain(impulses).sum::<f64>()
        };

        let mut gradients = Terms::default();
        let hessian = program.differentiate(&spline, span, &rows, units, &weights, &mut gradients).symmetric_part();
        let impulses = gradients.impulses.iter().zip(&weights.impulses).map(|(gradient, weight)| gradient * weight);
        let gradient: Gradient = gradients.rows.iter().zip(&weights.rows).map(|(g, &w)| g * w).chain(impulses).sum();
        for i in 0..SPAN_VARIABLES {
            let a = Gradient::ith(i, 1.0);
            assert!(((sum(a) - sum(-a)) / (2.0 * STEP) - gradient[i]).abs() < TOLERANCE * gradient.amax());
            for j in 0..=i {
                let b = Gradient::ith(j, 1.0);
                let second = (sum(a + b) - sum(a - b) - sum(b - a) + sum(-a - b)) / (4.0 * STEP * STEP);
                assert!((second - hessian[(i, j)]).abs() < TOLERANCE * hessian.amax(), "span {span}, entry {i}, {j}");
            }
        }
    }
}
