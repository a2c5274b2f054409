//! A simulation that holds only some of its components, as a node or a rerun does. The rest reach it as messages.

use std::any::Any;
use std::sync::Arc;

use astrobed_document::InputError;
use astrobed_gnc::time::Nanos;
use astrobed_messages::{Request, VehicleBus};

use super::Simulation;
use crate::bus::Bus;
use crate::component::{Component, DynComponent, Typed};
use crate::graph::Graph;
use crate::lines::Lines;
use crate::schedule::Schedule;
use crate::step::{Pacing, Step, Tick};
use crate::stepper::{Stepper, as_received, fault};
use crate::stop::Stop;
use crate::wiring::{ComponentId, TopicIndex};

/// These serve astrobed's own commands and nodes, and no release promises them.
#[doc(hidden)]
impl Simulation {
    /// A simulation with every component of a graph.
    pub fn of(graph: &Arc<Graph>) -> Result<Self, InputError> {
        let mut simulation = Self::empty(graph);
        graph.components().try_for_each(|component| simulation.host(component))?;
        Ok(simulation)
    }

    /// A simulation with the schedule and the bus, and no component yet.
    pub fn empty(graph: &Arc<Graph>) -> Self {
        let (mut bus, is_scrutinised) = (Bus::new(graph), !graph.is_usual());
        let steppers = graph.components().map(|id| Stepper::new(graph, id, is_scrutinised)).collect();
        Self { graph: graph.clone(), schedule: Schedule::new(graph, &mut bus), bus, steppers }
    }

    /// Makes a component, in place of any that it had.
    pub fn host(&mut self, component: ComponentId) -> Result<(), InputError> {
        self.graph.build(component).map(|made| self.host_stand_in(component, made))
    }

    pub fn host_stand_in(&mut self, component: ComponentId, stand_in: Box<dyn DynComponent>) {
        let (stepper, mut fresh) =
            (&mut self.steppers[component.0], Stepper::new(&self.graph, component, !self.graph.is_usual()));
        (fresh.component, fresh.state.pacing) = (Some(stand_in), stepper.state.pacing);
        *stepper = fresh;
    }

    pub fn set_pacing(&mut self, pacing: Pacing) {
        self.steppers.iter_mut().for_each(|stepper| stepper.state.pacing = pacing);
    }

    #[inline]
    pub fn graph(&self) -> &Arc<Graph> {
        &self.graph
    }

    #[inline]
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    #[inline]
    pub fn bus(&self) -> &Bus {
        &self.bus
    }

    pub fn bus_mut(&mut self) -> &mut Bus {
        &mut self.bus
    }

    /// Moves on to the next tick without stepping anything. Gives `false` once the run is over.
    #[inline(always)]
    pub fn advance(&mut self) -> bool {
        self.schedule.advance(&mut self.bus)
    }

    /// Walks the schedule until it is a component's turn, and gives `false` if the run ends first.
    ///
    /// Wherever a whole simulation would have published one of `inputs`, `fetch` must put that message on the bus.
    /// It is told `None` at each new tick.
    pub fn walk_to_turn<E>(
        &mut self,
        component: ComponentId,
        inputs: &[TopicIndex],
        mut fetch: impl FnMut(&mut Self, Option<TopicIndex>) -> Result<(), E>,
    ) -> Result<bool, E> {
        loop {
            let mut fetch_from = |this: &mut Self, is_earlier: bool| {
                inputs.iter().try_for_each(|&topic| {
                    let is_wanted =
                        (this.graph.publisher(topic) < component) == is_earlier && this.schedule.carries(topic);
                    if is_wanted { fetch(this, Some(topic)) } else { Ok(()) }
                })
            };
            fetch_from(self, false)?;
            if self.graph.is_plant(component) {
                self.look_ahead(self.graph[component].vehicle);
            }
            if !self.advance() {
                return Ok(false);
            }
            fetch_from(self, true)?;
            fetch(self, None)?;
            if self.schedule.is_due(component) {
                return Ok(true);
            }
        }
    }

    /// As [`Self::run`], for plants that [look ahead](DynComponent::look_ahead).
    pub fn run_looking_ahead(&mut self, mut observe: impl FnMut(&Self) -> Result<(), Stop>) -> Result<(), Stop> {
        while self.step()? {
            observe(self)?;
            (0..self.graph.vehicles.len()).for_each(|vehicle| self.look_ahead(vehicle));
        }
        Ok(())
    }

    /// It does nothing unless the vehicle's plant is here, has just stepped, and will step again.
    fn look_ahead(&mut self, vehicle: usize) {
        let Stepper { component: Some(plant), state, faults } = &mut self.steppers[self.graph.plant(vehicle).0] else {
            return;
        };
        if let Some(next) = self.schedule.look_ahead(vehicle, &mut self.bus) {
            let tick = Tick { now: next, ..*self.schedule.tick(vehicle) };
            as_received(faults, &tick, &mut self.bus.slots, |slots| plant.look_ahead(&state.foresee(&tick, slots)));
        }
    }

