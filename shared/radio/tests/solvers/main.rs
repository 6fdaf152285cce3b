//! The solvers, through the crate's public interface.

mod algorithm_one;
mod design;
mod link_level;
mod networks;
mod receivers;
mod rules;
mod same_bits;
mod search;
mod stress;
mod support;
mod varied;
