//! One whole run, with its verdict and its messages in memory.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use astrobed_report::{close_bag, write_report};
use astrobed_results::{Cost, Folder, Judge, Recorder, Summary, Thinning};
use astrobed_runtime::cpu_time::thread_cpu_seconds;
use astrobed_runtime::{Bus, Graph, Simulation, Stop, TopicIndex};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{bad_input, failure};
use crate::history::History;
use crate::scenario::{Scenario, simulation_of, topic_named};
use crate::signals::{self, Watch};

/// A run that would keep more ends, well before a laptop swaps.
const MOST_BYTES: usize = 4 << 30;
/// Of each topic, over all vehicles. A run that keeps more lets its memory grow.
const MOST_RESERVED_ROWS: usize = 200_000;

/// How many messages are kept of a topic, if the run lasts its duration at the topic's shortest spacing.
fn likely_rows(graph: &Graph, topic: TopicIndex) -> usize {
    let publisher = graph.publisher(topic);
    let of_phases = graph[publisher].periods.iter().zip(graph.mission(publisher).phases.iter());
    let spacing =
        of_phases.filter_map(|(&period, phase)| period.map(|own| own.max(phase.record_period.unwrap_or(0)))).min();
    spacing.map_or(0, |spacing| (graph.scenario.duration / spacing) as usize + 2)
}

struct Memory {
    graph: Arc<Graph>,
    /// There is none if every message is kept.
    thinning: Option<Thinning>,
    /// Announcements are listed even if they are not kept, because the thinning follows them.
    topics: Vec<(TopicIndex, Option<History>)>,
    ticks: u32,
}

impl Memory {
    fn new(graph: &Arc<Graph>, is_wanted: impl Fn(TopicIndex) -> bool) -> Self {
        let rows = |topic| likely_rows(graph, topic).min(MOST_RESERVED_ROWS / graph.scenario.missions.len());
        let history =
            |topic| is_wanted(topic).then(|| History::new(graph[topic].kind, graph.layout(topic), rows(topic)));
        let followed = graph.topics().filter(|&topic| is_wanted(topic) || graph.is_announcement(topic));
        let topics = followed.map(|topic| (topic, history(topic))).collect();
        let mut phases = graph.scenario.missions.iter().flat_map(|mission| mission.phases.iter());
        let thinning = phases.any(|phase| phase.record_period.is_some()).then(|| Thinning::new(graph));
        Self { graph: graph.clone(), thinning, topics, ticks: 0 }
    }

    #[inline]
    fn observe(&mut self, simulation: &Simulation) -> Result<(), Stop> {
        const TICKS_BETWEEN_WEIGHINGS: u32 = 256;
        let (graph, bus) = (&*self.graph, simulation.bus());
        for (topic, history) in self.topics.iter_mut().filter(|(topic, _)| simulation.schedule().carries(*topic)) {
            let stamp = self.thinning.as_mut().map_or(bus.stamp(*topic), |thinning| thinning.keep(graph, *topic, bus));
            if let (Some(stamp), Some(history)) = (stamp, history) {
                history.push(stamp, &bus.slot(*topic).value, graph.layout(*topic));
            }
        }
        self.ticks = self.ticks.wrapping_add(1);
        let bytes = || self.kept().map(|(_, history)| history.bytes()).sum::<usize>();
        if self.ticks.is_multiple_of(TICKS_BETWEEN_WEIGHINGS) && bytes() > MOST_BYTES {
            let way_out = "name fewer `topics`, or set components.recorder.period";
            return Err(Stop::Fault(format!("its messages are over the limit of {} GiB: {way_out}", MOST_BYTES >> 30)));
        }
        Ok(())
    }

    fn kept(&self) -> impl Iterator<Item = (TopicIndex, &History)> {
        self.topics.iter().filter_map(|(topic, history)| Some((*topic, history.as_ref()?)))
    }

    /// Records the messages in the order in which they were published.
    fn record(&self, sealed: &[&[f64]], recorder: &mut Recorder) -> Result<(), Stop> {
        let (mut bus, mut looked) = (Bus::new(&self.graph), Instant::now());
        let mut next_rows: Vec<_> =
            self.kept().zip(sealed).map(|((topic, history), numbers)| (topic, history, numbers, 0)).collect();
        while let Some(now) =
            next_rows.iter().filter_map(|(_, history, _, row)| history.stamps.get(*row).copied()).min()
        {
            for (topic, history, numbers, row) in
                next_rows.iter_mut().filter(|(_, it, _, row)| it.stamps.get(*row) == Some(&now))
            {
                let value = history.value(numbers, *row, self.graph.layout(*topic));
                value.and_then(|value| bus.put(*topic, value, now)).map_err(Stop::Fault)?;
                recorder.write(*topic, &bus)?;
                *row += 1;
            }
            if signals::is_interrupted_since(&mut looked) {
                return Err(Stop::Interrupted);
            }
        }
        Ok(())
    }
}

