//! Result records and their statistics.
//!
//! A worker puts the outcomes of a task into a [`Batch`] for each scheme, and the store keeps those bytes. A [`Tally`]
//! adds batches up in drop order, and gives the [`Summary`] of a [`Row`].

mod batch;
mod distribution;
mod levels;
mod moments;
mod record;
mod student;
mod summary;
mod tally;
#[cfg(test)]
mod tests;

pub use batch::{Batch, BatchError, Records};
pub use distribution::SeDistribution;
pub use moments::{Estimate, Paired};
pub use record::{Fault, Figures, Record};
pub use summary::{Row, RowStatus, Summary};
pub use tally::{Tally, Totals};
