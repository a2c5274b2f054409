//! What a bag holds, counted from its messages and not taken from its metadata.

use std::path::Path;

use crate::{BagError, Channel, Ending, Reader};

#[derive(Debug, Clone)]
pub struct Tally {
    pub channel: Channel,
    pub messages: u64,
}

#[derive(Debug, Clone)]
pub struct Inventory {
    /// In the order of [`Reader::channels`].
    pub topics: Vec<Tally>,
    /// The earliest stamp and the latest.
    pub span: Option<(i64, i64)>,
    pub ending: Ending,
    /// The most that a stamp is behind one written before it.
    pub(crate) disorder: i64,
}

impl Inventory {
    pub fn take(path: &Path) -> Result<Self, BagError> {
        let (mut reader, mut counts, mut span, mut disorder) = (Reader::open(path)?, Vec::new(), None, 0);
        while let Some(record) = reader.next_record()? {
            counts.resize(counts.len().max(record.index + 1), 0);
            counts[record.index] += 1;
            let (first, last) = span.unwrap_or((record.stamp, record.stamp));
            disorder = disorder.max(last.saturating_sub(record.stamp));
            span = Some((first.min(record.stamp), last.max(record.stamp)));
        }
        counts.resize(reader.channels().len(), 0);
        let topics =
            reader.channels().iter().cloned().zip(counts).map(|(channel, messages)| Tally { channel, messages });
        Ok(Self { topics: topics.collect(), span, ending: reader.ending(), disorder })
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
        let is_named = move |tally: &Tally| tally.channel.topic[1..] == *topic.trim_start_matches('/');
        self.topics.iter().enumerate().filter(move |(_, tally)| is_named(tally)).map(|(index, _)| index)
    }
}
