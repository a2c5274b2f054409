//! The launcher that started this node, and the other nodes that it started.
//!
//! A launcher says nothing of why it interrupts a node, and `ros2 launch` leaves its nodes running when it is killed.

use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fs, thread};

use astrobed_launch::SWITCHED_NODES;
use astrobed_results::qualified;
use astrobed_runtime::Graph;
use rustix::event::{PollFd, PollFlags, poll};
use rustix::process::{Pid, PidfdFlags, Signal, getppid, pidfd_open};

/// Beside the components' nodes, these take part in a run.
const OTHER_NODES: [&str; 4] = ["recorder", "air_bearing", "gazebo_bridge", "table_emulator"];
/// In which the signal that ended a node has reached this one too, if it was meant for both.
const SAME_SIGNAL: Duration = Duration::from_millis(50);

/// The entries of a process's file that ends each with a zero.
fn entries(process: Pid, file: &str) -> Vec<String> {
    let bytes = fs::read(format!("/proc/{process}/{file}")).unwrap_or_default();
    String::from_utf8_lossy(&bytes).split('\0').map(str::to_owned).collect()
}

/// A field of its `stat`, by the number in proc(5). The second, its name, may hold anything.
fn stat(process: Pid, field: usize) -> Option<i32> {
    let text = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    text.rsplit_once(") ")?.1.split_whitespace().nth(field - 3)?.parse().ok()
}

fn await_end(process: &OwnedFd) {
    while poll(&mut [PollFd::new(process, PollFlags::IN)], None) == Err(rustix::io::Errno::INTR) {}
}

/// Under `ros2 launch`, takes its end for an interruption.
pub fn leave_with_launcher(interrupted: Arc<AtomicBool>) {
    let is_launch = |parent: &Pid| {
        entries(*parent, "cmdline").windows(2).any(|pair| pair[0].ends_with("ros2") && pair[1] == "launch")
    };
    if let Some(launcher) = getppid().filter(is_launch).and_then(|parent| pidfd_open(parent, PidfdFlags::empty()).ok())
    {
        thread::spawn(move || {
            await_end(&launcher);
            interrupted.store(true, Ordering::Relaxed);
        });
    }
}

#[derive(Clone)]
pub struct Death {
    /// It has its whole namespace if it belongs to another run.
    pub node: String,
    /// Unless the launcher took it first.
    pub status: Option<ExitStatus>,
}

impl Death {
    pub fn cause(&self) -> String {
        format!("the node {} died{}", self.node, self.status.map(|status| format!(" ({status})")).unwrap_or_default())
    }
}

/// Those that ended before this node was interrupted, in order.
pub struct Deaths(Arc<Mutex<Vec<Death>>>);

impl Deaths {
    /// Call it once all have started.
    pub fn watch(namespace: &str, graph: &Graph, interrupted: &Arc<AtomicBool>) -> Self {
        let deaths = Arc::new(Mutex::new(Vec::new()));
        for (process, node) in siblings(namespace, graph) {
            let Ok(handle) = pidfd_open(process, PidfdFlags::empty()) else { continue };
            let (deaths, interrupted) = (deaths.clone(), interrupted.clone());
            thread::spawn(move || {
                await_end(&handle);
                let status = stat(process, 52).map(ExitStatus::from_raw);
                let asked = [Signal::INT, Signal::TERM, Signal::HUP].map(Signal::as_raw);
                let is_violent =
                    status.and_then(|status| status.signal()).is_some_and(|signal| !asked.contains(&signal));
                if status.is_some() && !is_violent {
                    thread::sleep(SAME_SIGNAL);
                }
                if let Ok(mut deaths) = deaths.lock()
                    && (is_violent || !interrupted.load(Ordering::Relaxed))
                {
                    deaths.push(Death { node, status });
                }
            });
        }
        Self(deaths)
    }

    pub fn so_far(&self) -> Vec<Death> {
        self.0.lock().map(|deaths| deaths.clone()).unwrap_or_default()
    }
}

/// A process's parent, or if that is the spawner, the spawner's.
fn launcher_of(process: Pid) -> Option<i32> {
    let parent = stat(process, 4)?;
    let spawner = Pid::from_raw(parent).filter(|&parent| entries(parent, "cmdline")[0].ends_with("/spawner"));
    spawner.map_or(Some(parent), |spawner| stat(spawner, 4))
}

/// The parent's other children, and the spawner's, that take part in a run in this ROS domain.
fn siblings(own_namespace: &str, graph: &Graph) -> Vec<(Pid, String)> {
    let (parent, own) = (getppid().map(|parent| parent.as_raw_pid()), rustix::process::getpid());
    let domain = |process| entries(process, "environ").into_iter().find(|entry| entry.starts_with("ROS_DOMAIN_ID="));
    let named = |process: Pid| {
        let arguments = entries(process, "cmdline");
        let remapped = |prefix| arguments.iter().find_map(|argument| argument.strip_prefix(prefix));
        let (node, namespace) = (remapped("__node:=")?, remapped("__ns:=").unwrap_or("/"));
        let full_name = qualified(namespace, node);
        let in_run = full_name.strip_prefix(&qualified(own_namespace, "")).filter(|name| {
            graph.component(name).is_some()
                || graph.scenario.missions.iter().any(|it| it.topic(node) == *name)
                || !name.contains('/')
        });
        let takes_part = SWITCHED_NODES.contains(&node)
            || OTHER_NODES.contains(&node)
            || in_run.is_some_and(|name| graph.component(name).is_some());
        takes_part.then(|| (process, in_run.unwrap_or(&full_name).to_owned()))
    };
    let processes = fs::read_dir("/proc").into_iter().flatten().flatten();
    processes
        .filter_map(|entry| Pid::from_raw(entry.file_name().to_str()?.parse().ok()?))
        .filter(|&process| process != own && launcher_of(process) == parent && domain(process) == domain(own))
        .filter_map(named)
        .collect()
}
