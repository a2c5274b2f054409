//! One component's part in a run over a network: waiting for its inputs, and publishing its outputs.

mod lockstep;
mod playback;
mod real_time;
mod sensor_led;

use std::sync::Arc;
use std::time::Duration;

use astrobed_gnc::time::Nanos;
use astrobed_runtime::{Bus, ComponentId, Graph, Pacing, Schedule, Simulation, Stop, Tick, TopicIndex};
pub use sensor_led::Turn;

use crate::inbox::Inbox;
use crate::link::Link;
use crate::stall_timer::StallTimer;

/// It is shown each message as the bus takes it.
pub type Listener<'a> = &'a mut dyn FnMut(TopicIndex, &Bus) -> Result<(), Stop>;

/// Fills a simulation's bus from messages, and says when one of its components is to step.
pub struct Participant {
    pub component: ComponentId,
    /// It holds no component until the caller gives it one.
    pub simulation: Simulation,
    pub inbox: Inbox,
    graph: Arc<Graph>,
    pacing: Pacing,
    inputs: Vec<TopicIndex>,
    outputs: Vec<TopicIndex>,
    /// In real time, each topic's latest stamp, which outlasts its place on the bus.
    heard: Vec<Nanos>,
    /// The stamp from which it follows the run, once it does.
    joined: Option<Nanos>,
    has_jumped: bool,
    stall_timer: StallTimer,
    cdr: Vec<u8>,
}

impl Participant {
    /// A wait of `stall_timeout` for another node ends the run. Zero waits for ever, as a playback does.
    pub fn new(component: ComponentId, graph: &Arc<Graph>, pacing: Pacing, stall_timeout: Duration) -> Self {
        let (is_playback, mut inbox, mut simulation) =
            (pacing == Pacing::Playback, Inbox::default(), Simulation::empty(graph));
        inbox.follows_rewinds = is_playback;
        simulation.set_pacing(pacing);
        let timer = if component == graph.recorder() { StallTimer::of_recorder } else { StallTimer::of_node };
        Self {
            component,
            simulation,
            inbox,
            graph: graph.clone(),
            pacing,
            inputs: graph.inputs_of(component),
            outputs: graph.outputs_of(component),
            heard: vec![0; graph.slot_count()],
            joined: None,
            has_jumped: false,
            stall_timer: timer(if is_playback { Duration::ZERO } else { stall_timeout }),
            cdr: Vec::new(),
        }
    }

    /// Waits until the component is to step, with its inputs on the bus. `None` is the end of the run.
    pub fn next_turn(&mut self, link: &mut impl Link, listener: Listener) -> Result<Option<Tick>, Stop> {
        let has_turn = match self.pacing {
            Pacing::Lockstep => self.next_in_lockstep(link, listener)?,
            Pacing::RealTime => self.next_in_real_time(link, listener)?,
            Pacing::Playback => self.next_in_playback(link, listener).map(|()| true)?,
        };
        Ok(has_turn.then(|| self.begin_turn()))
    }

    /// Sends what the turn's step put on the bus.
    pub fn publish(&mut self, link: &mut impl Link) -> Result<(), Stop> {
        let (schedule, bus) = (self.simulation.schedule(), self.simulation.bus());
        for &topic in
            self.outputs.iter().filter(|&&topic| schedule.carries(topic) && bus.stamp(topic) == Some(schedule.now()))
        {
            bus.encode(topic, &mut self.cdr);
            link.publish(topic, &self.cdr)?;
        }
        Ok(())
    }

    fn schedule(&self) -> &Schedule {
        self.simulation.schedule()
    }

    fn is_recorder(&self) -> bool {
        self.component == self.graph.recorder()
    }

    fn is_plant(&self) -> bool {
        self.graph.is_plant(self.component)
    }

    fn vehicle(&self) -> usize {
        self.graph[self.component].vehicle
    }

    /// Takes its place in a run under way. Any other vehicle's phase follows from that vehicle's next announcement.
    fn join(&mut self, vehicle: usize, phase: (usize, Nanos), now: Nanos) {
        self.simulation.seek(|other| if other == vehicle { phase } else { (0, 0) }, now);
        self.joined = Some(now);
    }

    fn begin_turn(&mut self) -> Tick {
        let (now, first) = (self.schedule().now(), *self.schedule().tick(0));
        (self.inbox.health.now, self.inbox.health.phase) = (now, (first.phase, first.phase_start));
        self.inbox.health.steps += 1;
        Tick { now, ..*self.schedule().tick(self.vehicle()) }
    }
}
