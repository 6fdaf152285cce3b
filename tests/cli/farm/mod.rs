//! Coordinators and workers.

mod faults;
mod harness;
mod local;
mod puppet;
mod refusals;
mod same_bits;
mod serving;
