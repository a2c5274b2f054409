//! Calaon 2024, 7.5: four planners in closed loop.

use astrobed_gnc::attitude::{from_mrp, rotation_angle};
use astrobed_gnc::slew::grid::{Cost, Grid, Search};
use astrobed_gnc::slew::spline::Fit;
use astrobed_gnc::slew::{Method, Problem, Score, State, WaypointTable, plan};
use astrobed_sim::slew_flight::Flight;
use nalgebra::Vector3;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::flight::unit;
use crate::grids::{attempt, in_sunlight, in_the_same_time};
use crate::table::{Kind, Table, list};

const START: [f64; 3] = [0.314, -0.251, 0.228];
const RATE: f64 = 0.04;
const DENSITY: usize = 13;
const SAMPLES: usize = 500;
/// Short enough for the highest gain on the lightest axis.
const STEP: f64 = 0.02;
const FLIGHT: f64 = 200.0;
const GAINS: [f64; 2] = [6e-3, 1.256e-2];

/// The score, and the final angle from the goal in degrees.
fn fly(problem: &Problem, start: &State, table: &WaypointTable, [attitude_gain, rate_gain]: [f64; 2]) -> (Score, f64) {
    // The thesis gives no wheels.
    let flight = Flight { attitude_gain, rate_gain, wheel_inertia: 2e-5, step: STEP, duration: FLIGHT };
    let (score, attitude) = flight.fly(problem, start, table);
    (score, rotation_angle(&attitude, &problem.goal.attitude).to_degrees())
}

pub fn scores() -> Table {
    let mut table = Table::new("Calaon 7.5.4 and 7.5.5: planners 0, 1, 2 and 3 in closed loop");
    // The section does not describe its instruments, so they are those of 7.4.3.
    let problem = in_sunlight(START, [0.326, -0.206, -0.823], unit(0.419, -0.833, -0.361));
    let [shortest, cheapest] = [Search::MrpDistance, Search::Effort(Cost::RigidTorque)]
        .map(|search| Grid { density: DENSITY, ..Grid::new(search, Fit::Interpolation).at_constant_rate() });
    let [second, third] = [shortest, cheapest].map(|grid| attempt(&problem, grid, RATE));
    let waypoints = shortest.waypoints(&problem, RATE).expect("planner 2 found them");
    let planners = [
        WaypointTable::goal_only(problem.goal.attitude),
        WaypointTable::without_rates(&waypoints, second.duration()),
        WaypointTable::sampled(&second, SAMPLES),
        WaypointTable::sampled(&third, SAMPLES),
    ];
    let default = plan(&in_the_same_time(&problem, &third), Method::default());
    let default = default.ok().map(|plan| WaypointTable::sampled(&plan.trajectory, SAMPLES));
    let score = |table: &WaypointTable, gains| fly(&problem, &problem.start, table, gains).0;
    let (scores, default_score) =
        (planners.each_ref().map(|table| score(table, GAINS)), default.as_ref().map(|table| score(table, GAINS)));

    let mut metric = |claim, paper, unit, read: fn(&Score) -> f64, holds: fn([f64; 4]) -> bool| {
        let ours = scores.each_ref().map(read);
        let default = default_score.map_or("refused".to_owned(), |score| format!("{:.3} {unit}", read(&score)));
        table.row(claim, paper, format!("{} {unit}", list(ours, 3)), &default, Kind::Qualitative.holds(holds(ours)));
    };
    metric("time in the keep-out cone", "none", "s", |score| score.keep_out_time, |times| times == [0.0; 4]);
    metric(
        "time outside the keep-in cone",
        "some for 0, none for 3",
        "s",
        |score| score.keep_in_time,
        |[a, .., d]| a > 0.0 && d == 0.0,
    );
    metric("torque integral", "1 < 3 < 2", "mN m s", |score| 1e3 * score.effort, |[_, b, c, d]| b < d && d < c);
    metric("wheel energy", "1 < 3 < 2", "J", |score| score.wheel_energy, |[_, b, c, d]| b < d && d < c);
    metric(
        "error integral",
        "0 and 1 about 1000 times 2 and 3",
        "rad s",
        |score| score.attitude_error,
        |[a, b, c, d]| a.min(b) > 300.0 * c.max(d),
    );
    let corners = [scores[1].keep_in_time, scores[2].keep_in_time];
    let ours = format!("{} s", list(corners, 2));
    table.row(
        "planners 1 and 2 leave the keep-in cone",
        "both, and 2 for less long",
        ours,
        "",
        Kind::Qualitative.holds(corners[0] > corners[1] && corners[1] > 0.0),
    );

    let spread = |table: &WaypointTable| {
        let efforts = [0.1, 1.0, 10.0].map(|scale| score(table, GAINS.map(|gain| gain * scale)).effort);
        100.0 * (efforts.into_iter().fold(0.0, f64::max) / efforts.into_iter().fold(f64::INFINITY, f64::min) - 1.0)
    };
    let spreads = [1, 2, 3].map(|planner| spread(&planners[planner]));
    table.row(
        "spread of the torque integral, gains × 0.1 to × 10, planners 1 to 3",
        "large, none, none",
        format!("{} %", list(spreads, 1)),
        &default.as_ref().map_or(String::new(), |table| format!("{:.1} %", spread(table))),
        Kind::Qualitative.holds(spreads[0] > 10.0 * spreads[1].max(spreads[2])),
    );

    let worst = worst_of_dispersed_starts(&problem, &planners[3]);
    let default =
        default.map_or(String::new(), |table| format!("{:.0e}°", worst_of_dispersed_starts(&problem, &table)));
    table.row(
        "worst final error of 500 dispersed starts",
        "all converge",
        format!("{worst:.0e}°"),
        &default,
        Kind::Qualitative.holds(worst < 0.01),
    );
    table
}

fn worst_of_dispersed_starts(problem: &Problem, table: &WaypointTable) -> f64 {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut in_cube = |side: f64| Vector3::from_fn(|_, _| side * random.random_range(-0.5..0.5));
    let starts =
        (0..500).map(|_| State { attitude: from_mrp(&(Vector3::from(START) + in_cube(0.15))), rate: in_cube(0.015) });
    starts.map(|start| fly(problem, &start, table, [6.7e-3, 2.5e-2]).1).fold(0.0, f64::max)
}
