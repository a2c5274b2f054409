//! A server of the run's own, which lives as long as the run does.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use astrobed_launch::die_with_launcher;
use rustix::process::{Pid, Signal, kill_process_group};
use tempfile::TempDir;

use super::installation;
use super::waiting::check_interruption;
use crate::protocol::Channel;

/// A server that takes no processor time for so long is not starting. It is under the nodes' default `stall_timeout`.
const IDLE: Duration = Duration::from_secs(6);
const START_UP: Duration = Duration::from_secs(60);
const RETRY: Duration = Duration::from_millis(10);
const LOG: &str = "log";

pub struct Server {
    /// It is the server's own, so that runs side by side do not hear each other.
    pub partition: String,
    process: Child,
    /// It holds the world, and is the server's home, so that its logs go with it.
    folder: TempDir,
}

impl Server {
    /// Gives a connection to the plug-in, once that has loaded.
    pub fn start(sdf: &str) -> anyhow::Result<(Self, Channel)> {
        let (program, plugin) = (installation::program()?, installation::plugin()?);
        let folder = tempfile::Builder::new().prefix("astrobed-").tempdir().context("no folder for Gazebo's world")?;
        let (world, log) = (folder.path().join("world.sdf"), File::create(folder.path().join(LOG))?);
        fs::write(&world, sdf).with_context(|| world.display().to_string())?;
        let partition = folder.path().file_name().unwrap_or_default().display().to_string();

        let mut command = Command::new(&program);
        command.args(["sim", "--force-version", "8", "-s"]).arg(world);
        command.env("GZ_PARTITION", &partition).env("HOME", folder.path());
        command.env(installation::PLUGIN_PATH, installation::with_folder_of(&plugin)?);
        if std::env::var_os("GZ_IP").is_none() {
            command.env("GZ_IP", "127.0.0.1");
        }
        // In a group of its own it outlasts Ctrl-C, until the run has done with it.
        command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log).process_group(0);
        die_with_launcher(&mut command);
        let process = command.spawn().with_context(|| format!("{} cannot be started", program.display()))?;
        let mut server = Self { partition, process, folder };
        server.await_plugin().map(|channel| (server, channel))
    }

    fn await_plugin(&mut self) -> anyhow::Result<Channel> {
        let began = Instant::now();
        let mut last_work = (self.processor_ticks(), began);
        loop {
            if let Ok(channel) = Channel::connect(&self.partition) {
                return Ok(channel);
            }
            check_interruption()?;
            if let Some(status) = self.process.try_wait()? {
                bail!("Gazebo never started: `gz sim` ended ({status}){}", self.last_words());
            }
            ensure!(!self.log().contains("Failed to load system plugin"), "Gazebo never started{}", self.last_words());
            if let ticks = self.processor_ticks()
                && ticks != last_work.0
            {
                last_work = (ticks, Instant::now());
            }
            let is_alive = last_work.1.elapsed() < IDLE && began.elapsed() < START_UP;
            let waited = began.elapsed().as_secs();
            ensure!(is_alive, "Gazebo never started: `gz sim` loaded no world in {waited} s{}", self.last_words());
            thread::sleep(RETRY);
        }
    }

    /// Its page faults and its times, which are the tenth to the fifteenth fields of its `stat`.
    fn processor_ticks(&self) -> Option<String> {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.process.id())).ok()?;
        Some(stat.rsplit_once(") ")?.1.split(' ').skip(7).take(6).collect())
    }

    fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.folder.path().join(LOG)).unwrap_or_default()).into_owned()
    }

    /// The end of its log, without the codes that colour it.
    fn last_words(&self) -> String {
        let log = self.log();
        let mut pieces = log.split('\u{1b}');
        let uncoloured =
            pieces.next().into_iter().chain(pieces.map(|piece| piece.split_once('m').map_or(piece, |(_, rest)| rest)));
        let plain: String = uncoloured.collect();
        let lines: Vec<_> = plain.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        // A library that cannot be loaded is named before the lines on the plug-in that needed it.
        let unloaded = lines.iter().position(|line| line.starts_with("Error while loading"));
        let last = unloaded.map_or(&lines[lines.len().saturating_sub(3)..], |index| &lines[index..=index]);
        if last.is_empty() { String::new() } else { format!(". It said: {}", last.join(" ")) }
    }

    /// How it ended, if it has or does so at once. Its socket closes a moment before that can be seen.
    pub fn ending(&mut self) -> Option<String> {
        let status = (0..50).find_map(|_| self.process.try_wait().ok()?.or_else(|| (thread::sleep(RETRY), None).1))?;
        Some(format!(" ({status}){}", self.last_words()))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // These fail only if the server has ended already.
        let _ = kill_process_group(Pid::from_child(&self.process), Signal::KILL);
        let _ = self.process.wait();
    }
}
