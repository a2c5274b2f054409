//! A campaign's folder. Every file appears whole or not at all, so a kill loses only the runs under way.

use std::fs;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::run::RunRecord;
use crate::shard::Shard;
use astrobed_document::InputError;
use astrobed_results::Folder;
use astrobed_runtime::{Graph, Registry, Stop};
use astrobed_scenario::Draft;

const FORMAT_VERSION: u32 = 1;
const MANIFEST: &str = "campaign.json";
/// The scenario with its seed and every change made, from which any run can be repeated.
pub const SCENARIO_FILE: &str = "scenario.yaml";
const ASSIGNMENTS: &str = "shards";
/// Keeps folders small enough for a cluster's file system.
const RUNS_IN_A_FOLDER: u64 = 1000;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Manifest {
    format_version: u32,
    /// Of astrobed.
    version: String,
    scenario: String,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Assignment {
    pub shard: Shard,
    /// Of the whole campaign.
    pub runs: u64,
}

#[derive(Debug)]
pub struct Store {
    folder: PathBuf,
    manifest: Manifest,
}

impl Store {
    /// Starts a campaign in a folder, or takes up the one there if it is of the same scenario.
    pub fn open(chosen: Option<&Path>, graph: &Graph) -> Result<Self, InputError> {
        let version = env!("CARGO_PKG_VERSION").to_owned();
        let manifest = Manifest { format_version: FORMAT_VERSION, version, scenario: graph.text() };
        Self::open_as(chosen, &graph.scenario.name, manifest)
    }

    /// The same campaign, in another folder.
    pub(crate) fn open_like(&self, folder: &Path) -> Result<Self, InputError> {
        Self::open_as(Some(folder), "", self.manifest.clone())
    }

    fn open_as(chosen: Option<&Path>, name: &str, manifest: Manifest) -> Result<Self, InputError> {
        let folder = match chosen {
            Some(folder) if folder.join(MANIFEST).exists() => folder.to_owned(),
            _ => Folder::create(chosen, name)?.path().to_owned(),
        };
        let (path, store) = (folder.join(MANIFEST), Self { folder, manifest });
        if !path.exists() {
            // Of shards that start together, the first one's stands.
            let written = draft(&path, |out| Ok(serde_json::to_writer_pretty(out, &store.manifest)?));
            match written.and_then(|file| file.persist_noclobber(&path).map_err(|error| error.error)) {
                Err(error) if error.kind() != ErrorKind::AlreadyExists => {
                    return Err(InputError::about(path.display(), error));
                }
                _ => {}
            }
        }
        store.refuse_unless_like(&Self::existing(&store.folder)?)?;
        Ok(store)
    }

    pub(crate) fn existing(folder: &Path) -> Result<Self, InputError> {
        let path = folder.join(MANIFEST);
        let manifest: Manifest = read_json(&path)?;
        if manifest.format_version > FORMAT_VERSION {
            let cause = format!("has format {}, and this release reads {FORMAT_VERSION}", manifest.format_version);
            return Err(InputError::about(path.display(), cause));
        }
        Ok(Self { folder: folder.to_owned(), manifest })
    }

    pub(crate) fn refuse_unless_like(&self, other: &Self) -> Result<(), InputError> {
        if self.manifest == other.manifest {
            return Ok(());
        }
        let what = if self.manifest.scenario == other.manifest.scenario { "version of astrobed" } else { "scenario" };
        let what = if self.manifest.scenario.contains(".py:") { "scenario, Python source or version" } else { what };
        Err(InputError::about(
            other.file(MANIFEST).display(),
            format!("is a campaign of another {what}: choose another folder"),
        ))
    }

    /// It runs no Python file that the campaign names.
    pub fn graph(&self, registry: &Registry) -> Result<Arc<Graph>, InputError> {
        let registry = &registry.with_interpreter(None);
        Graph::of_stored(Draft::parse(&self.manifest.scenario, &self.file(MANIFEST).display().to_string())?, registry)
    }

    pub(crate) fn write_scenario(&self) -> Result<(), Stop> {
        self.derive(SCENARIO_FILE, |out| out.write_all(self.manifest.scenario.as_bytes()))
    }

    /// The command that makes one of its runs again, with a bag and a report.
    pub fn repeat_command(&self, run: u64) -> String {
        let file = self.file(SCENARIO_FILE).display().to_string();
        let is_plain = file.chars().all(|letter| letter.is_alphanumeric() || "/._-".contains(letter));
        let file = if is_plain { file } else { format!("'{}'", file.replace('\'', r"'\''")) };
        format!("astrobed sim {file} --run {run}")
    }

    /// Gives the version of the astrobed that made the runs.
    pub(crate) fn version(&self) -> &str {
        &self.manifest.version
    }

    /// Notes that the folder is to hold this shard of so many runs.
    pub fn assign(&self, shard: Shard, runs: u64) -> Result<(), Stop> {
        let path = self.file(ASSIGNMENTS).join(format!("{}-of-{}.json", shard.index, shard.count));
        let runs = read_json(&path).map_or(runs, |before: Assignment| before.runs.max(runs));
        replace(&path, |out| Ok(serde_json::to_writer(out, &Assignment { shard, runs })?))
    }

    pub(crate) fn assignments(&self) -> Result<Vec<Assignment>, InputError> {
        let files = fs::read_dir(self.file(ASSIGNMENTS)).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut all: Vec<Assignment> = files
            .filter(|path| path.extension() == Some("json".as_ref()))
            .map(|path| read_json(&path))
            .collect::<Result<_, _>>()?;
        all.sort_by_key(|Assignment { shard, .. }| (shard.count, shard.index));
        // Shards that were later completed as a whole.
        all.truncate(if all.first().is_some_and(|first| first.shard == Shard::WHOLE) { 1 } else { usize::MAX });
        Ok(all)
    }

    /// Takes a run from another folder of the same campaign.
    pub(crate) fn adopt(&self, other: &Self, run: u64) -> Result<(), Stop> {
        if self.has(run) { Ok(()) } else { self.save(&other.record(run)?) }
    }

    pub fn path(&self) -> &Path {
        &self.folder
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    fn run_file(&self, run: u64) -> PathBuf {
        self.folder.join(format!("runs/{}/{run}.json", run / RUNS_IN_A_FOLDER))
    }

    /// One more than the highest run stored.
    pub fn extent(&self) -> u64 {
        let highest = |folder: PathBuf| {
            let numbers = fs::read_dir(folder).into_iter().flatten().flatten();
            numbers.filter_map(|entry| entry.path().file_stem()?.to_str()?.parse::<u64>().ok()).max()
        };
        let group = highest(self.file("runs"));
        group.and_then(|group| highest(self.file(&format!("runs/{group}")))).map_or(0, |run| run.saturating_add(1))
    }

    pub fn has(&self, run: u64) -> bool {
        self.run_file(run).exists()
    }

    pub fn save(&self, record: &RunRecord) -> Result<(), Stop> {
        replace(&self.run_file(record.run), |out| Ok(serde_json::to_writer(out, record)?))
    }

    /// The stored runs below `total`, in order.
    pub fn records(&self, total: u64) -> impl Iterator<Item = Result<RunRecord, Stop>> {
        (0..total).filter(|&run| self.has(run)).map(|run| self.record(run))
    }

    pub fn record(&self, run: u64) -> Result<RunRecord, Stop> {
        read_json(&self.run_file(run))
            .map_err(|error| Stop::Fault(format!("{error}; remove it to make that run again")))
    }

    /// Writes a file that follows from the runs, in place of what followed from fewer.
    pub fn derive(&self, name: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Stop> {
        replace(&self.file(name), write)
    }
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, InputError> {
    let read = fs::read(path).and_then(|text| Ok(serde_json::from_slice(&text)?));
    read.map_err(|error| InputError::about(path.display(), error))
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Stop> {
    let written = draft(path, write).and_then(|file| file.persist(path).map_err(|error| error.error));
    written.map(drop).map_err(|error| Stop::Fault(format!("{}: {error}", path.display())))
}

/// A hidden file beside `path`, written through to the disk.
fn draft(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<NamedTempFile> {
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Not a temporary file's own permissions, which would shut out the user's colleagues.
    let mut out = BufWriter::new(tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?);
    write(&mut out)?;
    let file = out.into_inner()?;
    file.as_file().sync_data()?;
    Ok(file)
}
