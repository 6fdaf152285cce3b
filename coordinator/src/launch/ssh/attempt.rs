//! One `ssh` process, from its start to its end: a tunnel, and a worker at the far end of it.

use std::io;
use std::ops::Range;
use std::time::Duration;

use cellfarm_proto::{Access, TETHER_JOINED};
use rand::TryRngCore;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{ChildStderr, ChildStdin, ChildStdout, Command};
use tokio::time::timeout;

use super::host::Host;
use super::script::{Binary, NO_PROGRAM, WANTS_ACCESS, WANTS_BINARY, remote_command};
use crate::launch::child::Child;
use crate::launch::contact::Contact;

/// The far end of a tunnel listens on one of these, which systems do not hand out to outgoing connections.
const PORTS: Range<u32> = 20_000..32_000;
/// How long a worker has to leave once its standard input is closed.
const LEAVING: Duration = Duration::from_secs(5);
const TAIL_BYTES: usize = 4096;
const TAIL_LINES: usize = 3;
/// All else is left to the user's configuration.
const OPTIONS: [&str; 7] = [
    // Nobody could answer the questions of several at once.
    "BatchMode=yes",
    // A shared connection is used if there is one, but one that is made here would outlive the run.
    "ControlMaster=no",
    "RemoteCommand=none",
    // The user's own forwards fail whenever another session holds them.
    "ExitOnForwardFailure=no",
    "ConnectTimeout=20",
    "ServerAliveInterval=5",
    "ServerAliveCountMax=3",
];

/// How an attempt ended.
pub enum Ended {
    /// Its worker had joined the coordinator.
    Served,
    /// It had not, for this reason.
    Failed(String),
    /// The host has no program to run, which another try will not change.
    Unfit(String),
}

/// Runs `ssh` until it ends, or until no more workers are wanted. It fails only if there is no `ssh` to run.
pub async fn run(host: &Host, binary: Option<&Binary>, contact: &Contact) -> io::Result<Ended> {
    let port = PORTS.start + rand::rngs::OsRng.try_next_u32().map_err(io::Error::other)? % (PORTS.end - PORTS.start);
    let mut access = contact.local_worker_access().clone();
    let near_end = std::mem::replace(&mut access.address, format!("127.0.0.1:{port}"));

    let mut command = Command::new("ssh");
    command.arg("-T").args(OPTIONS.iter().flat_map(|option| ["-o", option]));
    command.args(["-R", &format!("{}:{near_end}", access.address), "--", &host.destination()]);
    command.arg(remote_command(binary, host.threads()));
    let (mut child, mut stdin, mut stdout, mut stderr) = Child::spawn(&mut command)?;

    let (mut has_joined, mut tail) = (false, Vec::new());
    let no_tunnel = format!("forwarding failed for listen port {port}");
    let mut lacks_tunnel = false;
    tokio::select! {
        _ = converse(&mut stdout, &mut stdin, binary, &access, &mut has_joined) => {}
        true = keep_tail(&mut stderr, &mut tail, Some(&no_tunnel)) => lacks_tunnel = true,
        _ = child.wait() => {}
        () = contact.stopped() => {}
    }
    // This ends the worker, as does the death of this process.
    drop(stdin);
    let patience = if has_joined { LEAVING } else { LEAVING / 5 };
    let _ = timeout(patience, async { tokio::join!(child.wait(), keep_tail(&mut stderr, &mut tail, None)) }).await;
    child.kill();
    let code = child.wait().await.ok().and_then(|status| status.code());

    Ok(match code {
        _ if has_joined => Ended::Served,
        _ if lacks_tunnel => Ended::Failed("its SSH server refused the tunnel; it needs `AllowTcpForwarding`".into()),
        Some(NO_PROGRAM) => Ended::Unfit(last_words(&tail, code)),
        _ => Ended::Failed(last_words(&tail, code)),
    })
}

/// Answers the remote command until its output ends. Other lines are the chatter of a login.
async fn converse(
    stdout: &mut ChildStdout,
    stdin: &mut ChildStdin,
    binary: Option<&Binary>,
    access: &Access,
    has_joined: &mut bool,
) -> io::Result<()> {
    let mut lines = BufReader::new(stdout).split(b'\n');
    while let Some(line) = lines.next_segment().await? {
        let says = |text: &str| line.ends_with(text.as_bytes());
        if let Some(binary) = binary.filter(|_| says(WANTS_BINARY)) {
            stdin.write_all(&binary.bytes).await?;
        } else if says(WANTS_ACCESS) {
            stdin.write_all((serde_json::to_string(access)? + "\n").as_bytes()).await?;
        } else if says(TETHER_JOINED) {
            *has_joined = true;
        }
    }
    Ok(())
}

/// Keeps the end of a stream in `tail`. It returns true as soon as that holds `alarm`, and false at the stream's end.
async fn keep_tail(stderr: &mut ChildStderr, tail: &mut Vec<u8>, alarm: Option<&str>) -> bool {
    let mut buffer = [0; TAIL_BYTES / 4];
    while let Ok(count @ 1..) = stderr.read(&mut buffer).await {
        tail.extend(&buffer[..count]);
        tail.drain(..tail.len().saturating_sub(TAIL_BYTES));
        if alarm.is_some_and(|alarm| String::from_utf8_lossy(tail).contains(alarm)) {
            return true;
        }
    }
    false
}

fn last_words(tail: &[u8], code: Option<i32>) -> String {
    let text = String::from_utf8_lossy(tail);
    let printable = |line: &str| line.trim().replace(char::is_control, " ");
    let lines: Vec<_> = text.lines().map(printable).filter(|line| !line.is_empty()).collect();
    match (&lines[lines.len().saturating_sub(TAIL_LINES)..], code) {
        ([], Some(code)) => format!("ssh ended with code {code}, and said nothing"),
        ([], None) => "ssh was killed".into(),
        (last, _) => last.join("; "),
    }
}
