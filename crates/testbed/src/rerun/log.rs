//! One node's logged steps, read from a bag as they are needed.

use std::collections::VecDeque;
use std::path::Path;

use astrobed_bag::{Reader, decode};

use super::fault;
use crate::Stop;
use crate::components::Role;
use crate::results::{Preamble, STEP_LOG_TOPIC};
use crate::time::Nanos;
use crate::topics::Topic;
use crate::topics::messages::{LoggedStep, StepLog};

pub(super) struct Log {
    reader: Reader,
    topic: String,
    role: Role,
    steps: VecDeque<LoggedStep>,
    /// What a step's `input_stamps` are of.
    pub inputs: Vec<Topic>,
    pub is_real_time: bool,
}

impl Log {
    pub fn open(bag: &Path, run: &Preamble, role: Role) -> Result<Self, Stop> {
        let (reader, topic) = (Reader::open(bag)?, format!("{}{STEP_LOG_TOPIC}", run.namespace));
        let mut log = Self { reader, topic, role, steps: VecDeque::new(), inputs: Vec::new(), is_real_time: false };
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
            let log: StepLog = decode(record.data).map_err(|error| fault(format!("{}: {error}", self.topic)))?;
            self.is_real_time |= !log.lockstep;
            if log.node == self.role.name() {
                let named =
                    |name: &String| Topic::named(name).ok_or_else(|| fault(format!("{name} is no topic of ours")));
                self.inputs = log.inputs.iter().map(named).collect::<Result<_, _>>()?;
                self.steps = log.steps.into();
            }
        }
        Ok(())
    }
}
