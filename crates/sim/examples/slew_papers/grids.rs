//! Calaon 2024, 7.4 and chapter 8.

use astrobed_gnc::attitude::{from_mrp, rotation_angle};
use astrobed_gnc::slew::grid::{Cost, Grid, Search};
use astrobed_gnc::slew::spline::Fit;
use astrobed_gnc::slew::{
    KeepIn, KeepOut, Method, Objective, Problem, State, Trajectory, WaypointTable, Wheel, check, plan,
};
use nalgebra::{Unit, Vector3};

use crate::by_default;
use crate::flight::{diagonal, pyramid, unit};
use crate::table::{Kind, Table, list, range};

const RATE: f64 = 0.03;
const DENSITIES: std::ops::RangeInclusive<usize> = 10..=15;
const WHEEL_INERTIA: f64 = 0.16;

/// The 3U CubeSat, with a camera along x that keeps 20° from each direction. The grid methods set the duration.
pub fn cubesat(start: [f64; 3], goal: [f64; 3], bright: &[Unit<Vector3<f64>>]) -> Problem {
    let [start, goal] = [start, goal].map(|mrp| State::at_rest(from_mrp(&mrp.into())));
    let cone = |&direction| KeepOut { body_axis: Vector3::x_axis(), direction, half_angle: 20.0_f64.to_radians() };
    let problem = Problem::new(diagonal(6.67, 41.87, 41.87) * 1e-3, start, goal, Objective::Time);
    Problem { keep_out: bright.iter().map(cone).collect(), ..problem }
}

/// With Sun sensors along y and z, one of which must see the Sun.
pub fn in_sunlight(start: [f64; 3], goal: [f64; 3], sun: Unit<Vector3<f64>>) -> Problem {
    let body_axes = vec![Vector3::y_axis(), Vector3::z_axis()];
    let sensors = KeepIn { body_axes, direction: sun, half_angle: 70.0_f64.to_radians() };
    Problem { keep_in: vec![sensors], ..cubesat(start, goal, &[sun]) }
}

fn three_cones(start: f64) -> Problem {
    let bright = [unit(-1.0, 0.0, 0.0), unit(0.0, -0.981, -0.196), unit(0.958, 0.0, 0.287)];
    cubesat([0.0, 0.0, start], [0.0, 0.0, -0.75], &bright)
}

/// Unchecked, because the thesis' figures are those of curves that may cut corners.
pub fn attempt(problem: &Problem, grid: Grid, rate: f64) -> Trajectory {
    let waypoints = grid.waypoints(problem, rate).expect("the thesis' problems have a path");
    grid.smoothing.at_rate(problem, &waypoints, rate).expect("the grid's waypoints are apart")
}

pub fn in_the_same_time(problem: &Problem, trajectory: &Trajectory) -> Problem {
    Problem { objective: Objective::Effort { duration: trajectory.duration() }, ..problem.clone() }
}

/// mN m s.
fn effort_of(problem: &Problem, trajectory: &Trajectory) -> f64 {
    1e3 * check(problem, trajectory).measures.effort
}

fn least_effort(problem: &Problem, trajectory: &Trajectory) -> String {
    by_default(&in_the_same_time(problem, trajectory), |measures| format!("{:.2} mN m s", 1e3 * measures.effort))
}

pub fn curves() -> Table {
    let mut table = Table::new("Calaon 7.4 and 8.2: mean effort at densities 10 to 15, interpolated and fitted");
    let scenarios = [
        ("one axis", cubesat([0.0, 0.0, 0.1], [0.0, 0.0, -0.75], &[unit(-1.0, 0.0, 0.0)]), "the fit costs less"),
        ("three cones", three_cones(0.1), "the fit costs less, near half"),
        ("keep-in", in_sunlight([0.0, -0.25, -0.25], [0.4, 0.4, 0.3], Vector3::x_axis()), "the fit costs less"),
    ];
    for (name, problem, paper) in scenarios {
        let [shortest, cheapest] = [Search::Angle, Search::Effort(Cost::RigidTorque)].map(|search| {
            [Fit::Interpolation, Fit::AttitudesAndRates].map(|fit| {
                let grids = DENSITIES.map(|density| Grid { density, ..Grid::new(search, fit) });
                let efforts = grids.map(|grid| effort_of(&problem, &attempt(&problem, grid, RATE)));
                efforts.sum::<f64>() / DENSITIES.count() as f64
            })
        });
        let default =
            least_effort(&problem, &attempt(&problem, Grid::new(Search::Angle, Fit::AttitudesAndRates), RATE));
        let show = |efforts| format!("{} mN m s", list(efforts, 2));
        // Only that the fit costs less is tested, and not by how much.
        let kind = if name == "three cones" { Kind::Loosened } else { Kind::Qualitative };
        let agrees = kind.holds(shortest[1] < shortest[0]);
        table.row(&format!("{name}, shortest path"), paper, show(shortest), &default, agrees);
        let no_worse = cheapest[0] <= 1.01 * shortest[0] && cheapest[1] <= 1.01 * shortest[1];
        let agrees = match name {
            "keep-in" => Kind::Qualitative
                .fails("its estimate of the cost to go is no lower bound, so the search can miss the best"),
            _ => Kind::Qualitative.holds(no_worse),
        };
        table.row(&format!("{name}, search by effort"), "neither costs more", show(cheapest), &default, agrees);
        if !no_worse {
            overestimates(&mut table, name, &problem);
        }
    }
    table
}

