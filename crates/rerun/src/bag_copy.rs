//! A copy of a run's bag with one component's outputs replaced, which a report can lay over the original.

use std::path::Path;

use astrobed_bag::msg::Text;
use astrobed_bag::{MessageType, Reader, TopicId, Writer, encode};
use astrobed_gnc::time::Nanos;
use astrobed_results::{RecordedRun, SCENARIO_TOPIC, qualified};
use astrobed_runtime::{ComponentId, Stop, TopicIndex};

use crate::changes::changed;

pub struct BagCopy<'a> {
    run: &'a RecordedRun,
    component: ComponentId,
    original: Reader,
    /// The stamp of the last message read from it.
    reached: Nanos,
    writer: Writer,
    ids: Vec<Option<TopicId>>,
}

impl<'a> BagCopy<'a> {
    pub fn new(
        bag: &Path,
        run: &'a RecordedRun,
        component: ComponentId,
        changes: &[String],
        folder: &Path,
    ) -> Result<Self, Stop> {
        let graph = changed(component, &run.graph, changes)?;
        let (original, mut writer, mut cdr) = (Reader::open(bag)?, Writer::create(folder)?, Vec::new());
        let id = writer.add_topic(&qualified(&run.namespace, SCENARIO_TOPIC), &MessageType::of::<Text>(), true)?;
        encode(&Text { data: graph.text() }, &mut cdr);
        writer.write(id, 0, &cdr)?;
        let mut ids = vec![None; graph.slot_count()];
        for topic in graph.topics() {
            let name = qualified(&run.namespace, &graph[topic].name);
            ids[topic.index()] = Some(writer.add_topic(&name, &graph[topic].kind.message_type(), true)?);
        }
        Ok(Self { run, component, original, reached: 0, writer, ids })
    }

    pub fn record(&mut self, topic: TopicIndex, stamp: Nanos, cdr: &[u8]) -> Result<(), Stop> {
        self.copy_until(stamp)?;
        Ok(self.ids[topic.index()].map_or(Ok(()), |id| self.writer.write(id, stamp, cdr))?)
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
            let others = self
                .run
                .topic(&record.channel.topic)
                .filter(|&topic| self.run.graph.publisher(topic) != self.component);
            if let Some(id) = others.and_then(|topic| self.ids[topic.index()]) {
                self.writer.write(id, record.stamp, record.data)?;
            }
        }
        Ok(())
    }
}
