//! The coordinator of cellfarm: it decides which drops to compute, hands them to workers, and keeps the results.

pub mod query;
pub mod slurm;
pub mod store;
