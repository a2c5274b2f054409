//! When docking guidance asks for a plan, and what it asks.

use super::tracker::Tracker;
use super::{Command, Guidance, Input, PLANNED_THRUST, PlanRequest, Stage, State, WATCHING};
use crate::docking::{FailSafe, Problem, Target};

/// Plans keep so many times that error from the keep-out, beside the margin, but within this share of the hover point's room.
const MARGIN_ERRORS: f64 = 2.0;
const MARGIN_ROOM: f64 = 0.7;
/// A spin in the plane does not depend on the inertia, so only its rate has to be learnt.
const PLANAR_WATCHING: f64 = 2.0;
/// Seconds between two searches of the arrival time. Replans in between keep it.
const SEARCH_PERIOD: f64 = 20.0;
/// Seconds before arrival from which the plan stands, since any correction would need ever more thrust.
const LAST_REPLAN: f64 = 3.0;
/// The share of the thrust that a replan may use if it must, since it has errors to take up.
const REPLANNED_THRUST: f64 = 0.92;

impl Guidance {
    pub(super) fn ask_for_plan(&mut self, input: &Input, tracker: &Tracker, command: &Command) {
        let (time, began, settings) = (self.time, self.began.unwrap_or_default(), &self.settings);
        let watching = if settings.planar { PLANAR_WATCHING } else { WATCHING };
        let previous = match &self.state {
            _ if self.awaits_answer || time < self.next_plan.max(began + watching) => return,
            State::Planning => None,
            State::Following { plan, origin, stage: Stage::Approach }
                if time - origin < plan.trajectory.arrival() - LAST_REPLAN =>
            {
                Some(((**plan).clone(), time - origin))
            }
            _ => return,
        };
        let is_far = previous.as_ref().is_none_or(|(plan, flown)| plan.trajectory.arrival() - flown > SEARCH_PERIOD);
        // A new search could ask a single thruster to point elsewhere at once.
        let searches = is_far && time >= self.next_search && (previous.is_none() || settings.main_thruster.is_none());
        // From the reference, so that the filter's noise costs no fuel, unless the vehicle has strayed from it.
        let has_strayed = previous.is_none() || (command.position - tracker.position).norm() > 0.5 * settings.margin;
        let (position, velocity) =
            if has_strayed { (tracker.position, tracker.velocity) } else { (command.position, command.velocity) };
        let target = Target { inertia: tracker.inertia, ..self.target };
        let clearance = target.keep_out.clearance(&(tracker.tumble.attitude.inverse() * position));
        let room = MARGIN_ROOM * target.keep_out.clearance(&target.hover_point);
        let doubt = if settings.planar { 0.0 } else { MARGIN_ERRORS * tracker.error_at(target.keep_out.reach()) };
        let margin = (settings.margin + doubt).min(room).max(settings.margin).min(0.9 * clearance).max(0.0);
        let max_thrust = settings.max_thrust * tracker.path.least_gain();
        let problem = Problem {
            latest_arrival: (settings.latest_arrival - (time - began)).min(self.due - time),
            hover_duration: settings.hover_duration,
            descent_duration: settings.descent_duration,
            margin,
            fail_safe: settings.fail_safe.map(|drift| FailSafe { radius: drift.radius + margin, ..drift }),
            single_thruster: settings.main_thruster.map(|thruster| thruster.turning),
            spare_from_plume: settings.spare_from_plume,
            gravity_gradient: input.gravity_gradient,
            planar: settings.planar,
            confines: self.confines.clone(),
            ..Problem::new(target, tracker.tumble, settings.mass, PLANNED_THRUST * max_thrust, position, velocity)
        };
        let full_thrust = REPLANNED_THRUST * max_thrust;
        self.request =
            Some(PlanRequest { origin: time, problem, method: settings.method, previous, searches, full_thrust });
        (self.awaits_answer, self.next_plan) = (true, time + settings.replan_period);
        if searches {
            self.next_search = time + SEARCH_PERIOD;
        }
    }
}
