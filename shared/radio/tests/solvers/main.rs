//! The solvers, through the crate's public interface.

mod algorithm_one;
mod link_level;
mod networks;
mod rules;
mod same_bits;
mod stress;
mod support;
