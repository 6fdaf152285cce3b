//! The gRPC services for workers and for those who submit campaigns.

mod control;
mod gains;
mod tasks;
mod upload;

use std::pin::Pin;

pub use control::ControlService;
pub use gains::gains_chunks;
pub use tasks::TasksService;
use tokio_stream::Stream;
use tonic::Status;

type Replies<T> = Pin<Box<dyn Stream<Item = Result<T, Status>> + Send>>;

/// Runs work that may wait for a disk, or compute for a while, off the threads that serve calls.
async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Status> {
    tokio::task::spawn_blocking(work).await.map_err(|error| Status::internal(error.to_string()))
}
