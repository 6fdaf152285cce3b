//! The worker of cellfarm: it takes tasks from a coordinator, computes them on all its cores, and hands in the results.

mod compute;
mod gains;
mod machine;
mod pool;
mod session;

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use cellfarm_proto::{Access, AccessError, ConnectError};

pub use machine::{available_memory_bytes, available_threads};

/// Where a worker learns how to reach its coordinator.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Source {
    /// An access file. The worker waits for it to appear, and reads it again before each connection.
    File(PathBuf),
    /// The access itself.
    Given(Access),
}

/// A worker's settings.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Worker {
    /// How to reach the coordinator.
    pub source: Source,
    /// `HOST:PORT` to dial in place of the address in the access.
    pub coordinator: Option<String>,
    /// How many tasks to run at once.
    pub threads: usize,
    /// What the tasks may take together. Larger points go to other workers.
    pub memory_bytes: u64,
    /// Leave after so long without a task, connected or not.
    pub idle_exit: Option<Duration>,
}

/// Why a worker gave up. A coordinator that is away is no error: the worker waits for it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The access file is unreadable or malformed.
    #[error(transparent)]
    Access(#[from] AccessError),
    /// The address is malformed, or the certificate is another's.
    #[error(transparent)]
    Connect(#[from] ConnectError),
    /// The coordinator will not have this worker.
    #[error("the coordinator refused this worker: {0}")]
    Refused(String),
    /// The time of [`Worker::idle_exit`] ran out before it had joined even once.
    #[error("gave up waiting for the coordinator: {0}")]
    NeverJoined(String),
    /// The coordinator sent a task that this release cannot read.
    #[error("cannot read a task ({0}); run the same release of cellfarm as the coordinator")]
    Task(String),
    /// The system gave no threads.
    #[error("cannot start a thread ({0}); lower --threads")]
    Thread(#[source] io::Error),
}

impl Worker {
    /// A worker with all the cores and memory that this process may use.
    pub fn new(source: Source) -> Self {
        Self {
            source,
            coordinator: None,
            threads: available_threads(),
            memory_bytes: available_memory_bytes(),
            idle_exit: None,
        }
    }

    /// Computes until `drain` completes. It then finishes the drops in hand, hands them in, and returns.
    pub async fn run(self, drain: impl Future<Output = ()>) -> Result<(), Error> {
        session::run(self, drain).await
    }
}
