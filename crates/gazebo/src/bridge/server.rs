//! A server of the bridge's own, which lives as long as the bridge does.

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, bail};
use astrobed_launch::die_with_launcher;
use tempfile::NamedTempFile;

struct Kind {
    title: &'static str,
    program: &'static str,
    arguments: &'static [&'static str],
    partition_variable: &'static str,
}

const KIND: Kind = if cfg!(feature = "harmonic") {
    Kind {
        title: "Gazebo Harmonic",
        program: "gz",
        arguments: &["sim", "--force-version", "8", "-s"],
        partition_variable: "GZ_PARTITION",
    }
} else {
    Kind {
        title: "astrobed's test server (DART, NOT GAZEBO ITSELF)",
        program: "astrobed-gazebo-test-server",
        arguments: &[],
        partition_variable: "IGN_PARTITION",
    }
};

pub struct Server {
    /// Of its own, so that runs side by side do not hear each other.
    pub partition: String,
    process: Child,
    _world: NamedTempFile,
}

impl Server {
    pub fn start(sdf: &str) -> anyhow::Result<Self> {
        let Kind { title, program, arguments, partition_variable } = KIND;
        let mut world = tempfile::Builder::new().prefix("astrobed-").suffix(".sdf").tempfile()?;
        world.write_all(sdf.as_bytes())?;
        let partition = Path::new(world.path().file_stem().unwrap_or_default()).display().to_string();

        let mut command = Command::new(program);
        // In a group of its own it outlasts Ctrl-C, until the bridge has done with it.
        command
            .args(arguments)
            .arg(world.path())
            .env(partition_variable, &partition)
            .stdin(Stdio::null())
            .process_group(0);
        die_with_launcher(&mut command);
        let process =
            command.spawn().with_context(|| format!("no server answers, and `{program}` cannot be started"))?;
        tracing::info!("gazebo_bridge: started {title}, with {partition_variable}={partition}");
        Ok(Self { partition, process, _world: world })
    }

    pub fn ensure_running(&mut self) -> anyhow::Result<()> {
        match self.process.try_wait()? {
            Some(status) => bail!("the server `{}` has ended ({status})", KIND.program),
            None => Ok(()),
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // It fails only if the server has ended already.
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
