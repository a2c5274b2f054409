//! One case on one rig: its scenario, its launch, and its verdict.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use anyhow::{Context, bail};
use astrobed_launch::die_with_launcher;
use astrobed_results::Summary;
use astrobed_runtime::{Graph, Stop};
use astrobed_scenario::Draft;

use super::cases::Case;
use super::measures::{Judge, Measure};
use super::recording::Recording;
use super::rig::{Plan, Rig};
use crate::cli::process::{BAD_INPUT, word_of};

const POLL: Duration = Duration::from_millis(20);
/// Ctrl-C reaches the launch too, and it ends within this.
const GRACE: Duration = Duration::from_secs(2);

pub struct Trial {
    pub case: Case,
    pub rig: &'static Rig,
    pub folder: PathBuf,
}

pub enum Verdict {
    NotApplicable(&'static str),
    Unfinished(String),
    Measured { measures: Vec<Measure>, shortfall: Option<&'static str> },
}

pub struct Conditions<'a> {
    /// Of `astrobed launch`.
    pub arguments: &'a [String],
    pub real_time: bool,
    pub is_started_by_hand: bool,
    pub interrupted: &'a AtomicBool,
}

impl Trial {
    pub fn new(case: Case, rig: &'static Rig, parent: &Path) -> Self {
        Self { case, rig, folder: parent.join(format!("{}-{}", rig.name, word_of(case))) }
    }

    pub fn name(&self) -> String {
        self.folder.file_name().unwrap_or_default().display().to_string()
    }

    pub fn run(&self, conditions: &Conditions) -> anyhow::Result<Verdict> {
        let plan = match self.case.plan(self.rig) {
            Ok(plan) => plan,
            Err(reason) => return Ok(Verdict::NotApplicable(reason)),
        };
        let (file, graph) = self.write_scenario(&plan)?;
        if conditions.is_started_by_hand {
            crate::cli::terminal::note(format!("start your plant afresh, with scenario:={}", file.display()));
        }
        if let Some(cause) = self.launch(&file, conditions)? {
            return Ok(Verdict::Unfinished(cause));
        }
        let recording = Recording::read(&self.folder.join("bag"), &graph)?;
        let judge = Judge {
            mission: &graph.scenario.missions[0],
            plan: &plan,
            recording: &recording,
            real_time: conditions.real_time,
        };
        Ok(Verdict::Measured { measures: self.case.measures(&judge), shortfall: self.case.shortfall(&judge) })
    }

    fn write_scenario(&self, plan: &Plan) -> anyhow::Result<(PathBuf, Arc<Graph>)> {
        let (text, file) = (self.rig.scenario(&self.name(), plan), self.folder.join("scenario.yaml"));
        let graph = Graph::of_draft(Draft::parse(&text, &self.name())?, &astrobed_components::registry())?;
        let written = fs::create_dir(&self.folder).and_then(|()| File::create_new(&file)?.write_all(text.as_bytes()));
        written.with_context(|| file.display().to_string())?;
        Ok((file, graph))
    }

    /// Gives why the run did not reach its end.
    fn launch(&self, scenario: &Path, conditions: &Conditions) -> anyhow::Result<Option<String>> {
        let log = self.folder.join("launch.log");
        let output = File::create_new(&log).with_context(|| log.display().to_string())?;
        let mut command = Command::new(std::env::current_exe()?);
        // `./` keeps a folder whose name begins with a dash from being a flag.
        let here = |path| Path::new(".").join(path);
        command.arg("launch").arg(here(scenario)).arg("--out").arg(here(&self.folder)).args(conditions.arguments);
        die_with_launcher(command.stdin(Stdio::null()).stderr(output.try_clone()?).stdout(output));
        let mut launch = command.spawn()?;
        let mut grace = GRACE;
        let status = loop {
            let is_interrupted = conditions.interrupted.load(Ordering::Relaxed);
            match launch.try_wait()? {
                Some(_) if is_interrupted => return Err(Stop::Interrupted.into()),
                Some(status) => break status,
                None if grace.is_zero() => launch.kill()?,
                None if is_interrupted => grace = grace.saturating_sub(POLL),
                None => {}
            }
            thread::sleep(POLL);
        };
        if status.success() {
            return Ok(None);
        }

        let said = String::from_utf8_lossy(&fs::read(&log)?).into_owned();
        let last_words = said.lines().last().unwrap_or_default().trim_start_matches("astrobed: ");
        if status.code() == Some(BAD_INPUT.into()) {
            bail!("{last_words}");
        }
        let summary = fs::read(self.folder.join("summary.json")).ok();
        let error = summary.and_then(|json| serde_json::from_slice::<Summary>(&json).ok()?.error);
        // A node that ends the launch has said why, and the recorder knows only that it died.
        let cause = error.filter(|error| *error != Stop::Interrupted.to_string() && !error.starts_with("the node "));
        let first_error = said.lines().find_map(|line| line.trim().strip_prefix("ERROR "));
        Ok(Some(format!("{}; see {}", cause.as_deref().or(first_error).unwrap_or(last_words), log.display())))
    }
}
