//! What a launcher knows of the coordinator that it works for.

use std::fmt;
use std::sync::Arc;

use cellfarm_proto::Access;
use tokio::sync::watch;

/// A launcher's line to its coordinator, and to the user.
#[derive(Clone)]
pub struct Contact {
    pub(crate) local_access: Access,
    pub(crate) advertised: String,
    pub(crate) attendance: watch::Receiver<Attendance>,
    pub(crate) stop: watch::Receiver<bool>,
    pub(crate) notify: Arc<dyn Fn(Notice) + Send + Sync>,
}

/// Counts of a coordinator's workers.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Attendance {
    pub connected: usize,
    /// How often one from another process has joined.
    pub arrivals: u64,
}

/// Something that the user should know, though the run goes on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// Jobs are running, and none of their workers has reached the coordinator.
    NoWorkerArrives {
        /// What they dial.
        address: String,
    },
    /// No worker could be started on a host.
    HostFailed {
        /// The host, as it was given.
        host: String,
        /// The last words of `ssh` or of the worker.
        reason: String,
    },
}

impl Contact {
    /// Access for a worker on the coordinator's machine, or for the near end of a tunnel.
    pub fn local_worker_access(&self) -> &Access {
        &self.local_access
    }

    /// Completes when no more workers are wanted.
    pub async fn stopped(&self) {
        let _ = self.stop.clone().wait_for(|stop| *stop).await;
    }

    /// Passes a notice on to the user.
    pub fn notify(&self, notice: Notice) {
        (self.notify)(notice);
    }

    pub(crate) fn attendance(&self) -> Attendance {
        *self.attendance.borrow()
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoWorkerArrives { address } => {
                write!(formatter, "jobs are running, but no worker has arrived; the nodes may not reach {address}")
            }
            Self::HostFailed { host, reason } => write!(formatter, "cannot start a worker on {host}: {reason}"),
        }
    }
}