#[pyclass(frozen)]
pub struct Run {
    memory: Memory,
    /// The rows of each topic that is kept.
    sealed: Vec<Py<PyArray1<f64>>>,
    summary: Summary,
}

#[pymethods]
impl Run {
    /// Runs it. Without `topics`, all are kept. `out` is filled as by the command, even after a fault or Ctrl-C.
    #[new]
    fn new(py: Python, scenario: &Scenario, topics: Option<Vec<String>>, out: Option<PathBuf>) -> PyResult<Self> {
        let graph = &scenario.0;
        let wanted =
            topics.map(|names| names.iter().map(|name| topic_named(graph, name)).collect::<PyResult<Vec<_>>>());
        let (wanted, mut simulation) = (wanted.transpose()?, simulation_of(graph)?);
        let mut memory = Memory::new(graph, |topic| wanted.as_ref().is_none_or(|wanted| wanted.contains(&topic)));
        let (folder, mut recorder) = out.map(|out| open(&out, graph)).transpose()?.unzip();
        let mut summary = crate::beside_python(py, graph.scenario.needs_python(), || {
            fly(&mut simulation, &mut memory, &mut recorder)
        });
        let stored = py.detach(|| folder.map_or(Ok(()), |folder| store(&folder, recorder, &mut summary, graph)));
        signals::release().and(stored.map_err(failure))?;
        let sealed =
            memory.topics.iter_mut().flat_map(|(_, history)| history).map(|history| history.seal(py)).collect();
        Ok(Self { memory, sealed, summary })
    }

    #[getter]
    fn summary(&self) -> String {
        self.summary.to_json()
    }

    /// As the command prints it.
    #[getter]
    fn verdict(&self) -> String {
        self.summary.to_string()
    }

    #[getter]
    fn stopped_by(&self) -> Option<&str> {
        self.summary.stopped_by()
    }

    #[getter]
    fn topics(&self) -> Vec<&str> {
        self.memory.kept().map(|(topic, _)| self.memory.graph[topic].name.as_str()).collect()
    }

    fn table<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyDict>> {
        let wanted = topic_named(&self.memory.graph, name)?;
        let found = self.memory.kept().zip(&self.sealed).find(|((topic, _), _)| *topic == wanted);
        let ((_, history), numbers) =
            found.ok_or_else(|| bad_input(format!("{name} was not kept: add it to `topics`")))?;
        history.table(numbers.bind(py), self.memory.graph.layout(wanted))
    }

    fn save(&self, py: Python, out: PathBuf) -> PyResult<()> {
        let graph = &self.memory.graph;
        if self.memory.kept().count() < graph.topics().count() {
            return Err(bad_input("a bag and a report need every topic: leave `topics` out, or give `out` to the run"));
        }
        let (folder, mut recorder) = open(&out, graph)?;
        let lent: Vec<_> = self.sealed.iter().map(|numbers| numbers.bind(py).readonly()).collect();
        let sealed = lent.iter().map(|numbers| numbers.as_slice()).collect::<Result<Vec<_>, _>>()?;
        let stored = py.detach(|| {
            self.memory.record(&sealed, &mut recorder)?;
            store(&folder, Some(recorder), &mut self.summary.clone(), graph)
        });
        signals::release().and(stored.map_err(failure))
    }
}

fn open(out: &Path, graph: &Arc<Graph>) -> PyResult<(Folder, Recorder)> {
    let folder = Folder::create(Some(out), &graph.scenario.name).map_err(bad_input)?;
    let recorder = Recorder::create(&folder.bag(), graph, None).map_err(bad_input)?;
    Ok((folder, recorder))
}

fn fly(simulation: &mut Simulation, memory: &mut Memory, recorder: &mut Option<Recorder>) -> Summary {
    let (mut judge, mut watch) = (Judge::new(simulation), Watch::new(simulation, simulation.scenario().duration));
    let (began, cpu_before) = (Instant::now(), thread_cpu_seconds());
    let ending = simulation.run(|simulation| {
        judge.observe(simulation);
        recorder.as_mut().map_or(Ok(()), |recorder| recorder.record_tick(simulation))?;
        memory.observe(simulation)?;
        watch.observe(simulation)
    });
    let cost = Cost { cpu_seconds: thread_cpu_seconds() - cpu_before, wall_seconds: began.elapsed().as_secs_f64() };
    judge.summary(&if signals::is_held() { Err(Stop::Interrupted) } else { ending }, Some(cost))
}

/// After Ctrl-C it leaves the bag and the summary, and no report.
fn store(folder: &Folder, recorder: Option<Recorder>, summary: &mut Summary, graph: &Graph) -> Result<(), Stop> {
    close_bag(recorder, summary);
    folder.write_summary(summary)?;
    let mut looked = Instant::now();
    write_report(folder, &graph.registry, &mut || signals::is_held() || signals::is_interrupted_since(&mut looked))
}
