//! Why a worker gives up.

use std::io;

use cellfarm_proto::{AccessError, ConnectError};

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
    /// The time of [`Worker::idle_exit`](crate::Worker::idle_exit) ran out before it had joined even once.
    #[error("gave up waiting for the coordinator: {0}")]
    NeverJoined(String),
    /// The coordinator sent a task that this release cannot read.
    #[error("cannot read a task ({0}); run the same release of cellfarm as the coordinator")]
    Task(String),
    /// The system gave no threads.
    #[error("cannot start a thread ({0})")]
    Thread(#[source] io::Error),
    /// A tethered worker was not started by a coordinator.
    #[error("standard input does not begin with the access to a coordinator")]
    Untethered,
}