/// A* passes a path over only if it expects too much of it on the way.
fn overestimates(table: &mut Table, name: &str, problem: &Problem) {
    let mut excesses = Vec::new();
    for (density, fit) in DENSITIES.flat_map(|it| [(it, Fit::Interpolation), (it, Fit::AttitudesAndRates)]) {
        let grid = |search| Grid { density, ..Grid::new(search, fit) };
        let [shortest, cheapest] = [Search::Angle, Search::Effort(Cost::RigidTorque)]
            .map(|search| effort_of(problem, &attempt(problem, grid(search), RATE)));
        if cheapest > 1.01 * shortest {
            let estimates = grid(Search::Angle).estimates_along_shortest(problem, Cost::RigidTorque, RATE);
            excesses.push(range(estimates.iter().copied())[1] / estimates[estimates.len() - 1]);
        }
    }
    let [least, most] = range(excesses.iter().copied());
    table.row(
        &format!("{name}: the highest estimate along the shortest path over its cost, where the search lost to it"),
        "at most 1",
        format!("{least:.2} to {most:.2}, on {} grids", excesses.len()),
        "",
        Kind::Experiment.holds(least > 1.01 && most.is_finite()),
    );
}

pub fn effort() -> Table {
    let mut table = Table::new("Calaon 8.1 and appendix B: constant rate, at densities 7 to 13");
    let problem = three_cones(0.25);
    let over_densities =
        |grid: Grid| (7..=13).map(|density| attempt(&problem, Grid { density, ..grid }, RATE)).collect();
    let shortest = Grid::new(Search::MrpDistance, Fit::Interpolation);
    let cheapest = Grid::new(Search::Effort(Cost::RigidTorque), Fit::Interpolation);
    for (claim, grid, paper) in
        [("effort, shortest path", shortest, 8.72), ("effort, search by effort", cheapest, 5.53)]
    {
        let trajectories: Vec<_> = over_densities(grid.at_constant_rate());
        let efforts = trajectories.iter().map(|trajectory| effort_of(&problem, trajectory));
        let (least, most) = efforts.clone().fold((f64::INFINITY, 0.0), |(low, high), x| (x.min(low), x.max(high)));
        let (ours, default) = (format!("{} mN m s", list(efforts, 2)), least_effort(&problem, &trajectories[0]));
        // The thesis does not say which density it used.
        let agrees = Kind::Loosened.holds(least < 1.05 * paper && paper < 1.05 * most);
        table.row(claim, &format!("{paper} mN m s"), ours, &default, agrees);
    }
    let [plain, warped] = [shortest, shortest.at_constant_rate()].map(|grid| {
        let trajectories: Vec<_> = over_densities(grid);
        list(trajectories.iter().map(Trajectory::duration), 0)
    });
    let reason = Kind::Qualitative.fails("it does only if the first and last steps are long, which the grid decides");
    table.row("warping shortens the slew", "150 s; 140 s", format!("{plain} s; {warped} s"), "", reason);
    // Eq. 7.11 takes a third longer over those two steps, and the warp's ramps always cover a fifth of the path.
    let mut gains = Vec::from_iter((4..=15).map(|density| {
        let grid = Grid { density, ..shortest };
        let path = grid.waypoints(&problem, RATE).expect("the thesis' problems have a path");
        let steps: Vec<_> = path.windows(2).map(|pair| rotation_angle(&pair[0], &pair[1])).collect();
        let [plain, warped] = [grid, grid.at_constant_rate()].map(|grid| attempt(&problem, grid, RATE).duration());
        [(steps[0] + steps[steps.len() - 1]) / steps.iter().sum::<f64>(), 1.0 - warped / plain]
            .map(|share| 100.0 * share)
    }));
    gains.sort_by(|one, other| one[0].total_cmp(&other[0]));
    let halves = gains.chunks(gains.len() / 2).map(|half| half.iter().map(|it| it[1]).sum::<f64>() / half.len() as f64);
    let (halves, [shares, saved]) = (Vec::from_iter(halves), [0, 1].map(|at| list(gains.iter().map(|it| it[at]), 0)));
    table.row(
        "the share of those steps in the path, at densities 4 to 15; the time that warping saves",
        "7 % saved",
        format!("{shares} %; {saved} %"),
        "",
        Kind::Experiment.holds(halves[0] < 0.0 && halves[1] > 0.0),
    );
    table
}

