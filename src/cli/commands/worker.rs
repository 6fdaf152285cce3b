//! `cellfarm worker`.

use std::path::PathBuf;
use std::time::Duration;

use cellfarm_worker::{Source, Worker};
use tokio::sync::oneshot;
use tracing::Level;

use crate::cli::arguments::MAX_THREADS;
use crate::cli::failure::Failure;
use crate::cli::process::{self, Signals};
use crate::runtime::Runtime;

/// Compute tasks for a coordinator until told to stop
///
/// A worker waits for its access file and its coordinator to appear, and rejoins a coordinator that restarts. On
/// SIGTERM or Ctrl-C it finishes the drops in hand, hands them in and exits. It abandons a drop that takes more than a
/// few seconds longer, and a second signal ends it at once.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm worker --access cellfarm-store/worker-access.toml")]
pub struct Args {
    /// The coordinator's worker-access.toml
    #[arg(long, value_name = "FILE", required_unless_present = "tethered")]
    access: Option<PathBuf>,
    /// Read the access from standard input, and end when that closes. `run --ssh` starts its workers in this way.
    #[arg(long, hide = true, conflicts_with = "access")]
    tethered: bool,
    /// Threads to compute on [default: the cores that this process may use]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,
    /// Dial this address in place of the one in the access file
    #[arg(long, value_name = "HOST:PORT")]
    coordinator: Option<String>,
    /// Exit after so long without a task, with code 1 if it has never reached its coordinator
    #[arg(long, value_name = "SECONDS")]
    idle_exit: Option<u32>,
    /// Memory for all threads together [default: what this process may use]
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u32).range(16..))]
    memory_mb: Option<u32>,
}

pub fn run(args: Args) -> Result<(), Failure> {
    process::log_from(Level::INFO);
    let mut worker = Worker::new(args.access.map_or(Source::Tether, Source::File));
    worker.threads = args.threads.map_or(worker.threads, usize::from);
    worker.coordinator = args.coordinator;
    worker.idle_exit = args.idle_exit.map(|seconds| Duration::from_secs(seconds.into()));
    worker.memory_bytes = args.memory_mb.map_or(worker.memory_bytes, |megabytes| u64::from(megabytes) << 20);

    Runtime::on_this_thread()?.block_on(async {
        let mut signals = Signals::catch()?;
        let (drain, draining) = oneshot::channel();
        let mut interrupted = false;
        let second_signal = async {
            interrupted = signals.next().await;
            let _ = drain.send(());
            signals.next().await;
        };
        tokio::select! {
            ended = worker.run(async { draining.await.unwrap_or(()) }) => ended?,
            () = second_signal => return Err(Failure::Interrupted),
        }
        if interrupted { Err(Failure::Interrupted) } else { Ok(()) }
    })
}
