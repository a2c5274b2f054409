//! One node's logged steps, read from a bag as they are needed.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use astrobed_bag::{Reader, decode};
use astrobed_gnc::time::Nanos;
use astrobed_messages::ros::{LoggedStep, StepLog};
use astrobed_results::{RecordedRun, STEP_LOG_TOPIC};
use astrobed_runtime::{ComponentId, Graph, Stop, TopicIndex};

pub(crate) struct Log {
    reader: Reader,
    topic: String,
    graph: Arc<Graph>,
    component: ComponentId,
    steps: VecDeque<LoggedStep>,
    /// What a step's `input_stamps` are of.
    pub inputs: Vec<TopicIndex>,
    pub is_real_time: bool,
}

impl Log {
    pub fn open(bag: &Path, run: &RecordedRun, component: ComponentId) -> Result<Self, Stop> {
        let (reader, topic) = (Reader::open(bag)?, format!("{}{STEP_LOG_TOPIC}", run.namespace));
        let mut log = Self {
            reader,
            topic,
            graph: run.graph.clone(),
            component,
            steps: VecDeque::new(),
            inputs: Vec::new(),
            is_real_time: false,
        };
        log.refill()?;
        Ok(log)
    }

    /// The next step, unless it is stamped after `latest`.
    pub fn take(&mut self, latest: Nanos) -> Result<Option<LoggedStep>, Stop> {
        self.refill()?;
        let is_due = self.steps.front().is_some_and(|step| step.stamp.nanos() <= latest);
        Ok(if is_due { self.steps.pop_front() } else { None })
    }

    fn refill(&mut self) -> Result<(), Stop> {
        while self.steps.is_empty()
            && let Some(record) = self.reader.next_record()?
        {
            if record.channel.topic != self.topic {
                continue;
            }
            let log: StepLog = decode(record.data).map_err(|error| Stop::Fault(format!("{}: {error}", self.topic)))?;
            self.is_real_time |= !log.lockstep;
            if log.node == self.graph[self.component].name {
                let named = |name: &String| {
                    self.graph.topic(name).ok_or_else(|| Stop::Fault(format!("{name} is no topic of the run")))
                };
                self.inputs = log.inputs.iter().map(named).collect::<Result<_, _>>()?;
                self.steps = log.steps.into();
            }
        }
        Ok(())
    }
}
