//! Result records and their statistics.
//!
//! A worker puts the outcomes of a task into a [`Batch`] for each scheme, and the store keeps those bytes. A [`Tally`]
//! adds batches up in drop order, and gives the [`Summary`] of a [`Row`]. One table lists every [`Figure`].

mod batch;
mod columns;
mod distribution;
mod encoding;
mod figure;
mod levels;
mod moments;
mod record;
mod student;
mod summary;
mod tally;
#[cfg(test)]
mod tests;
mod totals;

pub use batch::{Batch, BatchError, Records};
pub use columns::{DropColumn, SummaryColumn, drop_columns, summary_columns};
pub use distribution::SeDistribution;
pub use figure::Figure;
pub use moments::{Estimate, Paired};
pub use record::{Fault, Figures, Record};
pub use summary::{Row, RowStatus, Summary};
pub use tally::Tally;
pub use totals::Totals;
