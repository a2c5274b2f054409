//! A bag's messages by topic and stamp, of which only those near the present step are held.

use std::collections::VecDeque;
use std::path::Path;

use astrobed_bag::Reader;

use astrobed_gnc::time::{Nanos, SECOND};
use astrobed_results::RecordedRun;
use astrobed_runtime::Stop;
use astrobed_runtime::TopicIndex;

/// Far more than a recorder lets one topic fall behind another.
const REACH: Nanos = 10 * SECOND;

pub(crate) struct Window<'a> {
    run: &'a RecordedRun,
    reader: Reader,
    /// The topic of each of the bag's channels.
    topics: Vec<Option<TopicIndex>>,
    queues: Vec<VecDeque<(Nanos, Vec<u8>)>>,
    /// The latest stamp read.
    reached: Nanos,
    is_spent: bool,
}

impl<'a> Window<'a> {
    pub fn open(bag: &Path, run: &'a RecordedRun) -> Result<Self, Stop> {
        Ok(Self {
            run,
            reader: Reader::open(bag)?,
            topics: Vec::new(),
            queues: vec![VecDeque::new(); run.graph.slot_count()],
            reached: 0,
            is_spent: false,
        })
    }

    /// A topic's stamps must be asked for in order.
    pub fn find(&mut self, topic: TopicIndex, stamp: Nanos) -> Result<Option<&Vec<u8>>, Stop> {
        let is_behind = |queue: &VecDeque<(Nanos, _)>| queue.back().is_none_or(|(last, _)| *last < stamp);
        while !self.is_spent && self.reached <= stamp.saturating_add(REACH) && is_behind(&self.queues[topic.index()]) {
            self.read(stamp.saturating_sub(REACH))?;
        }
        let queue = &mut self.queues[topic.index()];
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
        let queue = &mut self.queues[topic.index()];
        queue.push_back((record.stamp, record.data.to_vec()));
        while queue.get(1).is_some_and(|(second, _)| *second < floor) {
            queue.pop_front();
        }
        self.reached = self.reached.max(record.stamp);
        Ok(())
    }

    /// Ask it after a [`Self::find`] that found nothing.
    pub fn has_no_more(&self, topic: TopicIndex) -> bool {
        self.is_spent && self.queues[topic.index()].is_empty()
    }

    pub fn is_past_end(&self, stamp: Nanos) -> bool {
        self.is_spent && stamp > self.reached
    }
}
