//! A command that a launcher runs, with all that this command starts in turn.

use std::io;
use std::process::{ExitStatus, Stdio};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use tokio::process::{ChildStderr, ChildStdin, ChildStdout, Command};

/// A process in a group of its own, where the terminal's Ctrl-C does not hit it.
///
/// If it is dropped before it has ended, the whole group is killed, which takes in a wrapper's real command and a proxy.
pub struct Child(tokio::process::Child);

impl Child {
    pub fn spawn(command: &mut Command) -> io::Result<(Self, ChildStdin, ChildStdout, ChildStderr)> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).process_group(0);
        let mut child = Self(command.spawn()?);
        match (child.0.stdin.take(), child.0.stdout.take(), child.0.stderr.take()) {
            (Some(stdin), Some(stdout), Some(stderr)) => Ok((child, stdin, stdout, stderr)),
            _ => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    pub async fn wait(&mut self) -> io::Result<ExitStatus> {
        self.0.wait().await
    }

    pub fn kill(&self) {
        // It has an id only until it has been waited for, so that id is still its own.
        if let Some(id) = self.0.id() {
            let _ = killpg(Pid::from_raw(id as i32), Signal::SIGKILL);
        }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.kill();
    }
}
