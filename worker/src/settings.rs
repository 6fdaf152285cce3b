//! What a worker is told before it starts.

use std::path::PathBuf;
use std::time::Duration;

use cellfarm_campaign::compute::available_threads;
use cellfarm_proto::Access;

use crate::machine::available_memory_bytes;

/// Where a worker learns how to reach its coordinator.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Source {
    /// An access file. The worker waits for it to appear, and reads it again before each connection.
    File(PathBuf),
    /// The access itself.
    Given(Access),
    /// The first line of standard input, from the coordinator that started this process.
    ///
    /// The worker leaves when standard input closes or its one connection ends, so it never outlives that coordinator.
    Tether,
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
    pub(crate) in_coordinator: bool,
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
            in_coordinator: false,
        }
    }

    /// The same for a coordinator in this very process. It starts sooner, as it need not prove its features.
    pub fn local(access: Access) -> Self {
        Self { in_coordinator: true, ..Self::new(Source::Given(access)) }
    }
}
