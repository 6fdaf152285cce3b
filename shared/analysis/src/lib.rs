//! Tables, comparisons, findings and plots of a campaign's results.
//!
//! Results come in through a [`Source`], and tables and the bytes of files go out. Nothing here knows of a store or a
//! network.
#![warn(missing_docs)]

mod best;
mod error;
mod figures;
mod findings;
mod grid;
mod markup;
mod paired;
mod plot;
mod replay;
mod report;
mod source;
mod study;
mod summary;
mod table;
mod versus;

pub use best::{Best, Ranking, best_table};
pub use error::AnalysisError;
pub use markup::significant;
pub use paired::{Comparison, compare, mean};
pub use plot::Columns;
pub use report::{PAGE_FILE, PlotFormat, Report, ReportFile, ReportOptions, stale_plots};
pub use source::Source;
pub use summary::{advise_key, key_cells, key_names, summary_table};
pub use table::{Cell, Table, printable};
