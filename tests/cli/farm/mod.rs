//! Coordinators and workers.

mod faults;
pub mod harness;
mod local;
mod puppet;
mod refusals;
mod same_bits;
mod serving;