    /// Those of the stand-ins that are here.
    pub fn warnings(&self) -> Vec<String> {
        self.steppers.iter().flat_map(|stepper| &stepper.component).flat_map(|hosted| hosted.warnings()).collect()
    }

    /// Makes the next tick the first at or after `now`. `phase_of` gives each vehicle's phase, and when that began.
    pub fn seek(&mut self, phase_of: impl Fn(usize) -> (usize, Nanos), now: Nanos) {
        self.schedule.seek(phase_of, now, &mut self.bus);
    }

    /// Makes a tick that was logged elsewhere the present one. Gives `false` if the component has no such phase.
    pub fn repeat_tick(&mut self, component: ComponentId, tick: Tick) -> bool {
        let is_awake = self.graph[component].periods.get(tick.phase).is_some_and(Option::is_some);
        is_awake.then(|| self.schedule.repeat(component, tick, &mut self.bus)).is_some()
    }

    /// Steps one component at the present tick.
    pub fn step_component(&mut self, component: ComponentId) -> Result<(), Stop> {
        let stepper = &mut self.steppers[component.0];
        stepper.step(&self.graph, self.schedule.tick(stepper.state.vehicle), &mut self.bus.slots)
    }

    /// Finishes a tick, once a component and those before it have been stepped by other means.
    #[inline(always)]
    pub fn step_after(&mut self, component: ComponentId) -> Result<(), Stop> {
        self.step_range(component.0 + 1..self.steppers.len())
    }

    /// Begins a tick: steps the components that come before this one.
    #[inline(always)]
    pub fn step_before(&mut self, component: ComponentId) -> Result<(), Stop> {
        self.step_range(0..component.0)
    }

    /// Begins a component's step at the present tick, for a caller that takes its place.
    pub fn begin_step(&mut self, component: ComponentId) -> Step<'_> {
        let state = &mut self.steppers[component.0].state;
        state.begin(self.schedule.tick(state.vehicle), &mut self.bus.slots)
    }

    /// Shows `reader` a vehicle's topics as its plant gets them, for a bridge that takes commands between steps.
    pub fn as_plant_receives<T>(&mut self, vehicle: usize, reader: impl FnOnce(VehicleBus) -> T) -> T {
        let (faults, places) =
            (&mut self.steppers[self.graph.plant(vehicle).0].faults, &self.graph.vehicles[vehicle].places);
        as_received(faults, self.schedule.tick(vehicle), &mut self.bus.slots, |slots| {
            reader(VehicleBus::new(slots, places))
        })
    }

    /// Begins the step of a component of a known type, for a caller that steps several such at once.
    #[inline(always)]
    pub fn begin_typed_step<C: Component>(&mut self, component: ComponentId) -> Option<(&mut C, &C::Ports, Step<'_>)> {
        let Stepper { component: hosted, state, .. } = &mut self.steppers[component.0];
        let (hosted, tick) = (hosted.as_deref_mut()?, self.schedule.tick(state.vehicle));
        state.configure(&self.graph, hosted, tick);
        let Typed { component, ports } = (hosted as &mut dyn Any).downcast_mut::<Typed<C>>()?;
        Some((component, ports, state.begin(tick, &mut self.bus.slots)))
    }

    /// A component, if it is here and of this type.
    pub fn component<C: Component>(&self, component: ComponentId) -> Option<&C> {
        let hosted: &dyn Any = self.steppers[component.0].component.as_deref()?;
        hosted.downcast_ref::<Typed<C>>().map(|typed| &typed.component)
    }

    /// The end of a run whose component failed at the present tick.
    pub fn fault(&self, component: ComponentId, cause: &str) -> Stop {
        fault(&self.graph, component, self.time(), cause)
    }

    /// The next step takes its settings from this graph, which must have the same schedule.
    pub fn retune(&mut self, component: ComponentId, graph: Arc<Graph>) {
        let stepper = &mut self.steppers[component.0];
        stepper.component.iter_mut().for_each(|hosted| hosted.retune(&graph.scenario));
        (self.graph, stepper.state.configured) = (graph, None);
    }

    /// Passes on a request from outside, and gives the id of the goal that it concerns.
    pub fn request(&mut self, component: ComponentId, request: Request) -> Result<u64, String> {
        self.steppers[component.0].component.as_mut().ok_or("the component runs elsewhere")?.request(request)
    }

    /// In real time a plan reaches a component only through this, before a step. Gives whether one did.
    pub fn collect_plan(&mut self, component: ComponentId, wait: bool) -> bool {
        self.steppers[component.0].component.as_mut().is_some_and(|hosted| hosted.collect_plan(wait))
    }

    pub fn planned_path(&self, component: ComponentId) -> Option<Lines> {
        self.steppers[component.0].component.as_ref()?.planned_path()
    }
}
