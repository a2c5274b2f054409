//! The planners' paths, as a live viewer draws them.

use astrobed_gnc::{docking, slew};
use astrobed_runtime::lines::{CENTERED_FRAME, Lines, Meaning, path, scale};
use astrobed_scenario::Vehicle;
use nalgebra::{Unit, Vector3};

/// The paths of the cones' body axes, or without cones of the body's x and z.
pub(crate) fn slew_path(vehicle: &Vehicle, problem: &slew::Problem, trajectory: &slew::Trajectory) -> Lines {
    let mut axes: Vec<_> = problem.keep_out.iter().map(|cone| cone.body_axis).collect();
    axes.extend(problem.keep_in.iter().flat_map(|cone| cone.body_axes.clone()));
    if axes.is_empty() {
        axes = vec![Vector3::x_axis(), Vector3::z_axis()];
    }
    let tips = |axis: &Unit<Vector3<f64>>| {
        path(0.0, trajectory.duration(), |time| trajectory.at(time).attitude * axis.scale(scale(vehicle)))
    };
    Lines::new("slew", Meaning::Plan, CENTERED_FRAME, axes.iter().flat_map(tips).collect())
}

/// What is left of an approach after `flown` seconds, for a vehicle at `position` from the target.
pub(crate) fn approach_path(trajectory: &docking::Trajectory, flown: f64, position: &Vector3<f64>) -> Lines {
    let left = path(flown, trajectory.arrival(), |time| trajectory.approach(time)[0] - position);
    Lines::new("approach", Meaning::Plan, CENTERED_FRAME, left)
}
