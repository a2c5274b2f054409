//! Finds installed ROS packages through the ament index, and programs as a shell does.

use std::env;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use crate::LaunchError;

/// Install prefixes, overlays first.
pub(crate) struct Packages(pub Vec<PathBuf>);

/// Where an installed package keeps its launch and configuration files.
pub fn share_folder(package: &str) -> Result<PathBuf, LaunchError> {
    Packages::from_environment().share_folder(package)
}

/// Where it keeps its nodes.
pub fn program_folder(package: &str) -> Result<PathBuf, LaunchError> {
    Packages::from_environment().program_folder(package)
}

impl Packages {
    pub fn from_environment() -> Self {
        Self(folders_in("AMENT_PREFIX_PATH"))
    }

    pub fn share_folder(&self, package: &str) -> Result<PathBuf, LaunchError> {
        Ok(self.prefix(package)?.join("share").join(package))
    }

    pub fn program_folder(&self, package: &str) -> Result<PathBuf, LaunchError> {
        Ok(self.prefix(package)?.join("lib").join(package))
    }

    fn prefix(&self, package: &str) -> Result<&PathBuf, LaunchError> {
        let marker = format!("share/ament_index/resource_index/packages/{package}");
        let found = self.0.iter().find(|prefix| prefix.join(&marker).is_file());
        found.ok_or_else(|| LaunchError::MissingPackage(package.to_owned()))
    }
}

/// A name without a slash is looked up in `PATH`.
pub fn find_program(name: &str) -> Option<PathBuf> {
    let folders = if name.contains('/') { vec![PathBuf::new()] } else { folders_in("PATH") };
    folders.iter().map(|folder| folder.join(name)).find(|path| is_executable(path))
}

pub(crate) fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}

fn folders_in(variable: &str) -> Vec<PathBuf> {
    let list = env::var_os(variable).unwrap_or_default();
    env::split_paths(&list).filter(|folder| !folder.as_os_str().is_empty()).collect()
}
