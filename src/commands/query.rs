//! `cellfarm query`.

use crate::failure::Failure;
use crate::output::Format;
use crate::results::{self, Selection};

/// Print a campaign's means and 95% intervals, also while it runs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm query quickstart --where scheme=max-ee --best bits")]
pub struct Args {
    #[command(flatten)]
    selection: Selection,
    /// Keep only the value of this swept key (or variant, or scheme) with the highest mean EE, and test its lead
    #[arg(long, value_name = "KEY")]
    best: Option<String>,
    /// How to print the rows
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let table = args.selection.read(|reader, rows| match &args.best {
        Some(key) => results::best_table(reader, rows, key),
        None => Ok(results::summary_table(reader.campaign(), rows)),
    })?;
    results::print_summaries(table, args.format)
}
