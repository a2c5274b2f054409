//! A bag that one thread encodes and another compresses and writes, so that stepping waits for neither.
//!
//! Batches go round and keep their memory, so that a message costs no allocation.

use std::sync::mpsc::{SyncSender, sync_channel};

use astrobed_bag::msg::TfMessage;
use astrobed_bag::{BagError, MessageType, TopicId, Writer, encode};
use astrobed_gnc::time::Nanos;
use astrobed_messages::Outgoing;

use crate::worker::{Outcome, Work, Worker};

const BATCH_MESSAGES: usize = 1024;
/// Messages that come encoded may be large, as a camera's are.
const BATCH_BYTES: usize = 256 << 10;

/// What is to follow a batch's messages.
enum Order {
    Flush,
    AddTopic { name: String, kind: MessageType, latched: bool, answer: SyncSender<Result<TopicId, BagError>> },
}

#[derive(Default)]
pub(crate) struct Encoded {
    bytes: Vec<u8>,
    /// Each message's topic, stamp and end in `bytes`.
    messages: Vec<(TopicId, Nanos, usize)>,
    order: Option<Order>,
}

impl Work for Writer {
    type Batch = Encoded;

    fn take(&mut self, batch: &mut Encoded) -> Outcome {
        let mut start = 0;
        for (topic, stamp, end) in batch.messages.drain(..) {
            self.write(topic, stamp, &batch.bytes[std::mem::replace(&mut start, end)..end])?;
        }
        batch.bytes.clear();
        match batch.order.take() {
            Some(Order::Flush) => self.flush()?,
            Some(Order::AddTopic { name, kind, latched, answer }) => {
                let known = self.topic(&name, &kind);
                // Whoever asks waits for the answer.
                let _ = answer.send(known.map_or_else(|| self.add_topic(&name, &kind, latched), Ok));
            }
            None => {}
        }
        Ok(())
    }

    fn finish(self) -> Outcome {
        Writer::finish(self)
    }
}

/// Messages by their source, since those of one source fit in each other's memory.
#[derive(Default)]
struct Pools<T>(Vec<(Vec<T>, usize)>);

impl<T: Default> Pools<T> {
    /// The source's first that is not in use.
    #[inline]
    fn spare(&mut self, source: usize) -> &mut T {
        if self.0.len() <= source {
            self.0.resize_with(source + 1, Default::default);
        }
        let (items, used) = &mut self.0[source];
        if items.len() == *used {
            items.push(T::default());
        }
        &mut items[*used]
    }

    /// Puts the spare one to use, and gives its place.
    #[inline]
    fn claim(&mut self, source: usize) -> [usize; 2] {
        self.0[source].1 += 1;
        [source, self.0[source].1 - 1]
    }

    fn release(&mut self, [source, index]: [usize; 2]) -> &T {
        self.0[source].1 = 0;
        &self.0[source].0[index]
    }
}

enum Content {
    Value([usize; 2]),
    Transforms([usize; 2]),
    /// Its start and end in the batch's bytes.
    Cdr([usize; 2]),
}

#[derive(Default)]
struct Unencoded {
    messages: Vec<(TopicId, Nanos, Content)>,
    values: Pools<Outgoing>,
    transforms: Pools<TfMessage>,
    bytes: Vec<u8>,
    order: Option<Order>,
}

struct Encoder {
    writer: Worker<Writer>,
    cdr: Vec<u8>,
}

impl Work for Encoder {
    type Batch = Unencoded;

    fn take(&mut self, batch: &mut Unencoded) -> Outcome {
        let out = &mut self.writer.batch;
        for (topic, stamp, content) in batch.messages.drain(..) {
            match content {
                Content::Value(place) => batch.values.release(place).encode(&mut self.cdr),
                Content::Transforms(place) => encode(batch.transforms.release(place), &mut self.cdr),
                Content::Cdr([start, end]) => batch.bytes[start..end].clone_into(&mut self.cdr),
            }
            out.bytes.extend_from_slice(&self.cdr);
            out.messages.push((topic, stamp, out.bytes.len()));
        }
        batch.bytes.clear();
        out.order = batch.order.take();
        self.writer.send()
    }

    fn finish(self) -> Outcome {
        self.writer.finish()
    }
}

pub(crate) struct BagThread(Worker<Encoder>);

impl BagThread {
    pub fn start(writer: Writer) -> Self {
        Self(Worker::start(Encoder { writer: Worker::start(writer), cdr: Vec::new() }))
    }

    /// Writes the message that `fill` makes. `source` is a small number that is the same for each of its topic's.
    #[inline]
    pub fn write_value(
        &mut self,
        topic: TopicId,
        stamp: Nanos,
        source: usize,
        fill: impl FnOnce(&mut Outgoing),
    ) -> Outcome {
        let values = &mut self.0.batch.values;
        fill(values.spare(source));
        let content = Content::Value(values.claim(source));
        self.add(topic, stamp, content)
    }

    /// As [`Self::write_value`], if `fill` says that there is a message.
    pub fn write_transforms(
        &mut self,
        topic: TopicId,
        stamp: Nanos,
        source: usize,
        fill: impl FnOnce(&mut TfMessage) -> bool,
    ) -> Outcome {
        let transforms = &mut self.0.batch.transforms;
        let content = fill(transforms.spare(source)).then(|| Content::Transforms(transforms.claim(source)));
        content.map_or(Ok(()), |content| self.add(topic, stamp, content))
    }

    pub fn write(&mut self, topic: TopicId, stamp: Nanos, cdr: &[u8]) -> Outcome {
        let start = self.0.batch.bytes.len();
        self.0.batch.bytes.extend_from_slice(cdr);
        self.add(topic, stamp, Content::Cdr([start, start + cdr.len()]))
    }

    #[inline]
    fn add(&mut self, topic: TopicId, stamp: Nanos, content: Content) -> Outcome {
        let Unencoded { messages, bytes, .. } = &mut self.0.batch;
        messages.push((topic, stamp, content));
        if messages.len() >= BATCH_MESSAGES || bytes.len() >= BATCH_BYTES { self.0.send() } else { Ok(()) }
    }

    /// Waits for the threads, so it is only for a topic that could not be known at the start.
    pub fn add_topic(&mut self, name: &str, kind: &MessageType, latched: bool) -> Result<TopicId, BagError> {
        let (answer, answers) = sync_channel(1);
        self.0.batch.order = Some(Order::AddTopic { name: name.to_owned(), kind: kind.clone(), latched, answer });
        self.0.send()?;
        answers.recv().or_else(|_| self.0.join().map(|()| unreachable!("a thread ends early only with a failure")))?
    }

    /// Has all that was written put in the file. A failure is reported once.
    pub fn flush(&mut self) -> Outcome {
        self.0.batch.order = Some(Order::Flush);
        self.0.send()
    }

    pub fn finish(self) -> Outcome {
        self.0.finish()
    }
}
