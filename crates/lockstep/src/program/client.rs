//! The node's side: it starts the lab's program, and has it check scenarios and step a component.

use std::fmt::{self, Display};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::sync::Arc;

use astrobed_bag::encode;
use astrobed_document::InputError;
use astrobed_messages::{Request, Slot};
use astrobed_runtime::{ComponentId, Descriptions, DynComponent, Graph, OtherProgram, PYTHON_ARGUMENTS, Pacing, Step};
use astrobed_scenario::Scenario;

use super::protocol::{Answer, Call, Line, SERVE_COMMAND, VERSION};

/// A program that registers its own types and then hands over to astrobed's command line.
pub struct Program {
    path: PathBuf,
    /// They come before those of astrobed's command line.
    arguments: &'static [&'static str],
}

/// It names the Python in which the package `astrobed` is installed, in place of `python3`.
pub const PYTHON_VARIABLE: &str = "ASTROBED_PYTHON";

struct Process {
    child: Child,
    line: Line,
    name: String,
}

impl Program {
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), arguments: &[] }
    }

    /// The Python package, which has every type that is written `file.py:Class`.
    pub fn python() -> Self {
        let path = std::env::var_os(PYTHON_VARIABLE).filter(|path| !path.is_empty()).unwrap_or("python3".into());
        Self { path: path.into(), arguments: &PYTHON_ARGUMENTS }
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.path);
        command.args(self.arguments);
        command
    }

    fn start(&self) -> Result<Process, String> {
        let start = || {
            let (ours, theirs) = UnixStream::pair()?;
            let child = self.command().arg(SERVE_COMMAND).stdin(OwnedFd::from(theirs)).spawn()?;
            Ok(Process { child, line: Line::new(ours), name: self.to_string() })
        };
        start().map_err(|error: io::Error| format!("the program {self} cannot be started: {error}"))
    }
}

impl Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.path.display())?;
        self.arguments.iter().try_for_each(|argument| write!(out, " {argument}"))
    }
}

impl Process {
    fn ask(&mut self, call: &Call) -> Result<Answer, String> {
        let answer = self.line.send(call).and_then(|()| self.line.receive());
        answer
            .ok()
            .flatten()
            .ok_or_else(|| format!("the program {} ended, or is not one that hands over to astrobed", self.name))
    }

    /// As [`Self::ask`], where a refusal is an error.
    fn order(&mut self, call: &Call) -> Result<Answer, String> {
        match self.ask(call)? {
            Answer::Refusal { cause, .. } => Err(cause),
            answer => Ok(answer),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // It fails only if the program has ended already.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

const OUT_OF_TURN: &str = "the program answered another question";

impl OtherProgram for Program {
    fn describe(&self, scenario: &Scenario) -> Result<Descriptions, InputError> {
        let call = Call::Describe { version: VERSION.to_owned(), scenario: scenario.text() };
        match self.start().and_then(|mut process| process.ask(&call)) {
            Ok(Answer::Descriptions(descriptions)) => Ok(descriptions),
            Ok(Answer::Refusal { path, cause }) => Err(scenario.error(&path, cause)),
            Ok(_) => Err(InputError::about("program", OUT_OF_TURN)),
            Err(cause) => Err(InputError::about("program", cause)),
        }
    }
}

/// Stands in for a component that steps in the lab's program.
pub struct RemoteComponent {
    process: Process,
    graph: Arc<Graph>,
    component: ComponentId,
    /// What went wrong between two steps, which ends the run at the next.
    failure: Option<String>,
}

impl RemoteComponent {
    pub fn start(
        program: &Program,
        graph: &Arc<Graph>,
        component: ComponentId,
        pacing: Pacing,
    ) -> Result<Self, String> {
        let mut process = program.start()?;
        process.order(&Call::Start {
            scenario: graph.scenario.text(),
            component: graph[component].name.clone(),
            pacing,
        })?;
        Ok(Self { process, graph: graph.clone(), component, failure: None })
    }
}

impl DynComponent for RemoteComponent {
    fn retune(&mut self, scenario: &Scenario) {
        self.failure = self.process.order(&Call::Retune { scenario: scenario.text() }).err();
    }

    fn step(&mut self, step: &mut Step) -> Result<(), String> {
        self.failure.take().map_or(Ok(()), Err)?;
        let (graph, tick, (inputs, outputs)) = (&self.graph, *step.tick, step.slots());
        let message = |(slot, &topic): (&Slot, _)| {
            let mut cdr = Vec::new();
            slot.value.encode(slot.stamp?, graph.layout(topic), &mut cdr);
            Some(cdr)
        };
        let inputs = inputs.into_iter().zip(&graph[self.component].sources).map(message).collect();
        let Answer::Outputs(published) = self.process.order(&Call::Step { tick, inputs })? else {
            return Err(OUT_OF_TURN.to_owned());
        };
        for ((slot, topic), cdr) in outputs.iter_mut().zip(graph.output_ports(self.component)).zip(published) {
            if let Some(cdr) = cdr {
                (slot.value, slot.stamp) = (graph[topic].kind.decode(graph.layout(topic), &cdr)?, Some(tick.now));
            }
        }
        Ok(())
    }

    fn collect_plan(&mut self, wait: bool) -> bool {
        matches!(self.process.order(&Call::CollectPlan { wait }), Ok(Answer::HasPlan(true)))
    }

    fn request(&mut self, request: Request) -> Result<u64, String> {
        let mut goal = Vec::new();
        encode(&request.to_message(&self.graph.mission(self.component).layout), &mut goal);
        match self.process.order(&Call::Request { goal })? {
            Answer::GoalId(id) => Ok(id),
            _ => Err(OUT_OF_TURN.to_owned()),
        }
    }
}
