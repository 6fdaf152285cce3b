//! The coordinator of cellfarm: it decides which drops to compute, hands them to workers, and keeps the results.

mod address;
mod capacity;
mod error;
mod farm;
mod keys;
pub mod launch;
mod ledger;
mod meter;
pub mod query;
mod server;
mod service;
mod ticket;

pub use address::advertised;
pub use cellfarm_store as store;
pub use error::Error;
pub use farm::{stored_statuses, too_large};
pub use keys::{KEYS_FILE, Keys};
pub use launch::slurm;
pub use server::{Coordinator, Options};
pub use service::gains_chunks;
