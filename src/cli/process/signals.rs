//! Ctrl-C, SIGTERM, and the SIGHUP of a logout.

use std::io;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::signal::unix::{Signal, SignalKind, signal};

use crate::error::Error;
use crate::monitor::Monitor;
use crate::runtime::Runtime;

/// Once this is made, the signals ask the command to stop rather than kill it.
pub struct Signals {
    interrupt: Signal,
    terminate: Signal,
    /// `None` under `nohup`, whose user wants the command to outlive the terminal.
    hangup: Option<Signal>,
}

impl Signals {
    /// Call it inside a runtime.
    pub fn catch() -> Result<Self, Error> {
        let catch = |kind| signal(kind).map_err(cannot_catch);
        let hangup = (!is_hangup_ignored()).then(|| catch(SignalKind::hangup())).transpose()?;
        Ok(Self { interrupt: catch(SignalKind::interrupt())?, terminate: catch(SignalKind::terminate())?, hangup })
    }

    /// Waits for the next one, and says whether it is Ctrl-C.
    pub async fn next(&mut self) -> bool {
        tokio::select! {
            _ = self.interrupt.recv() => true,
            _ = self.terminate.recv() => false,
            Some(()) = async { self.hangup.as_mut()?.recv().await } => false,
        }
    }
}

/// Stops `monitor` at the first signal. The flag that it returns then says whether that was Ctrl-C.
pub fn stop_on_signal(monitor: &Monitor) -> Result<Arc<AtomicBool>, Error> {
    let runtime = Runtime::on_this_thread()?;
    let mut signals = runtime.block_on(async { Signals::catch() })?;
    let was_ctrl_c = Arc::new(AtomicBool::new(false));
    let (monitor, flag) = (monitor.clone(), was_ctrl_c.clone());
    let wait = move || {
        flag.store(runtime.block_on(signals.next()), Ordering::SeqCst);
        monitor.stop();
    };
    std::thread::Builder::new().name("signals".into()).spawn(wait).map_err(cannot_catch)?;
    Ok(was_ctrl_c)
}

fn cannot_catch(source: io::Error) -> Error {
    Error::System { action: "catch signals", source }
}

/// Linux lists the ignored signals, with SIGHUP as the lowest bit. Elsewhere a child, which inherits them, tries it.
fn is_hangup_ignored() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let listed = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let child_survives = || Command::new("sh").args(["-c", "kill -HUP $$"]).status().is_ok_and(|ended| ended.success());
    listed.map_or_else(child_survives, |ignored| ignored & 1 == 1)
}
