//! What the commands that start or call a coordinator share.

mod foreground;
mod hosting;
mod location;
mod log;
mod progress;
mod signals;

pub use foreground::{RunOptions, conclude, run_campaigns};
pub use hosting::{Hosting, failure};
pub use location::{Location, refusal};
pub use log::log_from;
pub use progress::{Progress, duration};
pub use signals::Signals;
use tokio::runtime::{Builder, Runtime};

use crate::failure::Failure;

/// The most that `--threads` takes.
pub const MAX_THREADS: i64 = 4096;

/// A runtime on the calling thread, for a command's calls.
pub fn runtime() -> Result<Runtime, Failure> {
    build(&mut Builder::new_current_thread())
}

/// A runtime for a coordinator that may have thousands of workers.
pub fn serving_runtime() -> Result<Runtime, Failure> {
    build(Builder::new_multi_thread().worker_threads(cellfarm_worker::available_threads().min(8)))
}

/// Runs a command's work, and does not wait for what it leaves in the background.
pub fn block_on<T>(runtime: Runtime, work: impl Future<Output = T>) -> T {
    let result = runtime.block_on(work);
    runtime.shutdown_background();
    result
}

fn build(builder: &mut Builder) -> Result<Runtime, Failure> {
    builder.enable_all().build().map_err(|error| Failure::failed(format!("cannot start the network runtime: {error}")))
}
