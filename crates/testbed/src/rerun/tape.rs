//! A copy of a run's bag with one component's outputs replaced, which a report can lay over the original.

use std::path::Path;
use std::sync::Arc;

use astrobed_bag::msg::Text;
use astrobed_bag::{MessageType, Reader, TopicId, Writer, encode};

use super::changed;
use crate::Stop;
use crate::components::Role;
use crate::results::{Preamble, SCENARIO_TOPIC, qualified};
use crate::time::Nanos;
use crate::topics::Topic;

pub struct Tape<'a> {
    run: &'a Preamble,
    role: Role,
    original: Reader,
    /// The stamp of the last message read from it.
    reached: Nanos,
    writer: Writer,
    ids: [Option<TopicId>; Topic::COUNT],
}

impl<'a> Tape<'a> {
    pub fn new(bag: &Path, run: &'a Preamble, role: Role, changes: &[String], folder: &Path) -> Result<Self, Stop> {
        let scenario = changed(role, &Arc::new(run.scenario.clone()), changes)?;
        let (original, mut writer, mut cdr) = (Reader::open(bag)?, Writer::create(folder)?, Vec::new());
        let id = writer.add_topic(&qualified(&run.namespace, SCENARIO_TOPIC), &MessageType::of::<Text>(), true)?;
        encode(&Text { data: scenario.text() }, &mut cdr);
        writer.write(id, 0, &cdr)?;
        let mut ids = [None; Topic::COUNT];
        for topic in Topic::of(&run.scenario) {
            let name = qualified(&run.namespace, topic.name());
            ids[topic as usize] = Some(writer.add_topic(&name, &topic.message_type(), true)?);
        }
        Ok(Self { run, role, original, reached: 0, writer, ids })
    }

    pub fn record(&mut self, topic: Topic, stamp: Nanos, cdr: &[u8]) -> Result<(), Stop> {
        self.copy_until(stamp)?;
        Ok(self.ids[topic as usize].map_or(Ok(()), |id| self.writer.write(id, stamp, cdr))?)
    }

    pub fn finish(mut self) -> Result<(), Stop> {
        self.copy_until(Nanos::MAX)?;
        Ok(self.writer.finish()?)
    }

    fn copy_until(&mut self, stamp: Nanos) -> Result<(), Stop> {
        while self.reached < stamp
            && let Some(record) = self.original.next_record()?
        {
            self.reached = record.stamp;
            let others = self.run.topic(&record.channel.topic).filter(|topic| topic.publisher() != self.role);
            if let Some(id) = others.and_then(|topic| self.ids[topic as usize]) {
                self.writer.write(id, record.stamp, record.data)?;
            }
        }
        Ok(())
    }
}
