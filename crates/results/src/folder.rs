//! A run's results folder, which is never one that holds results already.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::summary::Summary;
use crate::whole_file::write_new;
use astrobed_document::InputError;
use astrobed_runtime::Stop;

const SUMMARY: &str = "summary.json";
const BAG: &str = "bag";
const REPORT: &str = "report.html";

#[derive(Debug, Clone)]
pub struct Folder(PathBuf);

impl Folder {
    /// Makes the folder that the user chose, or else a new one under `results`, named after the scenario and the time.
    pub fn create(chosen: Option<&Path>, scenario: &str) -> Result<Self, InputError> {
        let Some(path) = chosen else {
            return Self::create_dated(scenario).map_err(|error| InputError::about("results", error));
        };
        Self::refuse_if_used(path)?;
        fs::create_dir_all(path).map_err(|error| InputError::about(path.display(), error))?;
        Ok(Self(path.to_owned()))
    }

    pub fn refuse_if_used(path: &Path) -> Result<(), InputError> {
        if let Some(name) = [SUMMARY, BAG, REPORT].into_iter().find(|name| path.join(name).exists()) {
            let cause = format!("holds a run's {name} already: choose another folder, or remove it");
            return Err(InputError::about(path.display(), cause));
        }
        Ok(())
    }

    fn create_dated(scenario: &str) -> io::Result<Self> {
        let name: String = scenario.chars().take(60).map(|c| if c.is_alphanumeric() { c } else { '_' }).collect();
        let stem = format!("results/{name}-{}", jiff::Zoned::now().strftime("%Y%m%d-%H%M%S"));
        fs::create_dir_all("results")?;
        let mut path = PathBuf::from(&stem);
        for copy in 2.. {
            match fs::create_dir(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => path = format!("{stem}-{copy}").into(),
                Err(error) => return Err(error),
                Ok(()) => break,
            }
        }
        Ok(Self(path))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn bag(&self) -> PathBuf {
        self.0.join(BAG)
    }

    pub fn report(&self) -> PathBuf {
        self.0.join(REPORT)
    }

    pub fn write_summary(&self, summary: &Summary) -> Result<(), Stop> {
        let path = self.0.join(SUMMARY);
        let written = write_new(&path, &summary.to_json());
        written.map_err(|error| Stop::Fault(format!("{}: {error}", path.display())))
    }
}
