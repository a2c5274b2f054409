//! Section 4.4: fuel, and the best times.

use astrobed_gnc::docking::{KeepOut, Method, Plan, Polynomial, Problem, SingleThruster, plan};
use nalgebra::{UnitQuaternion, Vector3};

use crate::case::{HOVER_RADIUS, KG_PER_DELTA_V, Spread, problems};
use crate::table::{Agreement, Kind, Table, range, within};

fn plans(method: Method, change: impl Fn(Problem) -> Problem) -> Vec<Plan> {
    problems().into_iter().filter_map(|problem| plan(&change(problem), method).ok()).collect()
}

/// The thesis optimises Table 4.1 with no limit on thrust, so this is four times its chaser's.
fn unlimited(problem: Problem) -> Problem {
    Problem { max_thrust: 60.0, ..problem }
}

fn approach_fuel(plans: &[Plan]) -> Spread {
    Spread::of(plans.iter().map(|plan| KG_PER_DELTA_V * plan.measures.approach_delta_v))
}

/// The thesis does not give its start, which its Fig. 4.10 shows to matter, so a near miss proves nothing.
fn judged(ours: &Spread, paper: f64) -> Agreement {
    if !ours.holds(paper) && within(0.15, ours.median, paper) {
        return Kind::Number
            .fails("the start and the hover point, which the thesis does not give, move it by more than the gap");
    }
    Kind::by_distance(ours.median, paper).holds(ours.holds(paper))
}

/// A row for the thesis' figure and, if ours misses it, one for other starts and hover points.
fn approach(
    table: &mut Table,
    claim: &str,
    method: Polynomial,
    change: impl Fn(Problem) -> Problem,
    paper: f64,
    default: &str,
) {
    let from = |(degrees, radius): (f64, f64)| {
        let lift = UnitQuaternion::from_axis_angle(&Vector3::z_axis(), degrees.to_radians());
        let lifted = |mut problem: Problem| {
            (problem.target.keep_out, problem.target.hover_point) = (KeepOut::Sphere { radius }, radius * Vector3::z());
            Problem { position: lift * problem.position, ..change(problem) }
        };
        approach_fuel(&plans(Method::Polynomial(method), lifted))
    };
    let ours = from((0.0, HOVER_RADIUS));
    table.row(claim, &paper.to_string(), ours.show(2), default, judged(&ours, paper));
    if !ours.holds(paper) {
        let others =
            [(-40.0, HOVER_RADIUS), (-20.0, HOVER_RADIUS), (20.0, HOVER_RADIUS), (40.0, HOVER_RADIUS), (0.0, 6.0)];
        let [least, most] = range(others.map(from).iter().flat_map(|it| [it.least, it.most]));
        let (claim, agrees) = (
            format!("{claim}, from 20° and 40° out of that plane, or hovering at 6 m for 7"),
            (least..most).contains(&paper),
        );
        table.row(&claim, &paper.to_string(), format!("{least:.2} to {most:.2}"), "", Kind::Experiment.holds(agrees));
    }
}

pub fn approaches() -> Table {
    let mut table = Table::new("Fuel of the approach, kg (Table 4.1 and section 4.4.5)");
    let default = approach_fuel(&plans(Method::default(), unlimited)).show(2);
    let degrees = [
        (4, Polynomial::ThreeSegments, 0.42),
        (5, Polynomial::Fifth, 0.33),
        (6, Polynomial::Sixth, 0.27),
        (7, Polynomial::Seventh, 0.26),
    ];
    for (degree, polynomial, paper) in degrees {
        approach(&mut table, &format!("degree {degree}"), polynomial, unlimited, paper, &default);
    }
    let single_thruster = Some(SingleThruster { inertia: 310.0, max_torque: 1.0 });
    let turning = |problem| Problem { single_thruster, ..unlimited(problem) };
    approach(&mut table, "degree 4, one thruster turned by 1 N m", Polynomial::ThreeSegments, turning, 0.52, "");
    table
}

pub fn descents() -> Table {
    let mut table = Table::new("The descent (sections 4.4.1 and 4.4.2)");
    let duration = |plans: &[Plan]| Spread::of(plans.iter().map(|plan| plan.trajectory.descent.0.duration));
    let total = |plans: &[Plan]| Spread::of(plans.iter().map(|plan| KG_PER_DELTA_V * plan.measures.delta_v()));
    let no_hover = |problem| Problem { hover_duration: 0.0, ..unlimited(problem) };
    let three = plans(Method::Polynomial(Polynomial::ThreeSegments), unlimited);
    let two = plans(Method::Polynomial(Polynomial::TwoSegments), no_hover);
    let (default, direct) = (plans(Method::default(), unlimited), plans(Method::default(), no_hover));

    let ours = duration(&three);
    let agrees = Kind::by_distance(ours.median, 25.0).holds(within(0.15, ours.median, 25.0));
    table.row("three segments: best duration, s", "25", ours.show(1), &duration(&default).show(1), agrees);
    let ours = duration(&two);
    let agrees = Kind::by_distance(ours.median, 26.8).holds(within(0.15, ours.median, 26.8));
    table.row("two segments: best duration, s", "26.8", ours.show(1), &duration(&direct).show(1), agrees);
    let ours = Spread::of(two.iter().map(|plan| plan.trajectory.descent.0.coefficients[1].norm()));
    table.row("two segments: best entry speed, m/s", "0.39", ours.show(2), "0", judged(&ours, 0.39));
    let (with, without) = (total(&three), total(&two));
    table.row(
        "fuel to contact with three segments, then two, kg",
        "two take less",
        format!("{}; {}", with.show(2), without.show(2)),
        &format!("{}; {}", total(&default).show(2), total(&direct).show(2)),
        Kind::Qualitative.holds(without.median < with.median),
    );
    table
}
