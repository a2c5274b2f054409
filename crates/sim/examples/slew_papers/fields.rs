//! Romano 2023, chapter 4: the Demeter satellite under potential-field guidance.

use astrobed_gnc::attitude::{Reference, rotation_angle, shortest_rotation};
use astrobed_gnc::control::{
    SlidingMode, SlidingModeGains, SuperTwisting, SuperTwistingGains, WheelAllocator, WheelFilter, WheelModel,
};
use astrobed_gnc::slew::potential::{FieldGains, PotentialField};
use astrobed_gnc::slew::{KeepOut, Objective, Problem, State, Wheel};
use astrobed_sim::plant::Inputs;
use nalgebra::{Matrix3, Quaternion, Unit, UnitQuaternion, Vector3};

use crate::by_default;
use crate::flight::{plant, pyramid, unit, vehicle};
use crate::table::{Kind, Table};

const STEP: f64 = 0.01;
const FLIGHT: f64 = 1000.0;
const MAX_TORQUE: f64 = 0.005;
const MAX_MOMENTUM: f64 = 0.12;
/// The thesis gives only the wheels' momentum. This puts its limit near 2800 rpm.
const WHEEL_INERTIA: f64 = 4.1e-4;
/// The gain on the push in table 4.3.
const PRINTED_GAIN: f64 = 6e-4;
/// The body has arrived within this angle of the goal, deg.
const ARRIVED: f64 = 0.5;

fn demeter(start: Quaternion<f64>, bright: [Unit<Vector3<f64>>; 2]) -> Problem {
    let inertia = Matrix3::new(30.012, -3.0, 0.0, -3.0, 30.012, -2.0, 0.0, -2.0, 40.012);
    let cone = |direction| KeepOut { body_axis: unit(1.0, 1.0, 1.0), direction, half_angle: 9.0_f64.to_radians() };
    let wheel = |axis| Wheel { axis, momentum: 0.0, max_momentum: MAX_MOMENTUM, max_torque: MAX_TORQUE };
    let problem = Problem::new(inertia, State::at_rest(Unit::new_normalize(start)), State::default(), Objective::Time);
    Problem { keep_out: bright.map(cone).into(), wheels: pyramid().map(wheel).into(), ..problem }
}

/// Angles are in degrees.
struct Flight {
    /// From when on it stayed at the goal.
    arrival: f64,
    error: f64,
    clearance: f64,
    turned: f64,
    stuck: bool,
}

fn fly(
    problem: &Problem,
    mut law: impl FnMut(&UnitQuaternion<f64>, &Vector3<f64>, &Reference) -> Vector3<f64>,
) -> Flight {
    let max_speed = MAX_MOMENTUM / WHEEL_INERTIA;
    let wheels = pyramid().map(|axis| WheelModel { axis, inertia: WHEEL_INERTIA, max_torque: MAX_TORQUE, max_speed });
    let mut plant = plant(&vehicle(130.0, problem.inertia, &wheels), &problem.start);
    let mut field = PotentialField::new(problem, FieldGains::DEMETER);
    let (mut allocator, mut filters) = (WheelAllocator::new(&wheels), [WheelFilter::demeter(); 4]);
    let mut flight = Flight { arrival: 0.0, error: 0.0, clearance: f64::INFINITY, turned: 0.0, stuck: false };
    for step in 1..=(FLIGHT / STEP) as usize {
        let (motion, mut torques) = (plant.motion(), [0.0; 4]);
        let guidance = field.step(&motion.attitude, STEP);
        allocator.allocate(
            &law(&motion.attitude, &motion.rate, &guidance.reference),
            plant.joint_rates(),
            &mut torques,
        );
        torques.iter_mut().zip(&mut filters).for_each(|(torque, filter)| *torque = filter.step(*torque, STEP));
        plant.step(&Inputs { joint_torques: &torques, ..Inputs::default() }, STEP);

        let clearances = problem.keep_out.iter().map(|cone| cone.clearance(&motion.attitude).to_degrees());
        flight.clearance = clearances.fold(flight.clearance, f64::min);
        flight.error = rotation_angle(&motion.attitude, &problem.goal.attitude).to_degrees();
        flight.turned += (motion.rate.norm() * STEP).to_degrees();
        flight.stuck |= guidance.stuck.is_some();
        if flight.error > ARRIVED {
            flight.arrival = step as f64 * STEP;
        }
    }
    flight
}

