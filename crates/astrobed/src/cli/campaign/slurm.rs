//! A campaign as a Slurm job array, and a job that merges its shards.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, ensure};
use astrobed_campaign::SCENARIO_FILE;
use astrobed_results::write_new;
use astrobed_runtime::{Graph, PYTHON_ARGUMENTS};

/// What the user gave reaches it only as arguments.
const SCRIPT: &str = include_str!("job.sh");

const LAUNCHER: &str = "python.sh";

/// A script that starts astrobed's command line in this Python.
fn launcher(python: &Path) -> String {
    let quoted = python.to_string_lossy().replace('\'', r"'\''");
    format!("#!/bin/sh\nexec '{quoted}' {} \"$@\"\n", PYTHON_ARGUMENTS.join(" "))
}

/// The folder and this program must be at the same paths on the cluster's nodes.
pub fn submit(folder: &Path, graph: &Graph, runs: u64, tasks: u64, options: &[String]) -> anyhow::Result<u8> {
    let folder = std::path::absolute(folder)?;
    let launcher = graph.registry.interpreter().map(|python| launcher(python.program()));
    let program = if launcher.is_some() { folder.join(LAUNCHER) } else { std::env::current_exe()? };
    let prepare = || {
        fs::create_dir_all(folder.join("logs"))?;
        let mut files = [(SCENARIO_FILE, graph.text()), ("job.sh", SCRIPT.to_owned())].into_iter();
        if let Some(text) = &launcher {
            fs::write(&program, text)?;
            fs::set_permissions(&program, Permissions::from_mode(0o755))?;
        }
        files.try_for_each(|(name, text)| match fs::read_to_string(folder.join(name)) {
            Ok(there) if there == text => Ok(()),
            _ => write_new(&folder.join(name), &text),
        })
    };
    prepare().with_context(|| format!("cannot put scenario.yaml and job.sh in {}", folder.display()))?;

    let sbatch = |name: &str, own: &[String]| {
        let mut command = Command::new("sbatch");
        command.args(["--requeue", "--open-mode=append", &format!("--job-name=astrobed-{name}")]);
        command.args(options).args(own).arg("--parsable").arg("--chdir").arg(&folder);
        command.arg(folder.join("job.sh")).arg(&program).args([runs, tasks].map(|count| count.to_string()));
        // Or a merge that is submitted from within an array would take itself for a task.
        command.env_remove("SLURM_ARRAY_TASK_ID").stderr(Stdio::inherit());
        let answer = command.output().context("cannot start sbatch; --slurm is for a cluster's login node")?;
        let job: String = answer.stdout.iter().map(|&byte| char::from(byte)).take_while(char::is_ascii_digit).collect();
        ensure!(!job.is_empty(), "sbatch refused the job for the {name}");
        Ok((job, answer.status.success()))
    };
    let (array, _) = sbatch("runs", &[format!("--array=0-{}", tasks - 1), "--output=logs/task-%a.log".to_owned()])?;
    // After a failed task too, so that the merge names it.
    let (merge, is_well) =
        sbatch("merge", &[format!("--dependency=afterany:{array}"), "--output=logs/merge.log".to_owned()])?;
    crate::cli::terminal::print(format!(
        "jobs:    {array} makes the runs in {tasks} tasks, and {merge} merges them\nresults: {}",
        folder.display()
    ))?;
    Ok(u8::from(!is_well))
}
