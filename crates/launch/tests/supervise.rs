//! Shell scripts stand in for the nodes.
#![cfg(target_os = "linux")]

use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use astrobed_launch::{Ending, LaunchError, Process, supervise};
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

/// Notes its process id in `$0.pid`, and SIGINT in `$0.stopped`.
const POLITE: &str = "trap 'touch $0.stopped; exit' INT; echo $$ >$0.pid; while :; do sleep 0.05; done";

fn node(folder: &Path, name: &str, script: &str) -> Process {
    let script = format!("cd \"$1\"; {script}");
    let arguments = ["-c", &script, name, folder.to_str().unwrap()].map(str::to_owned).to_vec();
    Process { node: name.to_owned(), program: "/bin/sh".into(), arguments, is_vital: true }
}

#[track_caller]
fn eventually(condition: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(30);
    while !condition() {
        assert!(Instant::now() < deadline, "it never happened");
        thread::sleep(Duration::from_millis(10));
    }
}

fn noted_id(folder: &Path, name: &str) -> Option<u32> {
    fs::read_to_string(folder.join(format!("{name}.pid"))).ok()?.trim().parse().ok()
}

fn is_gone(folder: &Path, name: &str) -> bool {
    let status = fs::read_to_string(format!("/proc/{}/status", noted_id(folder, name).unwrap()));
    status.ok().is_none_or(|status| status.contains("(zombie)"))
}

#[test]
fn the_first_to_end_is_named_and_the_rest_are_asked_to_stop_even_if_paused() {
    let folder = TempDir::new().unwrap();
    let folder = folder.path();
    let fails =
        "until [ -s running.pid ] && [ -s paused.pid ]; do sleep 0.01; done; kill -STOP $(cat paused.pid); exit 3";
    let nodes = [node(folder, "running", POLITE), node(folder, "failing", fails), node(folder, "paused", POLITE)];
    let Ending::Exited { node, status } = supervise(&nodes, &[]).unwrap() else { panic!("interrupted") };
    assert_eq!((node.as_str(), status.code()), ("failing", Some(3)));
    assert!(folder.join("running.stopped").exists() && folder.join("paused.stopped").exists());
}

#[test]
fn a_node_that_will_not_stop_is_killed_with_its_children() {
    let folder = TempDir::new().unwrap();
    let folder = folder.path();
    let nodes = [
        node(folder, "deaf", "trap '' INT; echo $$ >deaf.pid; sleep 600 & echo $! >child.pid; wait"),
        node(folder, "crashing", "until [ -s child.pid ]; do sleep 0.01; done; kill -KILL $$"),
    ];
    let Ending::Exited { node, status } = supervise(&nodes, &[]).unwrap() else { panic!("interrupted") };
    assert_eq!((node.as_str(), status.signal()), ("crashing", Some(9)));
    assert!(is_gone(folder, "deaf"));
    eventually(|| is_gone(folder, "child"));
}

#[test]
fn a_node_that_cannot_start_is_named_and_leaves_no_other_running() {
    let folder = TempDir::new().unwrap();
    let absent = Process {
        node: "absent".to_owned(),
        program: folder.path().join("absent"),
        arguments: Vec::new(),
        is_vital: true,
    };
    let error = supervise(&[node(folder.path(), "first", POLITE), absent], &[]).unwrap_err();
    assert!(matches!(&error, LaunchError::Start { node, .. } if node == "absent"), "{error}");
    let mut commands =
        fs::read_dir("/proc").unwrap().filter_map(|entry| fs::read(entry.ok()?.path().join("cmdline")).ok());
    assert!(!commands.any(|command| String::from_utf8_lossy(&command).contains(folder.path().to_str().unwrap())));
}

#[test]
fn nothing_to_launch_is_an_error_and_not_a_hang() {
    assert!(matches!(supervise(&[], &[]), Err(LaunchError::NothingToLaunch)));
}

/// Signals need a launcher with a process of its own. So the calling test is run again, and that run stays in here.
fn launcher(hangup_action: &str) -> (Child, TempDir) {
    if let Some(folder) = env::var_os("LAUNCHER_FOLDER") {
        let ending = supervise(&[node(Path::new(&folder), "node", POLITE)], &[]).unwrap();
        std::process::exit(if ending == Ending::Interrupted { 130 } else { 0 });
    }
    let folder = TempDir::new().unwrap();
    let child = Command::new("env")
        .arg(format!("--{hangup_action}-signal=HUP"))
        .arg(env::current_exe().unwrap())
        .args(["--exact", thread::current().name().unwrap()])
        .env("LAUNCHER_FOLDER", folder.path())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    eventually(|| noted_id(folder.path(), "node").is_some());
    (child, folder)
}

#[test]
fn a_signal_interrupts_the_launch_and_asks_the_nodes_to_stop() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let (mut launcher, folder) = launcher("default");
        kill_process(Pid::from_child(&launcher), signal).unwrap();
        assert_eq!(launcher.wait().unwrap().code(), Some(130));
        assert!(folder.path().join("node.stopped").exists() && is_gone(folder.path(), "node"));
    }
}

#[test]
fn under_nohup_a_hangup_does_not_interrupt() {
    let (mut launcher, folder) = launcher("ignore");
    kill_process(Pid::from_child(&launcher), Signal::HUP).unwrap();
    let node = Pid::from_raw(noted_id(folder.path(), "node").unwrap().cast_signed()).unwrap();
    kill_process(node, Signal::INT).unwrap();
    assert_eq!(launcher.wait().unwrap().code(), Some(0));
}

#[test]
fn killing_the_launcher_leaves_no_node() {
    let (mut launcher, folder) = launcher("default");
    launcher.kill().unwrap();
    launcher.wait().unwrap();
    eventually(|| is_gone(folder.path(), "node"));
}