/// Where the printed field comes to rest if its rate is followed exactly: the error and the clearance, deg. Eq. 3.35.
fn rest_of_printed_field(problem: &Problem) -> [f64; 2] {
    let (FieldGains { rate, slowing_error, .. }, mut attitude) = (FieldGains::DEMETER, problem.start.attitude);
    for _ in 0..(100.0 * FLIGHT) as usize {
        let error = problem.goal.attitude.inverse() * attitude;
        let pull = -error.imag() * (rate.copysign(error.w) / error.imag().norm().max(slowing_error));
        let pushes = problem.keep_out.iter().map(|cone| printed_push(cone, &attitude));
        attitude *= UnitQuaternion::from_scaled_axis((pull + pushes.sum::<Vector3<f64>>()).cap_magnitude(rate) * 0.1);
    }
    let clearance = problem.nearest_cone(&attitude).map_or(f64::INFINITY, |(_, clearance)| clearance);
    [rotation_angle(&attitude, &problem.goal.attitude), clearance].map(f64::to_degrees)
}

/// In body axes. Eq. 3.34.
fn printed_push(
    KeepOut { body_axis, direction, half_angle }: &KeepOut,
    attitude: &UnitQuaternion<f64>,
) -> Vector3<f64> {
    let direction = attitude.inverse_transform_vector(direction);
    let gap = libm::cos(*half_angle) - body_axis.dot(&direction);
    direction.cross(body_axis) * (4.0 * PRINTED_GAIN / (gap * gap * gap))
}

pub fn scenarios() -> Table {
    let mut table = Table::new("Romano 4.5: potential field in closed loop");
    let first = demeter(
        Quaternion::new(0.6726, -0.3016, 0.6726, 0.0644),
        [unit(0.6634, 0.7297, 0.1658), unit(0.7036, 0.6920, -0.1615)],
    );
    let mut second = demeter(
        Quaternion::new(-0.6193, 0.4914, 0.2588, 0.5550),
        [unit(0.7771, 0.4989, 0.3837), unit(0.6914, 0.5416, 0.4782)],
    );
    let fastest = |problem: &Problem| by_default(problem, |measures| format!("{:.0} s", measures.duration));

    let push = printed_push(&first.keep_out[0], &first.goal.attitude).norm();
    let reason = "the printed gain bars the goal, so ours is set by a standoff of 3°";
    table.row(
        "1: push at the goal, with α = 6e-4",
        "below the pull, 0.003 rad/s",
        format!("{push:.2} rad/s"),
        "",
        Kind::Bound.fails(reason),
    );

    let with_printed_gain = |table: &mut Table, name: &str, problem: &Problem, paper: &str| {
        let [error, clearance] = rest_of_printed_field(problem);
        let (claim, ours) = (
            format!("{name}: the printed field, followed exactly"),
            format!("at rest {error:.0}° short, {clearance:.0}° clear"),
        );
        table.row(&claim, paper, ours, "", Kind::Experiment.holds(error > ARRIVED && clearance > 0.0));
    };
    with_printed_gain(&mut table, "1", &first, "arrives");

    let cone = second.keep_out[1];
    let ours = format!("{:.2}°", cone.clearance(&second.goal.attitude).to_degrees());
    let reason = "the printed goal is in a cone, so ours is turned 1.1° away from it";
    table.row(
        "2: clearance at the goal",
        "above 0, with a steady error",
        ours,
        &fastest(&second),
        Kind::Bound.fails(reason),
    );
    with_printed_gain(&mut table, "2", &second, "clear, with a steady error");
    let away = shortest_rotation(&cone.direction, &cone.body_axis).scaled_axis().normalize();
    second.goal.attitude = UnitQuaternion::from_scaled_axis(away * 1.1_f64.to_radians());

    for (name, problem) in [("1", &first), ("2", &second)] {
        let (mut sliding, mut twisting) =
            (SlidingMode::new(SlidingModeGains::DEMETER), SuperTwisting::new(SuperTwistingGains::DEMETER));
        let flights = [
            ("sliding mode", fly(problem, |attitude, rate, reference| sliding.step(attitude, rate, reference, STEP))),
            (
                "super-twisting",
                fly(problem, |attitude, rate, reference| twisting.step(attitude, rate, reference, STEP)),
            ),
        ];
        let (direct, default) =
            (rotation_angle(&problem.start.attitude, &problem.goal.attitude).to_degrees(), fastest(problem));
        for (law, Flight { arrival, error, clearance, turned, stuck }) in flights {
            table.row(
                &format!("{name}, {law}"),
                "there by 1000 s, clear of the cones, the short way",
                format!(
                    "{arrival:.0} s, {clearance:.1}° clear, {turned:.0}° turned for {direct:.0}°, {error:.0e}° left"
                ),
                &default,
                Kind::Fitted.holds(arrival < FLIGHT && clearance > 0.0 && turned < 180.0 && !stuck),
            );
        }
    }
    table
}
