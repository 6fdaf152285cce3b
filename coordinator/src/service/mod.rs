//! The gRPC services for workers and for those who submit campaigns.

mod control;
mod gains;
mod tasks;

use std::pin::Pin;

pub use control::ControlService;
pub use gains::gains_chunks;
pub use tasks::TasksService;
use tokio_stream::Stream;
use tonic::Status;

type Replies<T> = Pin<Box<dyn Stream<Item = Result<T, Status>> + Send>>;
