//! Compresses and writes a bag on a thread of its own, so that stepping does not wait for the disk.

use std::mem;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use astrobed_bag::{BagError, MessageType, TopicId, Writer};

use astrobed_gnc::time::Nanos;

const BATCH_BYTES: usize = 256 << 10;
const QUEUED_BATCHES: usize = 4;

type WriterThread = JoinHandle<Result<(), BagError>>;

#[derive(Default)]
struct Batch {
    bytes: Vec<u8>,
    /// Each message's topic, stamp and end in `bytes`.
    messages: Vec<(TopicId, Nanos, usize)>,
    flush: bool,
    new_topic: Option<NewTopic>,
}

struct NewTopic {
    name: String,
    kind: MessageType,
    latched: bool,
    answer: SyncSender<Result<TopicId, BagError>>,
}

pub(crate) struct BagThread {
    batch: Batch,
    running: Option<(SyncSender<Batch>, WriterThread)>,
}

impl BagThread {
    pub fn start(mut writer: Writer) -> Self {
        let (sender, batches) = sync_channel::<Batch>(QUEUED_BATCHES);
        let thread = thread::spawn(move || {
            for batch in batches {
                let mut start = 0;
                for (topic, stamp, end) in batch.messages {
                    writer.write(topic, stamp, &batch.bytes[mem::replace(&mut start, end)..end])?;
                }
                if let Some(NewTopic { name, kind, latched, answer }) = batch.new_topic {
                    let known = writer.topic(&name, &kind);
                    // Whoever asks waits for the answer.
                    let _ = answer.send(known.map_or_else(|| writer.add_topic(&name, &kind, latched), Ok));
                }
                if batch.flush {
                    writer.flush()?;
                }
            }
            writer.finish()
        });
        Self { batch: Batch::default(), running: Some((sender, thread)) }
    }

    pub fn write(&mut self, topic: TopicId, stamp: Nanos, cdr: &[u8]) -> Result<(), BagError> {
        self.batch.bytes.extend_from_slice(cdr);
        self.batch.messages.push((topic, stamp, self.batch.bytes.len()));
        if self.batch.bytes.len() >= BATCH_BYTES { self.send(false) } else { Ok(()) }
    }

    /// Waits for the thread, so it is only for a topic that could not be known at the start.
    pub fn add_topic(&mut self, name: &str, kind: &MessageType, latched: bool) -> Result<TopicId, BagError> {
        let (answer, answers) = sync_channel(1);
        self.batch.new_topic = Some(NewTopic { name: name.to_owned(), kind: kind.clone(), latched, answer });
        self.send(false)?;
        answers.recv().or_else(|_| self.join().map(|()| unreachable!("the thread ends early only with a failure")))?
    }

    /// Hands over the batch, and with `flush` has it put in the file. A failure is reported once.
    pub fn send(&mut self, flush: bool) -> Result<(), BagError> {
        let next = Batch { bytes: Vec::with_capacity(2 * BATCH_BYTES), ..Batch::default() };
        let batch = Batch { flush, ..mem::replace(&mut self.batch, next) };
        match &self.running {
            Some((sender, _)) if sender.send(batch).is_err() => self.join(),
            _ => Ok(()),
        }
    }

    pub fn finish(mut self) -> Result<(), BagError> {
        self.send(false)?;
        self.join()
    }

    fn join(&mut self) -> Result<(), BagError> {
        let Some((sender, thread)) = self.running.take() else { return Ok(()) };
        drop(sender);
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}
