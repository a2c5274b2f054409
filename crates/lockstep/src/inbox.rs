//! Messages that have arrived and are not yet due, and what a node reports of itself.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use astrobed_gnc::time::Nanos;
use astrobed_messages::ros::Pace;
use astrobed_messages::stamp_of;
use astrobed_runtime::TopicIndex;

/// Far more than the recorder lets the plant run ahead. It bounds what a flooding node can cost.
const LONGEST_QUEUE: usize = 4096;
/// The clock is set by the quickest of this many pace messages, which follows drift between hosts and ignores delay.
const CLOCK_SAMPLES: usize = 32;

/// Ten of the recorder's words that the run is held.
const HOLD_LASTS: Duration = Duration::from_secs(1);

/// What goes to `/diagnostics`.
#[derive(Debug, Clone, Default)]
pub struct Health {
    /// The last step's stamp.
    pub now: Nanos,
    pub steps: u64,
    /// In lock-step, the ticks walked, whether or not it stepped at them.
    pub ticks: u64,
    /// Steps that began over a period late.
    pub overruns: u64,
    pub rejected: u64,
    pub last_rejection: Option<String>,
    /// The first vehicle's phase at the last step, and its start.
    pub phase: (usize, Nanos),
    /// The input that is being waited for.
    pub awaited: Option<TopicIndex>,
    /// In real time, the inputs that are too old to use.
    pub overdue: Vec<TopicIndex>,
    /// The node's own.
    pub counts: Vec<(&'static str, u64)>,
    /// What is wrong, if it is worse than a warning.
    pub alarm: Option<String>,
}

impl Health {
    pub fn reject(&mut self, topic: &str, cause: &str) {
        self.rejected += 1;
        self.last_rejection = Some(format!("{topic}: {cause}"));
    }
}

#[derive(Debug, Default)]
struct Queue {
    messages: VecDeque<(Nanos, Vec<u8>)>,
    /// The stamp of the last that came.
    reached: Option<Nanos>,
    /// Whether the oldest one went back in time.
    is_rewound: bool,
}

#[derive(Debug, Default)]
pub struct Inbox {
    /// It grows to the highest index of a topic that has been filed.
    queues: Vec<Queue>,
    /// Whether a stamp that goes back means that a playback has.
    pub(crate) follows_rewinds: bool,
    /// When pace messages arrived, and the run's time that each gave.
    clock_samples: VecDeque<(Instant, Nanos)>,
    permitted_steps: u64,
    /// The phase that the recorder last named, and its start.
    pub(crate) phase: (usize, Nanos),
    /// When the recorder last said that all are ready, and that it waits for a table to be armed.
    held: Option<Instant>,
    pub health: Health,
}

impl Inbox {
    /// `name` is the topic's, for a rejection.
    pub fn file(&mut self, topic: TopicIndex, name: &str, cdr: Vec<u8>) {
        let stamp = match stamp_of(&cdr) {
            Ok(stamp) => stamp,
            Err(cause) => return self.health.reject(name, &cause),
        };
        self.queues.resize_with(self.queues.len().max(topic.index() + 1), Queue::default);
        let queue = &mut self.queues[topic.index()];
        if queue.reached.replace(stamp) > Some(stamp) && self.follows_rewinds {
            queue.messages.clear();
            queue.is_rewound = true;
        }
        if queue.messages.len() >= LONGEST_QUEUE {
            return self.health.reject(name, "too many are queued");
        }
        queue.messages.push_back((stamp, cdr));
    }

    pub fn file_pace(&mut self, pace: &Pace) {
        if pace.permitted_steps == 0 {
            self.held = Some(Instant::now());
            return;
        }
        self.permitted_steps = self.permitted_steps.max(pace.permitted_steps);
        self.phase = self.phase.max((pace.phase as usize, pace.phase_start.nanos()));
        if self.clock_samples.len() == CLOCK_SAMPLES {
            self.clock_samples.pop_front();
        }
        self.clock_samples.push_back((Instant::now(), pace.now.nanos()));
    }

    pub fn permitted_steps(&self) -> u64 {
        self.permitted_steps
    }

    pub fn is_held(&self) -> bool {
        self.held.is_some_and(|held| held.elapsed() < HOLD_LASTS)
    }

    /// Whether the recorder has started the run, or is ready to.
    pub fn has_recorder(&self) -> bool {
        self.is_held() || !self.clock_samples.is_empty()
    }

    /// The run's time, in real time, once it has started.
    pub fn clock(&self) -> Option<Nanos> {
        let now = Instant::now();
        self.clock_samples.iter().map(|(arrival, time)| time + (now - *arrival).as_nanos() as Nanos).max()
    }

    /// How long until the run's time is `stamp`.
    pub(crate) fn time_until(&self, stamp: Nanos) -> Duration {
        self.clock().map_or(Duration::MAX, |clock| Duration::from_nanos((stamp - clock).max(0) as u64))
    }

    pub(crate) fn oldest(&self, topic: TopicIndex) -> Option<Nanos> {
        self.queues.get(topic.index())?.messages.front().map(|(stamp, _)| *stamp)
    }

    /// Whether the last message that came was stamped `stamp` or later.
    pub(crate) fn has_reached(&self, topic: TopicIndex, stamp: Nanos) -> bool {
        self.queues.get(topic.index()).is_some_and(|queue| queue.reached >= Some(stamp))
    }

    pub(crate) fn is_rewound(&self, topic: TopicIndex) -> bool {
        self.queues.get(topic.index()).is_some_and(|queue| queue.is_rewound)
    }

    /// Once `lead` has gone back, drops what the other topics still hold from before.
    pub(crate) fn begin_lap(&mut self, lead: TopicIndex) {
        self.queues.iter_mut().filter(|queue| !queue.is_rewound).for_each(|queue| *queue = Queue::default());
        self.queues[lead.index()].is_rewound = false;
    }

    /// The oldest message, if it is stamped `latest` or earlier.
    pub(crate) fn take(&mut self, topic: TopicIndex, latest: Nanos) -> Option<(Nanos, Vec<u8>)> {
        self.oldest(topic).filter(|&stamp| stamp <= latest)?;
        let queue = &mut self.queues[topic.index()];
        queue.is_rewound = false;
        queue.messages.pop_front()
    }
}
