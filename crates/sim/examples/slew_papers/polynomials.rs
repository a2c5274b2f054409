//! Caubet 2016, chapters 2 and 3.

use astrobed_gnc::attitude::rotation_angle;
use astrobed_gnc::control::PdTracking;
use astrobed_gnc::slew::polynomial::{Coordinates, Degree, Freedom, Polynomial, wheel_momentum_estimate};
use astrobed_gnc::slew::{Method, Objective, Problem, State, Trajectory, Wheel, plan};
use astrobed_sim::plant::{Inputs, Link, Vehicle};
use astrobed_sim::random::Stream;
use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use crate::by_default;
use crate::flight::{diagonal, plant, unit, vehicle};
use crate::table::{Kind, Table, list, range, within};

const DEGREES: [Degree; 3] = [Degree::Three, Degree::Five, Degree::Seven];
const STEP: f64 = 0.05;
/// The panels are watched for this long after a slew, which is several of their periods.
const AFTERWARDS: f64 = 60.0;
const RANDOM_TURNS: usize = 300;
const OTHER_TURN: &str = "it depends on the turn, which the thesis does not give";

/// The thesis gives no attitudes. This turn is chosen so that the cubic takes its 191 s.
fn baseline() -> Problem {
    let goal = State::at_rest(UnitQuaternion::from_axis_angle(&unit(2.0, 1.0, 1.0), 141.0_f64.to_radians()));
    let problem = Problem::new(diagonal(316.0, 894.0, 887.0), State::default(), goal, Objective::Time);
    Problem { torque_limit: Vector3::repeat(0.15), ..problem }
}

fn planned(problem: &Problem, polynomial: Polynomial) -> Trajectory {
    plan(problem, Method::Polynomial(polynomial)).expect("without cones, a slow enough polynomial is valid").trajectory
}

fn shortest(problem: &Problem) -> String {
    by_default(problem, |measures| format!("{:.1} s", measures.duration))
}

pub fn durations() -> Table {
    let mut table = Table::new("Caubet 2.6 to 3.4: shortest durations");
    let (problem, default) = (baseline(), shortest(&baseline()));
    let duration = |degree, freedom| planned(&problem, Polynomial::quaternion(degree, freedom)).duration();
    let plain = [
        ("degree 3, to which the turn is fitted", Degree::Three, 191.0),
        ("degree 5", Degree::Five, 242.0),
        ("degree 6, smooth at the goal only", Degree::Six, 268.0),
        ("degree 7", Degree::Seven, 284.0),
    ];
    for (claim, degree, paper) in plain {
        let ours = duration(degree, Freedom::None);
        table.row(
            claim,
            &format!("{paper} s"),
            format!("{ours:.1} s"),
            &default,
            Kind::Fitted.holds(within(0.015, ours, paper)),
        );
    }
    // What a local search gains depends on the turn, so only a longer time counts against us.
    let freed = [
        ("degree 3 and a free coefficient, at most", Degree::Three, 179.8),
        ("degree 7 and one, at most", Degree::Seven, 220.0),
    ];
    for (claim, degree, paper) in freed {
        let ours = duration(degree, Freedom::Objective(1));
        table.row(claim, &format!("{paper} s"), format!("{ours:.1} s"), &default, Kind::Fitted.holds(ours <= paper));
    }
    let optimum = plan(&problem, Method::default()).map_or(f64::INFINITY, |plan| plan.measures.duration);
    table.row("optimal control, at most", "160 s", String::new(), &default, Kind::Fitted.holds(optimum <= 160.0));
    let more = [1, 2, 3].map(|count| duration(Degree::Three, Freedom::Objective(count)));
    let falls = more[1] < more[0] && more[2] < more[0];
    table.row(
        "2 and 3 free coefficients, after 1",
        "shorter than with 1",
        format!("{} s", list(more, 1)),
        &default,
        Kind::Qualitative.holds(falls),
    );

    let wheel_speed = |freedom| {
        let trajectory = planned(&problem, Polynomial::quaternion(Degree::Seven, freedom));
        let momentum = wheel_momentum_estimate(&problem, trajectory.duration(), |time| trajectory.at(time));
        (momentum.amax() / 0.07 * 30.0 / std::f64::consts::PI, trajectory.duration())
    };
    let ((before, _), (after, time)) =
        (wheel_speed(Freedom::None), wheel_speed(Freedom::WheelMomentum { weight: 100.0 }));
    let wheel = |i| Wheel { axis: Vector3::ith_axis(i), momentum: 0.0, max_momentum: 44.0, max_torque: 0.15 };
    let with_wheels = shortest(&Problem { wheels: (0..3).map(wheel).collect(), ..baseline() });
    table.row(
        "final wheel speed by eq. 2.23 falls when minimised",
        "over 1000 rpm; near 0 in 434 s",
        format!("{before:.0} rpm; {after:.0} rpm in {time:.0} s"),
        &format!("0 rpm in {with_wheels}"),
        Kind::Qualitative.holds(after < 0.1 * before),
    );
    table
}

