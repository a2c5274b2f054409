//! Who steps when. Every process works this out alone, from the scenario and the sequencers' announcements.

use std::sync::Arc;

use astrobed_gnc::time::Nanos;
use astrobed_messages::Announcement;

use crate::bus::Bus;
use crate::graph::Graph;
use crate::step::Tick;
use crate::wiring::{ComponentId, TopicIndex};

const NEVER: Nanos = Nanos::MAX;

/// When one component steps.
#[derive(Debug, Clone, Copy)]
struct Timer {
    last: Nanos,
    next: Nanos,
    period: Nanos,
}

/// How far one vehicle is in its timeline.
#[derive(Debug, Clone)]
struct Progress {
    tick: Tick,
    announcement: Announcement,
    /// The stamp of a later phase's first tick, until the tick after that.
    entered_at: Option<Nanos>,
    has_started: bool,
    plant: usize,
    sequencer: usize,
    announcements: TopicIndex,
}

/// The stamps at which any vehicle's plant steps, and who else steps at each.
#[derive(Clone)]
pub struct Schedule {
    graph: Arc<Graph>,
    vehicles: Vec<Progress>,
    /// The recorder's has a period of zero, which makes it due at every tick.
    timers: Vec<Timer>,
    now: Nanos,
    /// The earliest next step of any plant.
    upcoming: Nanos,
}

impl Schedule {
    pub(crate) fn new(graph: &Arc<Graph>, bus: &mut Bus) -> Self {
        let progress = |vehicle: &crate::graph::VehicleWiring| Progress {
            tick: Tick::default(),
            announcement: Announcement::default(),
            entered_at: None,
            has_started: false,
            plant: vehicle.plant.0,
            sequencer: graph.publisher(vehicle.announcements).0,
            announcements: vehicle.announcements,
        };
        let timers = vec![Timer { last: NEVER, next: 0, period: 0 }; graph.recorder().0 + 1];
        let vehicles = graph.vehicles.iter().map(progress).collect();
        let mut schedule = Self { graph: graph.clone(), vehicles, timers, now: 0, upcoming: 0 };
        schedule.seek(|_| (0, 0), 0, bus);
        schedule.vehicles.iter_mut().for_each(|vehicle| vehicle.has_started = false);
        schedule
    }

    /// The present tick's stamp.
    #[inline]
    pub fn now(&self) -> Nanos {
        self.now
    }

    /// The next tick's stamp, which is `Nanos::MAX` once the run is over.
    #[inline]
    pub fn upcoming(&self) -> Nanos {
        self.upcoming
    }

    pub fn is_over(&self) -> bool {
        self.upcoming == NEVER
    }

    /// A vehicle's latest tick, which is older than the present one if its plant has a longer period than another's.
    #[inline]
    pub fn tick(&self, vehicle: usize) -> &Tick {
        &self.vehicles[vehicle].tick
    }

    #[inline]
    pub fn is_due(&self, component: ComponentId) -> bool {
        self.timers[component.0].last == self.now
    }

    /// A component's period in the present phase, unless it sleeps.
    pub fn period(&self, component: ComponentId) -> Option<Nanos> {
        let info = &self.graph[component];
        info.periods[self.tick(info.vehicle).phase]
    }

    /// The latest tick of the vehicle whose component publishes the topic.
    #[inline]
    pub fn tick_of(&self, topic: TopicIndex) -> &Tick {
        self.tick(self.graph[self.graph.publisher(topic)].vehicle)
    }

    /// Whether the topic has messages in the present phase.
    #[inline]
    pub fn is_awake(&self, topic: TopicIndex) -> bool {
        self.graph.is_awake_in(topic, self.tick_of(topic).phase)
    }

    /// It is not once the publisher's vehicle is past its closing stamp, which may come before another's.
    pub fn is_running(&self, topic: TopicIndex) -> bool {
        let tick = self.tick_of(topic);
        !tick.is_last || tick.now == self.now
    }

    /// Whether a message on the topic bears the present stamp.
    #[inline]
    pub fn carries(&self, topic: TopicIndex) -> bool {
        self.is_due(self.graph.publisher(topic))
            && if self.graph.is_announcement(topic) { self.tick_of(topic).announces } else { self.is_awake(topic) }
    }

    /// Whether the topic must be empty at this tick, because it sleeps.
    ///
    /// At a phase's first tick the plant still runs the last step of the phase before, under that phase's commands.
    pub fn is_silent(&self, topic: TopicIndex) -> bool {
        let vehicle = &self.vehicles[self.graph[self.graph.publisher(topic)].vehicle];
        let still_acts =
            || vehicle.entered_at.is_some() && self.graph[ComponentId(vehicle.plant)].sources.contains(&topic);
        !(self.is_awake(topic) || self.graph[topic].kind.outlasts_sleep() || still_acts())
    }

    /// Whether the announcements on the bus cover the next tick.
    pub fn is_settled(&self, bus: &Bus) -> bool {
        self.vehicles.iter().filter(|vehicle| self.timers[vehicle.plant].next == self.upcoming).all(|vehicle| {
            let latest: &Announcement = bus.slot(vehicle.announcements).get().unwrap_or(&vehicle.announcement);
            vehicle.tick.is_last || self.upcoming < latest.settled_until
        })
    }

