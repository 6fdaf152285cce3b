//! Coordinators and workers.

mod edges;
mod faults;
mod features;
pub mod harness;
mod inputs;
mod local;
mod puppet;
mod refusals;
mod same_bits;
mod serving;
mod shards;
mod ssh;
