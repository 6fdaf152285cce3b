//! Reads results from a store or a coordinator, and writes them as tables and files.

mod best;
mod export;
mod reader;
mod recompute;
mod remote;
mod selection;
mod source;
mod table;

pub use best::{TIE, best_table, upset};
pub use export::{FileFormat, Level, export};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
pub use reader::Reader;
pub use recompute::{Recomputed, recompute};
pub use selection::Selection;
pub use source::Source;
pub use table::{print_summaries, print_table, summary_table};

/// A bar on stderr if that is a terminal, which goes when it is dropped.
pub fn progress_bar(total: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(total).with_style(style).with_finish(ProgressFinish::AndClear)
}