    /// Moves on to the next tick, and clears the topics that fall silent. Gives `false` after the last.
    #[inline(always)]
    pub(crate) fn advance(&mut self, bus: &mut Bus) -> bool {
        if self.is_over() {
            return false;
        }
        // In real time a late announcement can put a vehicle's next step off, and another's then comes first.
        while self.follow_announcements(bus) {}
        let now = self.upcoming;
        for timer in self.timers.iter_mut().filter(|timer| timer.next <= now) {
            (timer.last, timer.next) = (now, timer.next.saturating_add(timer.period));
        }
        (self.now, self.upcoming) = (now, NEVER);
        for vehicle in &mut self.vehicles {
            let (plant, sequencer) = (&self.timers[vehicle.plant], &self.timers[vehicle.sequencer]);
            self.upcoming = self.upcoming.min(plant.next);
            if plant.last == now {
                (vehicle.tick.now, vehicle.has_started) = (now, true);
                vehicle.tick.announces = sequencer.last == now && sequencer.next >= vehicle.announcement.settled_until;
            }
        }
        true
    }

    /// Gives whether that has changed the next tick's stamp.
    #[inline(always)]
    fn follow_announcements(&mut self, bus: &mut Bus) -> bool {
        let upcoming = self.upcoming;
        for index in 0..self.vehicles.len() {
            let vehicle = &mut self.vehicles[index];
            if self.timers[vehicle.plant].next != upcoming {
                continue;
            }
            if let Some(announcement) = bus.slot(vehicle.announcements).get() {
                vehicle.announcement = *announcement;
            }
            let Announcement { index: phase, start, .. } = vehicle.announcement;
            let enters = phase > vehicle.tick.phase && start <= upcoming && vehicle.has_started;
            if vehicle.entered_at.take_if(|first| *first < upcoming).is_some() {
                self.clear_silent(index, bus);
            }
            if enters {
                self.enter(index, upcoming, bus);
            }
        }
        self.upcoming != upcoming
    }

    /// Gives the stamp of a plant's next step, and clears the commands that will not act in that step.
    pub(crate) fn look_ahead(&mut self, vehicle: usize, bus: &mut Bus) -> Option<Nanos> {
        let plant = self.timers[self.vehicles[vehicle].plant];
        if plant.last != self.now || plant.next == NEVER {
            return None;
        }
        if self.vehicles[vehicle].entered_at.take().is_some() {
            self.clear_silent(vehicle, bus);
        }
        Some(plant.next)
    }

    #[cold]
    fn enter(&mut self, vehicle: usize, earliest: Nanos, bus: &mut Bus) {
        let Announcement { index: phase, start, .. } = self.vehicles[vehicle].announcement;
        if phase >= self.graph.scenario.missions[vehicle].phases.len() {
            self.vehicles[vehicle].tick.is_last = true;
            for &id in &self.graph.vehicles[vehicle].components {
                let steps = self.graph.publishes_truth(id) && self.period(id).is_some();
                self.timers[id.0] = Timer { last: NEVER, next: if steps { earliest } else { NEVER }, period: NEVER };
            }
            return;
        }
        // In real time an announcement may come late, and its first steps are then past.
        self.go_to(vehicle, phase, start, earliest, bus);
        self.vehicles[vehicle].entered_at = Some(self.timers[self.vehicles[vehicle].plant].next);
        self.clear_silent(vehicle, bus);
        if self.timers[self.vehicles[vehicle].plant].next != earliest {
            self.find_upcoming();
        }
    }

    /// Makes the next tick the first at or after `now`. `phase_of` gives each vehicle's phase, and when that began.
    pub(crate) fn seek(&mut self, phase_of: impl Fn(usize) -> (usize, Nanos), now: Nanos, bus: &mut Bus) {
        for vehicle in 0..self.vehicles.len() {
            let (phase, start) = phase_of(vehicle);
            let index = phase.min(self.graph.scenario.missions[vehicle].phases.len() - 1);
            self.go_to(vehicle, index, start, now.max(start), bus);
            let progress = &mut self.vehicles[vehicle];
            let Timer { next, period, .. } = self.timers[progress.plant];
            progress.announcement = Announcement { index, start, settled_until: next + period };
            (progress.has_started, progress.entered_at, progress.tick.is_last) = (true, None, false);
        }
        self.find_upcoming();
    }

    /// Makes a tick that was logged elsewhere the present one, with only this component due.
    pub(crate) fn repeat(&mut self, component: ComponentId, tick: Tick, bus: &mut Bus) {
        let vehicle = self.graph[component].vehicle;
        self.go_to(vehicle, tick.phase, tick.phase_start, tick.now, bus);
        (self.vehicles[vehicle].tick, self.now, self.timers[component.0].last) = (tick, tick.now, tick.now);
        for topic in self.graph.output_ports(component).filter(|&topic| self.is_silent(topic)) {
            bus.clear(topic);
        }
    }

    fn find_upcoming(&mut self) {
        self.upcoming = self.vehicles.iter().map(|vehicle| self.timers[vehicle.plant].next).fold(NEVER, Nanos::min);
    }

    fn go_to(&mut self, vehicle: usize, phase: usize, start: Nanos, earliest: Nanos, bus: &mut Bus) {
        (self.vehicles[vehicle].tick.phase, self.vehicles[vehicle].tick.phase_start) = (phase, start);
        let first_step = |period: Nanos| start + (earliest - start + period - 1) / period * period;
        for &id in &self.graph.vehicles[vehicle].components {
            let period = self.graph[id].periods[phase];
            self.timers[id.0] =
                Timer { last: NEVER, next: period.map_or(NEVER, first_step), period: period.unwrap_or(NEVER) };
            for topic in self.graph.output_ports(id) {
                bus.slots[topic.0].period = period.filter(|_| self.graph.is_awake_in(topic, phase));
            }
        }
    }

    #[cold]
    fn clear_silent(&self, vehicle: usize, bus: &mut Bus) {
        let published = self.graph.vehicles[vehicle].components.iter().flat_map(|&id| self.graph.output_ports(id));
        published.filter(|&topic| self.is_silent(topic)).for_each(|topic| bus.clear(topic));
    }
}
