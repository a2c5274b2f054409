//! Judges one vehicle: its checks on metrics, the bounds of its world, its cones and its plant's step.

use std::sync::Arc;

use astrobed_gnc::estimation::Estimate;
use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::{Topic, VehicleBus, VehicleSlots};
use astrobed_runtime::{ComponentId, Graph, Schedule, Tick};
use astrobed_scenario::{Metric, Mission};

use crate::balance::Balance;
use crate::bounds::BoundsWatch;
use crate::cone_watch::ConeWatch;
use crate::course_watch::CourseWatch;
use crate::fault_watch::FaultWatch;
use crate::step_error::StepError;
use crate::summary::{CheckResult, PhaseResult};
use crate::view::Viewer;
use crate::window::Window;

/// A phase's closing sample is judged by these topics as that phase left them.
const OF_THE_ENDING_PHASE: [Topic; 3] = [Topic::Reference, Topic::Translation, Topic::Goal];

pub(crate) struct VehicleJudge {
    pub mission: Arc<Mission>,
    pub plant: ComponentId,
    /// Those that make or use navigation's estimate.
    navigators: [ComponentId; 2],
    viewer: Viewer,
    /// Each has its check's place among the scenario's.
    pub windows: Vec<(usize, Metric, Window)>,
    bounds: BoundsWatch,
    cones: ConeWatch,
    course: CourseWatch,
    pub faults: FaultWatch,
    step_error: StepError,
    ending_phase: VehicleSlots,
    /// The index and start of each phase so far.
    pub phases: Vec<(usize, Nanos)>,
    /// The latest, if there is a table to balance.
    estimate: Option<Estimate>,
}

impl VehicleJudge {
    pub fn new(graph: &Graph, vehicle: usize) -> Self {
        let (mission, sequencer) = (&graph.scenario.missions[vehicle], graph.sequencer(vehicle));
        let navigation = graph.standard(vehicle, Topic::Navigation).map_or(sequencer, |topic| graph.publisher(topic));
        Self {
            mission: mission.clone(),
            plant: graph.plant(vehicle),
            navigators: [navigation, sequencer],
            viewer: Viewer::new(mission),
            windows: Vec::new(),
            bounds: BoundsWatch::default(),
            cones: ConeWatch::new(mission),
            course: CourseWatch::new(mission),
            faults: FaultWatch::new(mission),
            step_error: StepError::new(mission),
            ending_phase: VehicleSlots::default(),
            phases: Vec::new(),
            estimate: None,
        }
    }

    /// Takes the bus at the end of each of the vehicle's ticks.
    #[inline(always)]
    pub fn observe(&mut self, tick: &Tick, schedule: &Schedule, bus: VehicleBus) {
        if self.phases.last().is_none_or(|(phase, _)| *phase != tick.phase) {
            self.close_phase(tick, bus);
            self.phases.push((tick.phase, tick.phase_start));
        }
        let mission = &*self.mission;
        if mission.environment.bearing.is_some() && !mission.vehicle.balance_masses.is_empty() {
            self.estimate =
                bus.center_of_mass().filter(|found| found.updates > 0).map(|found| found.estimate).or(self.estimate);
        }
        self.bounds.observe(mission, tick.now, bus);
        self.cones.observe(mission, tick.now, bus);
        self.faults.observe(mission, tick, bus);
        let view = self.viewer.view(mission, tick.phase, bus);
        self.course.observe(&view, tick);
        if !tick.is_last {
            self.step_error.observe(&view, tick.phase);
        }
        for (_, metric, window) in &mut self.windows {
            let time = match window.check.phase {
                None => tick.now,
                Some(phase) if phase == tick.phase => tick.now - tick.phase_start,
                Some(_) => continue,
            };
            // An estimate that nobody makes or uses at this stamp is not wrong for being old.
            if *metric != Metric::NavigationAttitudeError || self.navigators.iter().any(|&id| schedule.is_due(id)) {
                window.offer(time, tick.now, || view.value(*metric));
            }
        }
        if bus.phase().is_some_and(|next| next.index != tick.phase) {
            self.ending_phase.copy(bus, OF_THE_ENDING_PHASE);
        }
    }

    /// A phase's first sample is also the last of the phase before, whose commands led to it.
    #[cold]
    fn close_phase(&mut self, tick: &Tick, bus: VehicleBus) {
        let Some(&(phase, start)) = self.phases.last().filter(|_| tick.now == tick.phase_start) else { return };
        let mut closing = std::mem::take(&mut self.ending_phase);
        closing.copy(
            bus,
            Topic::ALL.into_iter().filter(|topic| !OF_THE_ENDING_PHASE.contains(topic) && *topic != Topic::Navigation),
        );
        let view = self.viewer.view(&self.mission, phase, closing.bus());
        for (_, metric, window) in self.windows.iter_mut().filter(|(.., window)| window.check.phase == Some(phase)) {
            window.offer(tick.now - start, tick.now, || view.value(*metric));
        }
    }

    pub fn phases(&self, end: Nanos) -> impl Iterator<Item = PhaseResult> {
        let ends = self.phases.iter().skip(1).map(|(_, start)| *start).chain([end]);
        self.phases.iter().zip(ends).map(|(&(index, start), end)| PhaseResult {
            name: format!("{}{}", self.mission.prefix, self.mission.phases[index].name),
            start: seconds(start),
            end: seconds(end),
        })
    }

    pub fn breaches(&self) -> impl Iterator<Item = String> {
        let checks = self.windows.iter().map(|(.., window)| &window.check);
        self.bounds
            .breaches()
            .into_iter()
            .chain(self.course.breaches(&self.mission, checks))
            .map(|breach| self.named(breach))
    }

    /// `results` are those of all the scenario's checks.
    pub fn warnings(&self, results: &[CheckResult]) -> Vec<String> {
        let own: Vec<_> = self.windows.iter().map(|(place, ..)| &results[*place]).collect();
        (self.step_error.warning(&self.mission).into_iter())
            .chain(self.bounds.warnings(self.mission.environment.central_body))
            .chain(self.course.warnings(&self.mission, self.windows.iter().map(|(.., window)| &window.check)))
            .chain(self.cones.warnings(&self.mission, &own))
            .chain(self.faults.warnings(&self.mission))
            .map(|warning| self.named(warning))
            .collect()
    }

    pub fn balance(&self) -> Option<Balance> {
        self.estimate.map(|found| Balance::new(&self.mission.believed.vehicle, &found))
    }

    fn named(&self, words: String) -> String {
        if self.mission.prefix.is_empty() { words } else { format!("{}: {words}", self.mission.name) }
    }
}
