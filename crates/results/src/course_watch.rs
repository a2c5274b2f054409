//! What a run must keep to when it moves from place to place: it touches no obstacle, and it flies each course to its end.

use astrobed_gnc::time::Nanos;
use astrobed_messages::Progress;
use astrobed_runtime::Tick;
use astrobed_scenario::{Check, Metric, Mission, Subject};

use crate::summary::moment;
use crate::view::View;

pub struct CourseWatch {
    is_needed: bool,
    touched: Option<Nanos>,
    /// Each phase so far that has a course, and whether guidance has reached its end.
    courses: Vec<(usize, bool)>,
    phase: usize,
}

impl CourseWatch {
    pub fn new(mission: &Mission) -> Self {
        let has_course = mission.phases.iter().any(|phase| phase.course.is_some());
        let is_needed = has_course || !mission.believed.site.obstacles.is_empty();
        Self { is_needed, touched: None, courses: Vec::new(), phase: 0 }
    }

    #[inline]
    pub fn observe(&mut self, view: &View, tick: &Tick) {
        if self.is_needed {
            self.follow(view, tick);
        }
    }

    fn follow(&mut self, view: &View, tick: &Tick) {
        if self.touched.is_none() && view.obstacle_clearance().is_some_and(|clearance| clearance <= 0.0) {
            self.touched = Some(tick.now);
        }
        self.phase = tick.phase;
        let Some(status) = view.bus.position_status().filter(|_| view.phase.course.is_some()) else { return };
        if self.courses.last().is_none_or(|(phase, _)| *phase != tick.phase) {
            self.courses.push((tick.phase, false));
        }
        let is_done = status.goal_id == tick.phase as u64 + 1 && status.progress == Progress::Done;
        self.courses.last_mut().into_iter().for_each(|(_, was_done)| *was_done |= is_done);
    }

    /// For each course that was cut short: words that say so, and whether a check could take its end for its goal.
    fn unfinished<'a>(
        &self,
        mission: &Mission,
        checks: impl Iterator<Item = &'a Check> + Clone,
    ) -> impl Iterator<Item = (String, bool)> {
        self.courses.iter().filter(|(_, is_done)| !is_done).map(move |&(phase, _)| {
            let is_judged = checks.clone().any(|check| {
                check.subject == Subject::Metric(Metric::PositionError)
                    && check.to.is_none()
                    && check.phase.map_or(check.last.is_none() || phase == self.phase, |own| own == phase)
            });
            (format!("the phase {} ended before its course was flown", mission.phases[phase].name), is_judged)
        })
    }

    pub fn breaches<'a>(&self, mission: &Mission, checks: impl Iterator<Item = &'a Check> + Clone) -> Vec<String> {
        let touch = self.touched.map(|time| format!("the vehicle touched an obstacle at {}", moment(time)));
        let judged = self.unfinished(mission, checks).filter(|(_, is_judged)| *is_judged);
        touch
            .into_iter()
            .chain(judged.map(|(words, _)| format!("{words}, so position_error is not of its goal")))
            .collect()
    }

    pub fn warnings<'a>(&self, mission: &Mission, checks: impl Iterator<Item = &'a Check> + Clone) -> Vec<String> {
        self.unfinished(mission, checks).filter(|(_, is_judged)| !is_judged).map(|(words, _)| words).collect()
    }
}
