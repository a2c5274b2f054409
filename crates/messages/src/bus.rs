//! The latest value of each topic.

use astrobed_gnc::time::Nanos;

use crate::goal::{Goal, GuidanceStatus};
use crate::topic::{Topic, with_standard_topics};
use crate::value::{Payload, Value};

/// A topic's latest value.
#[derive(Debug, Clone, PartialEq)]
pub struct Slot {
    /// It keeps its memory while the topic is absent, so that the next value needs none.
    pub value: Value,
    /// There is none before the first value, and while the publisher sleeps or is overdue.
    pub stamp: Option<Nanos>,
    /// The time between two values in the present phase, unless the topic sleeps in it.
    pub period: Option<Nanos>,
}

impl Slot {
    #[inline]
    pub fn get<T: Payload>(&self) -> Option<&T> {
        self.stamp.and(T::inside(&self.value))
    }
}

/// One vehicle's standard topics, among the slots of a run.
#[derive(Debug, Clone, Copy)]
pub struct VehicleBus<'a> {
    slots: &'a [Slot],
    /// A topic that the run lacks has a place past the end.
    places: &'a [usize; Topic::COUNT],
}

macro_rules! declare_readers {
    ($(#[doc = $doc:literal] $topic:ident($field:ident: $kind:ident) $name:literal;)*) => {
        impl<'a> VehicleBus<'a> {$(
            #[doc = $doc]
            #[inline]
            pub fn $field(self) -> Option<&'a crate::$kind> {
                self.slot(Topic::$topic)?.get()
            }
        )*}
    };
}

with_standard_topics!(declare_readers);

impl<'a> VehicleBus<'a> {
    #[inline]
    pub fn new(slots: &'a [Slot], places: &'a [usize; Topic::COUNT]) -> Self {
        Self { slots, places }
    }

    #[inline]
    pub fn slot(self, topic: Topic) -> Option<&'a Slot> {
        self.slots.get(self.places[topic as usize])
    }

    #[inline]
    pub fn stamp(self, topic: Topic) -> Option<Nanos> {
        self.slot(topic)?.stamp
    }

    /// What the goal's planner says of it, once it has heard of it.
    pub fn status_of(self, goal: &Goal) -> Option<&'a GuidanceStatus> {
        self.slot(goal.task?.status_topic())?.get().filter(|status: &&GuidanceStatus| status.goal_id == goal.id)
    }
}

/// A copy of some of one vehicle's standard topics.
#[derive(Debug, Clone)]
pub struct VehicleSlots {
    slots: Vec<Slot>,
    places: [usize; Topic::COUNT],
}

impl Default for VehicleSlots {
    fn default() -> Self {
        Self { slots: Vec::new(), places: [usize::MAX; Topic::COUNT] }
    }
}

impl VehicleSlots {
    /// Takes these topics as another bus has them.
    pub fn copy(&mut self, bus: VehicleBus, topics: impl IntoIterator<Item = Topic>) {
        for (topic, slot) in topics.into_iter().filter_map(|topic| Some((topic, bus.slot(topic)?))) {
            match self.slots.get_mut(self.places[topic as usize]) {
                Some(own) => own.clone_from(slot),
                None => {
                    self.places[topic as usize] = self.slots.len();
                    self.slots.push(slot.clone());
                }
            }
        }
    }

    pub fn bus(&self) -> VehicleBus<'_> {
        VehicleBus::new(&self.slots, &self.places)
    }
}
