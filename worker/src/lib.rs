//! The worker of cellfarm: it takes tasks from a coordinator, computes them on all its cores, and hands in the results.

mod error;
mod inputs;
mod job;
mod join;
mod machine;
mod pool;
mod run;
mod settings;
mod state;
mod tether;

pub use cellfarm_campaign::compute::available_threads;
pub use error::Error;
pub use machine::available_memory_bytes;
pub use settings::{Source, Worker};
