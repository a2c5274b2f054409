//! Finds Gazebo and our plug-in.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Context;
use astrobed_launch::find_program;

use crate::sdf::PLUGIN_FILE;

pub const PLUGIN_PATH: &str = "GZ_SIM_SYSTEM_PLUGIN_PATH";

pub fn program() -> anyhow::Result<PathBuf> {
    find_program("gz").context(
        "Gazebo never started: `gz` is not on the PATH. Install Gazebo Harmonic, or use ./run, which installs it",
    )
}

fn plugin_path() -> Vec<PathBuf> {
    let listed = env::var_os(PLUGIN_PATH).unwrap_or_default();
    env::split_paths(&listed).filter(|folder| !folder.as_os_str().is_empty()).collect()
}

/// It lies on Gazebo's search path, or in the `lib` of the prefix that holds this program.
pub fn plugin() -> anyhow::Result<PathBuf> {
    let (file, program) = (format!("lib{PLUGIN_FILE}.so"), env::current_exe().unwrap_or_default());
    let beside = program.ancestors().skip(2).take(2).map(|prefix| prefix.join("lib"));
    let found = plugin_path().into_iter().chain(beside).map(|folder| folder.join(&file)).find(|path| path.is_file());
    let found = found.with_context(|| {
        format!(
            "Gazebo never started: {file} is not on {PLUGIN_PATH}. ./run builds it, and so does colcon beside Harmonic"
        )
    })?;
    Ok(std::path::absolute(found)?)
}

/// Gazebo's search path, led by the plug-in's folder.
pub fn with_folder_of(plugin: &Path) -> anyhow::Result<OsString> {
    Ok(env::join_paths(plugin.parent().map(Path::to_owned).into_iter().chain(plugin_path()))?)
}
