//! Reads results from a store or a coordinator, and writes them as tables and files.

mod best;
mod reader;
mod remote;
mod selection;
mod source;
mod table;

pub use best::best_table;
pub use reader::Reader;
pub use selection::Selection;
pub use source::Source;
pub use table::{print_summaries, print_table, summary_table};
