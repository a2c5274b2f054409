//! One topic as one reader gets it: late, or with gaps. The bag has what was sent.

use std::collections::VecDeque;

use astrobed_gnc::time::Nanos;
use astrobed_messages::{Slot, Value};
use astrobed_scenario::{Defect, Fault};

use crate::graph::Graph;
use crate::step::Tick;
use crate::wiring::{ComponentId, TopicIndex};

#[derive(Clone)]
pub(super) struct Reception {
    topic: TopicIndex,
    faults: Vec<Fault>,
    /// Whether the publisher steps after the reader, so that what arrives at a tick is too late for it.
    is_feedback: bool,
    staleness_limit: Nanos,
    /// The index and start of the phase before the last tick's, and of that tick's.
    phases: [(usize, Nanos); 2],
    last_sent: Option<Nanos>,
    on_the_way: VecDeque<Letter>,
    last_arrival: Nanos,
    received: Slot,
}

#[derive(Clone)]
struct Letter {
    stamp: Nanos,
    arrival: Nanos,
    value: Value,
}

impl Reception {
    pub fn new(graph: &Graph, reader: ComponentId, topic: TopicIndex, faults: Vec<Fault>) -> Self {
        Self {
            topic,
            faults,
            is_feedback: graph.publisher(topic) > reader,
            staleness_limit: graph.mission(reader).staleness_limit,
            phases: Default::default(),
            last_sent: None,
            on_the_way: VecDeque::new(),
            last_arrival: 0,
            received: Slot { value: graph[topic].kind.blank(graph.layout(topic)), stamp: None, period: None },
        }
    }

    /// Calling it again for one tick changes nothing.
    pub fn follow(&mut self, tick: &Tick, slots: &[Slot]) {
        if self.phases[1].0 != tick.phase {
            self.phases = [self.phases[1], (tick.phase, tick.phase_start)];
        }
        let sent = &slots[self.topic.0];
        self.received.period = sent.period;
        let last_sent = std::mem::replace(&mut self.last_sent, sent.stamp);
        // The topic sleeps, or a playback has gone back.
        if sent.stamp < last_sent {
            self.on_the_way.clear();
            self.received.stamp = None;
        }
        if let Some(stamp) = sent.stamp.filter(|_| sent.stamp != last_sent)
            && let Some(delay) = self.delay(stamp)
        {
            // What comes on time overtakes what is late.
            self.on_the_way.retain(|earlier| earlier.arrival < stamp + delay);
            self.on_the_way.push_back(Letter { stamp, arrival: stamp + delay, value: sent.value.clone() });
        }
        let latest = tick.now - Nanos::from(self.is_feedback);
        while let Some(letter) =
            self.on_the_way.pop_front_if(|next| next.arrival == next.stamp || next.arrival <= latest)
        {
            (self.received.value, self.received.stamp) = (letter.value, Some(letter.stamp));
            self.last_arrival = letter.arrival;
        }
        let is_overdue = |period| tick.now - self.last_arrival - period > self.staleness_limit;
        if self.received.stamp != sent.stamp && sent.period.is_some_and(is_overdue) {
            self.received.stamp = None;
        }
    }

    /// There is none for a message that is lost.
    fn delay(&self, stamp: Nanos) -> Option<Nanos> {
        let phase = self.phases[usize::from(stamp >= self.phases[1].1)];
        let mut active = self.faults.iter().filter(|fault| fault.is_active(stamp, phase));
        active.try_fold(0, |sum, fault| match fault.defect {
            Defect::Late(delay) => Some(sum + delay),
            Defect::Dropped(share) if lot(fault.seed, stamp) >= share => Some(sum),
            _ => None,
        })
    }

    pub fn swap(&mut self, slots: &mut [Slot]) {
        std::mem::swap(&mut self.received, &mut slots[self.topic.0]);
    }

    pub fn is_absent(&self) -> bool {
        self.received.stamp.is_none()
    }
}

/// A uniform number from the stamp alone, by SplitMix64's mixer, so that all readers lose the same messages.
fn lot(seed: u64, stamp: Nanos) -> f64 {
    let mut bits = seed.wrapping_add((stamp as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    for (shift, factor) in [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb), (31, 1)] {
        bits = (bits ^ (bits >> shift)).wrapping_mul(factor);
    }
    (bits >> 11) as f64 * (0.5 * f64::EPSILON)
}
