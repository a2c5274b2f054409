//! A run's bag, played back onto a bus one stamp at a time.

use std::path::Path;

use astrobed_bag::msg::Text;
use astrobed_bag::{Reader, Record, decode};
use astrobed_testbed::Stop;
use astrobed_testbed::results::{Preamble, SUMMARY_TOPIC, Summary, View, Viewer};
use astrobed_testbed::scenario::Scenario;
use astrobed_testbed::time::Nanos;
use astrobed_testbed::topics::{Bus, Layout, Topic};

/// Which topics had a message since the last stamp.
pub type Fresh = [bool; Topic::COUNT];

pub trait Audience {
    fn new(scenario: &Scenario) -> Self;
    fn watch(&mut self, now: Nanos, view: &View, fresh: &Fresh);
}

pub struct Recording<'a, A> {
    run: &'a Preamble,
    pub audience: A,
    /// Absent if the recorder was killed.
    pub summary: Option<Summary>,
    layout: Layout,
    viewer: Viewer,
    bus: Bus,
    now: Nanos,
    phase: usize,
    fresh: Fresh,
}

impl<'a, A: Audience> Recording<'a, A> {
    pub fn play(bag: &Path, run: &'a Preamble, give_up: &mut dyn FnMut() -> bool) -> Result<Self, Stop> {
        let mut recording = Self {
            run,
            audience: A::new(&run.scenario),
            summary: None,
            layout: Layout::of(&run.scenario),
            viewer: Viewer::new(&run.scenario),
            bus: Bus::default(),
            now: 0,
            phase: 0,
            fresh: Fresh::default(),
        };
        let mut reader = Reader::open(bag)?;
        while let Some(record) = reader.next_record()? {
            if give_up() {
                return Err(Stop::Interrupted);
            }
            let placed = |cause| Stop::Fault(format!("{}: {}: {cause}", bag.display(), record.channel.topic));
            recording.take(&record).map_err(placed)?;
        }
        recording.show();
        Ok(recording)
    }

    fn take(&mut self, record: &Record) -> Result<(), String> {
        let Some(name) = self.run.relative(&record.channel.topic) else { return Ok(()) };
        if name == SUMMARY_TOPIC {
            let text: Text = decode(record.data).map_err(|error| error.to_string())?;
            self.summary = Some(serde_json::from_str(&text.data).map_err(|error| error.to_string())?);
        }
        let Some(topic) = Topic::named(name) else { return Ok(()) };
        if record.stamp > self.now {
            self.show();
            self.now = record.stamp;
            let begun =
                self.bus.phase.get().filter(|next| next.start <= self.now && next.index < self.layout.phases.len());
            self.phase = begun.map_or(self.phase, |next| next.index);
        }
        self.fresh[topic as usize] = true;
        self.bus.decode(topic, &self.layout, record.data)
    }

    fn show(&mut self) {
        let view = self.viewer.view(&self.run.scenario, self.phase, &self.bus);
        self.audience.watch(self.now, &view, &std::mem::take(&mut self.fresh));
    }
}
