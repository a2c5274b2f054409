//! Kills whatever the nodes have started, once the launcher is gone, even if it was killed and they left their groups.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::SystemTime;

/// Every descendant of a launch inherits it.
const VARIABLE: &str = "ASTROBED_LAUNCH";
/// It waits for the end of its input. The second round catches what was being forked during the first. It goes into
/// the background, so that the launcher's children are its nodes alone.
const SCRIPT: &str = r#"trap '' INT TERM HUP TSTP; exec 3<&0
(read -r _ <&3; for _ in 1 2; do
  for file in $(grep -lsxzF "$0" /proc/[0-9]*/environ); do file=${file#/proc/}; kill -s KILL "${file%/*}"; done
done) &"#;

pub(crate) struct Sweeper {
    input: Option<ChildStdin>,
    output: Option<ChildStdout>,
    /// For the nodes' environment.
    pub mark: (&'static str, String),
}

impl Sweeper {
    pub fn start() -> io::Result<Self> {
        let value =
            format!("{}-{}", std::process::id(), SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos());
        let mut command = Command::new("/bin/sh");
        command.args(["-c", SCRIPT, &format!("{VARIABLE}={value}")]).env_remove(VARIABLE).process_group(0);
        let mut shell = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let sweeper = Self { input: shell.stdin.take(), output: shell.stdout.take(), mark: (VARIABLE, value) };
        shell.wait().map(|_| sweeper)
    }
}

impl Drop for Sweeper {
    fn drop(&mut self) {
        self.input = None;
        // Its output ends when it does. An error means the same.
        let _ = self.output.take().map(io::read_to_string);
    }
}