pub fn wheels() -> Table {
    let mut table = Table::new("Calaon 8.3.2: each cost of the path searched by that cost");
    let square = [0, 1, 2].map(Vector3::ith_axis);
    // The section lists them along +x, −x, +y and −y.
    let paired = [0, 2, 1, 3].map(|wheel| pyramid()[wheel]);
    let cases: [(_, &[_], _, &[f64], _); 4] = [
        ("a", &square, Vector3::z(), &[0.0; 3], [168.3, 195.7, 18.9]),
        ("b", &square, Vector3::z(), &[500.0, 0.0, 0.0], [168.3, 260.7, 50.0]),
        ("c", &paired, Vector3::z(), &[100.0, -200.0, 0.0, 400.0], [168.3, 194.3, 27.5]),
        ("d", &paired, Vector3::x(), &[500.0, -200.0, -300.0, 400.0], [179.3, 497.5, 121.4]),
    ];
    let costs = [Cost::RigidTorque, Cost::WheelTorque, Cost::WheelEnergy { regeneration: 0.0 }];
    for (case, axes, heading, speeds, paper) in cases {
        let mut problem = Problem { inertia: diagonal(1700.0, 1700.0, 1800.0), ..three_cones(0.25) };
        problem.start.rate = heading * RATE;
        let unlimited = f64::INFINITY;
        let wheel = |(&axis, speed)| Wheel {
            axis,
            momentum: WHEEL_INERTIA * speed,
            max_momentum: unlimited,
            max_torque: unlimited,
        };
        problem.wheels = axes.iter().zip(speeds).map(wheel).collect();
        let price = |trajectory: &Trajectory| {
            let [rigid, torque, energy] =
                costs.map(|cost| cost.along(&problem, &WaypointTable::sampled(trajectory, 2000).0));
            [rigid, torque, 1e-3 * energy / WHEEL_INERTIA]
        };
        // Density 7 is that of the section's one example.
        let grids = costs.map(|cost| Grid { density: 7, ..Grid::new(Search::Effort(cost), Fit::AttitudesAndRates) });
        let trajectories = grids.map(|grid| attempt(&problem, grid, RATE));
        let [by_rigid, by_torque, by_energy] = trajectories.each_ref().map(price);
        let show = |[rigid, torque, energy]: [f64; 3]| format!("{rigid:.1}, {torque:.1} N m s; {energy:.1} kJ");
        let default = plan(&in_the_same_time(&problem, &trajectories[1]), Method::default())
            .map_or_else(|refusal| format!("refused: {refusal}"), |plan| show(price(&plan.trajectory)));
        let (claim, ours) = (format!("({case}) C₀, C₁; C₂"), show([by_rigid[0], by_torque[1], by_energy[2]]));
        let agrees =
            Kind::Number.fails("the grid and the curve, which the section does not give, move it by more than the gap");
        table.row(&claim, &show(paper), ours, &default, agrees);
        let ranges = [0, 1, 2].map(|index| {
            let fits = [Fit::Interpolation, Fit::Attitudes, Fit::AttitudesAndRates];
            let grids =
                (5..=9).flat_map(|density| fits.map(|fit| Grid { density, ..Grid::new(grids[index].search, fit) }));
            range(grids.map(|grid| price(&attempt(&problem, grid, RATE))[index]))
        });
        let [rigid, torque, energy] = ranges.map(|[least, most]| format!("{least:.0} to {most:.0}"));
        let is_covered = ranges.iter().zip(paper).all(|([least, most], paper)| (*least..=*most).contains(&paper));
        let (claim, ours) =
            (format!("({case}) at densities 5 to 9, with each curve"), format!("{rigid}, {torque} N m s; {energy} kJ"));
        let agrees = match case {
            "c" if !is_covered => {
                Kind::Experiment.fails("they account for C₀ and C₁; the cause of the gap in C₂ is not found")
            }
            _ => Kind::Experiment.holds(is_covered),
        };
        table.row(&claim, &show(paper), ours, "", agrees);
        let (claim, ours) =
            (format!("({case}) C₁ when searched by C₀ and by C₁"), list([by_rigid[1], by_torque[1]], 1));
        let agrees = Kind::Qualitative.holds(by_torque[1] <= by_rigid[1]);
        table.row(&claim, "the second is less", ours + " N m s", "", agrees);
    }
    table
}
