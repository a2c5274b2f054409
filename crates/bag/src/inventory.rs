//! What a bag holds, counted from its messages and not taken from its metadata.

use std::collections::BTreeMap;
use std::path::Path;

use crate::{BagError, Channel, Ending, Reader};

const SECOND: i64 = 1_000_000_000;
const YEAR: i64 = 365 * 86_400 * SECOND;
/// A clock that shows less than this, the year 2000, counts from a boot or from a simulation's start.
const EARLIEST_DATE: i64 = 30 * YEAR;

#[derive(Debug, Clone)]
pub struct Tally {
    pub channel: Channel,
    pub messages: u64,
}

#[derive(Debug, Clone)]
pub struct Inventory {
    /// In the order of [`Reader::channels`].
    pub topics: Vec<Tally>,
    /// The earliest stamp and the latest, without those of [`Self::at_time_zero`].
    pub span: Option<(i64, i64)>,
    /// How many messages were stamped at or near 0, before the recorder's clock was set.
    pub at_time_zero: u64,
    pub ending: Ending,
    /// The most that a stamp is behind one written before it.
    pub(crate) disorder: i64,
    /// Of all the messages.
    pub(crate) bytes: u64,
    channels_by_topic: BTreeMap<String, Vec<usize>>,
}

/// Some of the stamps.
#[derive(Clone, Copy, Default)]
struct Era {
    count: u64,
    span: Option<(i64, i64)>,
}

impl Era {
    fn with(self, other: Self) -> Self {
        let spans = self.span.into_iter().chain(other.span);
        Self { count: self.count + other.count, span: spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) }
    }
}

/// The span of the stamps that a set clock gave, and how many others there are.
fn timed([zero, undated, dated]: [Era; 3]) -> (Option<(i64, i64)>, u64) {
    let (early, later) = (zero.with(undated), undated.with(dated));
    if early.span.zip(dated.span).is_some_and(|((_, before), (after, _))| after.saturating_sub(before) > YEAR) {
        return (dated.span, early.count);
    }
    // A recorder on simulated time stamps 0 until it hears the clock, which may have run for long by then.
    let is_far = |(first, last): (i64, i64)| first > 60 * SECOND && first > last.saturating_sub(first);
    match later.span.is_some_and(is_far) && later.count > 4 * zero.count {
        true => (later.span, zero.count),
        false => (zero.with(later).span, 0),
    }
}

impl Inventory {
    pub fn take(path: &Path) -> Result<Self, BagError> {
        let (mut reader, mut counts, mut eras) = (Reader::open(path)?, Vec::new(), [Era::default(); 3]);
        let (mut latest, mut disorder, mut bytes) = (i64::MIN, 0, 0);
        while let Some(record) = reader.next_record()? {
            counts.resize(counts.len().max(record.index + 1), 0);
            counts[record.index] += 1;
            latest = latest.max(record.stamp);
            disorder = disorder.max(latest.saturating_sub(record.stamp));
            bytes += record.data.len() as u64;
            let era = &mut eras[usize::from(record.stamp != 0) + usize::from(record.stamp >= EARLIEST_DATE)];
            *era = era.with(Era { count: 1, span: Some((record.stamp, record.stamp)) });
        }
        counts.resize(reader.channels().len(), 0);
        let (mut topics, mut channels_by_topic) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for (channel, messages) in reader.channels().iter().cloned().zip(counts) {
            channels_by_topic.entry(channel.topic[1..].to_owned()).or_default().push(topics.len());
            topics.push(Tally { channel, messages });
        }
        let (span, at_time_zero) = timed(eras);
        Ok(Self { topics, span, at_time_zero, ending: reader.ending(), disorder, bytes, channels_by_topic })
    }

    pub fn messages(&self) -> u64 {
        self.topics.iter().map(|topic| topic.messages).sum()
    }

    /// In nanoseconds.
    pub fn duration(&self) -> i64 {
        self.span.map_or(0, |(first, last)| last.saturating_sub(first))
    }

    /// The channels of a topic, which may be named without its leading slash.
    pub fn find(&self, topic: &str) -> impl Iterator<Item = usize> {
        self.channels_by_topic.get(topic.trim_start_matches('/')).into_iter().flatten().copied()
    }

    /// What whoever reads the bag should be told.
    pub fn warnings(&self) -> Vec<String> {
        let cut = "the bag is cut short, as after a crash or on a full disk; its whole messages are read".to_owned();
        let early = format!(
            "{} messages at time zero were recorded before the clock was set; the start and duration leave them out",
            self.at_time_zero
        );
        let warnings = [(self.ending == Ending::CutShort, cut), (self.at_time_zero > 0, early)];
        warnings.into_iter().filter_map(|(holds, text)| holds.then_some(text)).collect()
    }
}