/// Panels of 3 m by 1 m and 40 kg, hinged where they give the thesis' total inertia.
fn flexible_vehicle() -> Vehicle {
    let panel = |side: f64| Link {
        parent: None,
        hinge_position: Vector3::new(1.043 * side, 0.0, 0.0),
        hinge_axis: Vector3::z_axis(),
        mass: 40.0,
        center_of_mass: Vector3::new(1.5 * side, 0.0, 0.0),
        inertia: diagonal(1.0, 10.0, 9.0) * (40.0 / 12.0),
        stiffness: 12.0,
        damping: 0.01,
    };
    Vehicle { links: vec![panel(1.0), panel(-1.0)], ..vehicle(2000.0, diagonal(310.0, 310.0, 310.0), &[]) }
}

/// The error at the end of the slew, deg, and the panels' largest deflection after it, µrad.
fn fly(problem: &Problem, trajectory: &Trajectory, attitude_gain: f64, rate_gain: f64) -> (f64, f64) {
    let mut plant = plant(&flexible_vehicle(), &problem.start);
    let law = PdTracking { inertia: problem.inertia, attitude_gain, rate_gain };
    let steps = (trajectory.duration() / STEP).ceil();
    let step = trajectory.duration() / steps;
    let (mut error, mut ringing) = (0.0, 0.0_f64);
    for i in 0..(steps + AFTERWARDS / step) as usize {
        let (motion, time) = (plant.motion(), i as f64 * step);
        // The torque is held, so the planned part is that of mid-step.
        let mut reference = trajectory.at(time).reference();
        reference.acceleration = reference.attitude * trajectory.at(time + 0.5 * step).acceleration;
        let torque = law.torque(&motion.attitude, &motion.rate, &Vector3::zeros(), &reference);
        plant.step(&Inputs { joint_torques: &[0.0; 2], torque, ..Inputs::default() }, step);
        if i < steps as usize {
            error = rotation_angle(&plant.motion().attitude, &problem.goal.attitude);
        } else {
            ringing = ringing.max(plant.joint_angles()[0].abs());
        }
    }
    (error.to_degrees(), 1e6 * ringing)
}

pub fn flexible_panels() -> Table {
    let mut table = Table::new("Caubet 2.6: flexible panels, at degrees 3, 5 and 7");
    let problem = baseline();
    let trajectories = DEGREES.map(|degree| planned(&problem, Polynomial::quaternion(degree, Freedom::None)));
    let fastest = plan(&problem, Method::default()).ok();
    // The thesis gives no gains. These damp the heavy axes well, at a fifth of the panels' frequency.
    let [open, closed] = [(0.0, 0.0), (18.0, 130.0)].map(|(attitude, rate)| {
        let default =
            fastest.as_ref().map_or((f64::NAN, f64::NAN), |plan| fly(&problem, &plan.trajectory, attitude, rate));
        (trajectories.each_ref().map(|trajectory| fly(&problem, trajectory, attitude, rate)), default)
    });
    for (claim, (flights, (_, default))) in
        [("ringing afterwards, open loop", open), ("the same with PD tracking", closed)]
    {
        let ringing = flights.map(|(_, ringing)| ringing);
        let falls = ringing[1] < 0.5 * ringing[0] && ringing[2] < 0.5 * ringing[1];
        table.row(
            claim,
            "large, small, none seen",
            format!("{} µrad", list(ringing, 0)),
            &format!("{default:.0} µrad"),
            Kind::Qualitative.holds(falls),
        );
    }
    let [open_errors, closed_errors] = [open, closed].map(|(flights, _)| flights.map(|(error, _)| error));
    table.row(
        "final error, open loop",
        "7.5° to 11.7° by axis",
        format!("{}°", list(open_errors, 3)),
        &format!("{:.3}°", open.1.0),
        Kind::Number.fails("bending cannot cause an error that is alike for every degree; a wrong inertia does"),
    );
    let lighter = Problem { inertia: 0.92 * problem.inertia, ..baseline() };
    let errors = trajectories.each_ref().map(|trajectory| fly(&lighter, trajectory, 0.0, 0.0).0);
    let [least, most] = range(errors);
    table.row(
        "final error, open loop, with the torque worked out for 8 % less inertia",
        "11.7°, 11.6° and 11.4° at worst",
        format!("{}°", list(errors, 1)),
        "",
        Kind::Experiment.holds(within(0.15, most, 11.7) && within(0.05, least, most)),
    );
    let improves = closed_errors.iter().zip(open_errors).all(|(closed, open)| *closed < 0.5 * open);
    let default = format!("{:.3}°", closed.1.0);
    table.row(
        "final error with PD tracking",
        "far less",
        format!("{}°", list(closed_errors, 3)),
        &default,
        Kind::Qualitative.holds(improves),
    );
    table
}

