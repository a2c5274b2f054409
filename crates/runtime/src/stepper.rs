//! One component's steps: their timing, their ports, and the scrutiny of what they publish.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use astrobed_gnc::time::{Nanos, seconds};
use astrobed_messages::Slot;

use crate::component::DynComponent;
use crate::faults::Faults;
use crate::graph::Graph;
use crate::step::{Pacing, Step, Tick};
use crate::stop::Stop;
use crate::wiring::ComponentId;

pub(crate) struct Stepper {
    /// There is none if the component runs in another process.
    pub component: Option<Box<dyn DynComponent>>,
    pub state: StepperState,
    pub faults: Option<Box<Faults>>,
}

#[derive(Clone)]
pub(crate) struct StepperState {
    pub id: ComponentId,
    pub vehicle: usize,
    pub pacing: Pacing,
    /// The phase whose settings the component has.
    pub configured: Option<usize>,
    /// In a wiring of the user's own, a step is held to all that lock-step between nodes would ask of it.
    is_scrutinised: bool,
    /// As [`Step`] counts them.
    sources: Box<[usize]>,
    outputs: Range<usize>,
    /// The phase and stamp of its last step.
    last: Option<(usize, Nanos)>,
    /// The time between the last two steps, and that in seconds, which saves a division in most.
    interval: (Nanos, f64),
}

impl Clone for Stepper {
    fn clone(&self) -> Self {
        let duplicate = |component: &dyn DynComponent| component.duplicate().expect("a stand-in has no snapshot");
        Self {
            component: self.component.as_deref().map(duplicate),
            state: self.state.clone(),
            faults: self.faults.clone(),
        }
    }
}

impl Stepper {
    pub fn new(graph: &Graph, id: ComponentId, is_scrutinised: bool) -> Self {
        let (info, outputs) = (&graph[id], graph[id].outputs.clone());
        let without_outputs = |place: usize| if place < outputs.start { place } else { place - outputs.len() };
        let faults = Faults::of(graph, id);
        let state = StepperState {
            id,
            vehicle: info.vehicle,
            pacing: Pacing::Lockstep,
            configured: None,
            is_scrutinised: is_scrutinised || faults.is_some(),
            sources: info.sources.iter().map(|source| without_outputs(source.0)).collect(),
            outputs,
            last: None,
            interval: (0, 0.0),
        };
        Self { component: None, state, faults }
    }

    #[inline(always)]
    pub fn step(&mut self, graph: &Graph, tick: &Tick, slots: &mut [Slot]) -> Result<(), Stop> {
        let Self { component: Some(component), state, faults } = self else { return Ok(()) };
        state.configure(graph, &mut **component, tick);
        let outcome = match state.is_scrutinised {
            false => component.step(&mut state.begin(tick, slots)),
            true => state.step_under_scrutiny(graph, &mut **component, faults, tick, slots),
        };
        outcome.map_err(|cause| fault(graph, state.id, tick.now, &cause))
    }
}

/// Shows `reader` the slots as a component with these faults gets them.
pub(crate) fn as_received<T>(
    faults: &mut Option<Box<Faults>>,
    tick: &Tick,
    slots: &mut [Slot],
    reader: impl FnOnce(&mut [Slot]) -> T,
) -> T {
    match faults {
        Some(faults) => faults.receive(tick, slots, reader),
        None => reader(slots),
    }
}

#[cold]
pub(crate) fn fault(graph: &Graph, component: ComponentId, now: Nanos, cause: &str) -> Stop {
    Stop::Fault(format!("{} at {} s: {cause}", graph[component].name, seconds(now)))
}

impl StepperState {
    #[inline(always)]
    pub fn configure(&mut self, graph: &Graph, component: &mut dyn DynComponent, tick: &Tick) {
        if self.configured != Some(tick.phase) {
            graph.configure(self.id, component, tick.phase);
            self.configured = Some(tick.phase);
        }
    }

    #[inline(always)]
    pub fn begin<'a>(&'a mut self, tick: &'a Tick, slots: &'a mut [Slot]) -> Step<'a> {
        let awake_since = self.last.filter(|(phase, _)| phase + 1 >= tick.phase);
        let interval = awake_since.map_or(0, |(_, last)| tick.now - last);
        if interval != self.interval.0 {
            self.interval = (interval, seconds(interval));
        }
        self.last = Some((tick.phase, tick.now));
        self.lend(tick, self.interval.1, slots)
    }

    /// The step that will follow the last one, without counting it as taken.
    pub fn foresee<'a>(&'a self, tick: &'a Tick, slots: &'a mut [Slot]) -> Step<'a> {
        self.lend(tick, self.last.map_or(0.0, |(_, last)| seconds(tick.now - last)), slots)
    }

    #[inline(always)]
    fn lend<'a>(&'a self, tick: &'a Tick, elapsed: f64, slots: &'a mut [Slot]) -> Step<'a> {
        let (head, after) = slots.split_at_mut(self.outputs.end);
        let (before, outputs) = head.split_at_mut(self.outputs.start);
        Step { now: tick.now, elapsed, tick, pacing: self.pacing, sources: &self.sources, before, outputs, after }
    }

    #[inline(never)]
    fn step_under_scrutiny(
        &mut self,
        graph: &Graph,
        component: &mut dyn DynComponent,
        faults: &mut Option<Box<Faults>>,
        tick: &Tick,
        slots: &mut [Slot],
    ) -> Result<(), String> {
        // The run ends after a panic, so nobody sees the state that it leaves.
        let step = |slots: &mut [Slot]| catch_unwind(AssertUnwindSafe(|| component.step(&mut self.begin(tick, slots))));
        as_received(faults, tick, slots, step).map_err(|panic| {
            let words = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            format!("it panicked: {}", words.unwrap_or("no cause given"))
        })??;
        faults.iter_mut().for_each(|faults| faults.distort(tick, slots));
        let lacks_input = faults.as_ref().is_some_and(|faults| faults.withholds_an_input());
        for topic in graph.output_ports(self.id) {
            let (slot, name) = (&mut slots[topic.0], &graph[topic].name);
            let is_due = slot.period.is_some() && (tick.announces || !graph.is_announcement(topic));
            if slot.stamp != Some(tick.now) {
                if is_due && self.pacing == Pacing::Lockstep {
                    // Lock-step cannot go on without the message, so the last is repeated.
                    if lacks_input {
                        slot.stamp = Some(tick.now);
                        continue;
                    }
                    return Err(format!("it published nothing on {name}, and every step must publish every output"));
                }
            } else if !graph.is_built_in(self.id)
                && let Err(cause) = slot.value.validate(tick.now, graph.layout(topic))
            {
                slot.stamp = None;
                return Err(format!("it published a bad message on {name} ({cause})"));
            }
        }
        Ok(())
    }
}
