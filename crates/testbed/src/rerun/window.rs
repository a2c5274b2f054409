//! A bag's messages by topic and stamp, of which only those near the present step are held.

use std::collections::VecDeque;
use std::path::Path;

use astrobed_bag::Reader;

use crate::Stop;
use crate::results::Preamble;
use crate::time::{Nanos, SECOND};
use crate::topics::Topic;

/// Far more than a recorder lets one topic fall behind another.
const REACH: Nanos = 10 * SECOND;

pub(super) struct Window<'a> {
    run: &'a Preamble,
    reader: Reader,
    /// Of each of the bag's channels.
    topics: Vec<Option<Topic>>,
    queues: [VecDeque<(Nanos, Vec<u8>)>; Topic::COUNT],
    /// The latest stamp read.
    reached: Nanos,
    is_spent: bool,
}

impl<'a> Window<'a> {
    pub fn open(bag: &Path, run: &'a Preamble) -> Result<Self, Stop> {
        Ok(Self {
            run,
            reader: Reader::open(bag)?,
            topics: Vec::new(),
            queues: Default::default(),
            reached: 0,
            is_spent: false,
        })
    }

    /// A topic's stamps must be asked for in order.
    pub fn find(&mut self, topic: Topic, stamp: Nanos) -> Result<Option<&Vec<u8>>, Stop> {
        let is_behind = |queue: &VecDeque<(Nanos, _)>| queue.back().is_none_or(|(last, _)| *last < stamp);
        while !self.is_spent && self.reached <= stamp.saturating_add(REACH) && is_behind(&self.queues[topic as usize]) {
            self.read(stamp.saturating_sub(REACH))?;
        }
        let queue = &mut self.queues[topic as usize];
        while queue.front().is_some_and(|(first, _)| *first < stamp) {
            queue.pop_front();
        }
        Ok(queue.iter().take_while(|(found, _)| *found == stamp).last().map(|(_, cdr)| cdr))
    }

    /// Of what is before `floor`, each topic keeps its last message, which a step may still use.
    fn read(&mut self, floor: Nanos) -> Result<(), Stop> {
        let Some(record) = self.reader.next_record()? else {
            self.is_spent = true;
            return Ok(());
        };
        self.topics.resize(self.topics.len().max(record.index + 1), None);
        let known = &mut self.topics[record.index];
        *known = known.or_else(|| self.run.topic(&record.channel.topic));
        let Some(topic) = *known else { return Ok(()) };
        let queue = &mut self.queues[topic as usize];
        queue.push_back((record.stamp, record.data.to_vec()));
        while queue.get(1).is_some_and(|(second, _)| *second < floor) {
            queue.pop_front();
        }
        self.reached = self.reached.max(record.stamp);
        Ok(())
    }

    /// After a [`Self::find`] that failed.
    pub fn has_no_more(&self, topic: Topic) -> bool {
        self.is_spent && self.queues[topic as usize].is_empty()
    }

    pub fn is_past_end(&self, stamp: Nanos) -> bool {
        self.is_spent && stamp > self.reached
    }
}
