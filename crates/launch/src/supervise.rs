//! Starts the nodes, waits for the first vital one to end, and leaves none behind.

use std::io;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process_group, waitid};
use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGTERM, SIGTSTP};
use signal_hook::iterator::Signals;

use crate::sweeper::Sweeper;
use crate::{LaunchError, Process};

/// From SIGINT to SIGKILL. It leaves a margin within the two seconds that Ctrl-C may take.
const GRACE: Duration = Duration::from_millis(1700);
const POLL_WHILE_STOPPING: Duration = Duration::from_millis(5);
/// Between a node's death and the interruption of the rest, so that the recorder can tell which came first.
const MOURNING: Duration = Duration::from_millis(150);
/// The program that takes Ctrl-Z as an order to brake, and the one that passes it on to those of several vehicles.
/// The others run on, because braking may need them to.
const BRAKING_PROGRAMS: [&str; 2] = ["air_bearing", "spawner"];

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Ending {
    /// This process was the first vital one to end.
    Exited { node: String, status: ExitStatus },
    /// The launcher got SIGINT, SIGTERM or SIGHUP.
    Interrupted,
}

/// Runs the processes until a vital one ends or a signal comes, then stops the rest and whatever they started.
///
/// The caller should exit soon after: those signals stay caught, and do nothing, once this returns.
pub fn supervise(processes: &[Process], environment: &[(&str, String)]) -> Result<Ending, LaunchError> {
    if processes.is_empty() {
        return Err(LaunchError::NothingToLaunch);
    }
    let hangup = (!hangup_is_ignored()).then_some(SIGHUP);
    let mut signals =
        Signals::new([SIGCHLD, SIGINT, SIGTERM, SIGTSTP].into_iter().chain(hangup)).map_err(LaunchError::Watch)?;

    // Dropped after the children.
    let sweeper = Sweeper::start().map_err(LaunchError::Watch)?;
    let environment = &[environment, std::slice::from_ref(&sweeper.mark)].concat();
    let mut children = Children(Vec::new());
    for process in processes {
        children.0.push(start(process, environment)?);
    }
    let mut has_left = vec![false; processes.len()];
    let first = loop {
        for signal in signals.wait() {
            match signal {
                SIGCHLD => {}
                SIGTSTP => suspend(processes, &children.0),
                _ => return Ok(Ending::Interrupted),
            }
        }
        let ended: Vec<_> = (0..processes.len()).filter(|&index| has_ended(&children.0[index])).collect();
        let is_final = |&index: &usize| processes[index].is_vital || ended.len() == processes.len();
        if let Some(first) = ended.iter().copied().find(is_final) {
            break first;
        }
        for index in ended.into_iter().filter(|&index| !std::mem::replace(&mut has_left[index], true)) {
            // A closed pipe must not end the run.
            let _ = writeln!(
                std::io::stderr(),
                "astrobed: the node {} has ended; the run goes on if it is started again",
                processes[index].node
            );
        }
    };
    if !processes[first].program.ends_with("recorder") {
        thread::sleep(MOURNING);
    }
    let status = children.stop().swap_remove(first).map_err(LaunchError::Watch)?;
    Ok(Ending::Exited { node: processes[first].node.clone(), status })
}

/// Returns when the launcher is resumed.
fn suspend(processes: &[Process], children: &[Child]) {
    let brakes = |process: &Process| BRAKING_PROGRAMS.iter().any(|name| process.program.ends_with(name));
    let tell = |signal| {
        for (_, child) in processes.iter().zip(children).filter(|(process, _)| brakes(process)) {
            // It fails only for a group with nobody left in it.
            let _ = kill_process_group(Pid::from_child(child), signal);
        }
    };
    tell(Signal::TSTP);
    // If this fails, the launcher merely runs on.
    let _ = signal_hook::low_level::emulate_default_handler(SIGTSTP);
    // One that was still starting has stopped.
    tell(Signal::CONT);
}

/// Under `nohup`, a run must outlive its terminal.
fn hangup_is_ignored() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask & (1 << (SIGHUP - 1)) != 0)
}

fn start(process: &Process, environment: &[(&str, String)]) -> Result<Child, LaunchError> {
    let mut command = Command::new(&process.program);
    // In a group of its own, a node gets Ctrl-C once, from us, and so do its children.
    command.args(&process.arguments).envs(environment.iter().cloned()).stdin(Stdio::null()).process_group(0);
    #[cfg(target_os = "linux")]
    die_with_launcher(&mut command);
    command.spawn().map_err(|reason| LaunchError::Start {
        node: process.node.clone(),
        program: process.program.clone(),
        reason,
    })
}

/// Has the command's process killed when the thread that starts it ends, however that happens.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "only the child itself can ask for a parent-death signal")]
pub fn die_with_launcher(command: &mut Command) {
    use rustix::process::{getpid, getppid, set_parent_process_death_signal};

    let launcher = getpid();
    let ask = move || {
        set_parent_process_death_signal(Some(Signal::KILL))?;
        // The launcher may have died before the request.
        if getppid() == Some(launcher) { Ok(()) } else { Err(rustix::io::Errno::SRCH.into()) }
    };
    // SAFETY: between fork and exec, `ask` makes two system calls and neither allocates nor locks.
    unsafe { command.pre_exec(ask) };
}

/// Leaves the child unreaped, so that its group's number cannot pass to a stranger before we signal it.
fn has_ended(child: &Child) -> bool {
    let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    !matches!(waitid(WaitId::Pid(Pid::from_child(child)), options), Ok(None))
}

/// Stopped when dropped, whichever way `supervise` returns.
struct Children(Vec<Child>);

impl Children {
    fn stop(&mut self) -> Vec<io::Result<ExitStatus>> {
        self.signal(Signal::INT);
        // A paused node cannot act on SIGINT.
        self.signal(Signal::CONT);
        let deadline = Instant::now() + GRACE;
        while !self.0.iter().all(has_ended) && Instant::now() < deadline {
            thread::sleep(POLL_WHILE_STOPPING);
        }
        self.signal(Signal::KILL);
        // Killing it by itself reaches a child that has left its group.
        self.0.drain(..).map(|mut child| child.kill().and_then(|()| child.wait())).collect()
    }

    fn signal(&self, signal: Signal) {
        for child in &self.0 {
            // It fails only for a group with nobody left in it.
            let _ = kill_process_group(Pid::from_child(child), signal);
        }
    }
}

impl Drop for Children {
    fn drop(&mut self) {
        self.stop();
    }
}