/// With the same angle and the same sizes of rate.
fn turned_at_random(problem: &Problem, stream: &mut Stream) -> Problem {
    let mut any = || UnitQuaternion::new_normalize(Quaternion::from([0; 4].map(|_| stream.normal())));
    let attitude = any();
    let turn = UnitQuaternion::from_scaled_axis(any() * problem.goal.attitude.scaled_axis());
    let start = State { attitude, rate: any() * problem.start.rate };
    Problem { start, goal: State { attitude: attitude * turn, rate: any() * problem.goal.rate }, ..problem.clone() }
}

pub fn coordinates() -> Table {
    let mut table = Table::new("Caubet table 3.1: cubics in other coordinates, on our turn");
    let resting = baseline();
    let mut moving =
        Problem { inertia: diagonal(400.0, 450.0, 500.0), torque_limit: Vector3::repeat(7.0), ..baseline() };
    // Section 3.1.1 gives a turn of 130° between rates of 4.5°/s, and no directions.
    moving.goal.attitude = UnitQuaternion::from_axis_angle(&unit(2.0, 1.0, 1.0), 130.0_f64.to_radians());
    moving.start.rate = *unit(1.0, 1.0, 0.0) * 4.5_f64.to_radians();
    moving.goal.rate = *unit(1.0, 0.0, 1.0) * 4.5_f64.to_radians();
    let kinds = [
        Coordinates::Quaternion,
        Coordinates::Mrp,
        Coordinates::EulerZxy,
        Coordinates::EulerZyx,
        Coordinates::EulerShifted,
    ];
    let cases = [
        ("rest to rest", &resting, [203.6, 205.2, 226.5, 326.5, 199.2]),
        ("moving ends", &moving, [24.5, 25.3, 25.9, f64::INFINITY, 28.4]),
    ];
    let [at_rest, _] = cases.map(|(case, problem, paper)| {
        let durations = |problem: &Problem| {
            let cubic = |kind| plan(problem, Method::Polynomial(Polynomial::plain(kind, Degree::Three)));
            kinds.map(|kind| cubic(kind).map_or(f64::INFINITY, |plan| plan.measures.duration))
        };
        let show = |durations: [f64; 5]| format!("{} s", list(durations, 1)).replace("inf", "none");
        let (ours, claim) = (durations(problem), format!("{case}: quaternion, MRP, z-x-y, z-y-x, shifted"));
        table.row(&claim, &show(paper), show(ours), &shortest(problem), Kind::Number.fails(OTHER_TURN));

        let mut stream = Stream::new(1, case);
        let others: Vec<_> = (0..RANDOM_TURNS).map(|_| durations(&turned_at_random(problem, &mut stream))).collect();
        let ranges = [0, 1, 2, 3, 4].map(|kind| range(others.iter().map(|durations| durations[kind])));
        let shown = ranges.map(|[least, most]| format!("{least:.0} to {most:.0}").replace("inf", "none")).join(", ");
        let is_covered = ranges.iter().zip(paper).all(|([least, most], paper)| (*least..=*most).contains(&paper));
        let claim = format!("{case}: the same angle about {RANDOM_TURNS} random axes, from random attitudes");
        table.row(&claim, &show(paper), shown + " s", "", Kind::Experiment.holds(is_covered));
        ours
    });
    let ratio = |index: usize| at_rest[index] / at_rest[0];
    let alike = Kind::by_distance(ratio(1), 1.008).holds(within(0.1, ratio(1), 1.0));
    table.row("MRPs take about as long as quaternions", "1.008", list([ratio(1)], 3), "", alike);
    let slower = Kind::Qualitative.holds(ratio(2) > 1.0 && ratio(3) > 1.0);
    table.row("plain Euler angles take longer", "1.112, 1.604", list([ratio(2), ratio(3)], 3), "", slower);
    let faster = Kind::Qualitative.holds(ratio(4) < ratio(2).min(ratio(3)));
    table.row("shifted ones beat the plain", "0.978", list([ratio(4)], 3), "", faster);
    table
}
