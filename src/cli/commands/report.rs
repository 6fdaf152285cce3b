//! `cellfarm report`.

use std::path::PathBuf;

use cellfarm_analysis::{PAGE_FILE, ReportOptions};

use crate::cli::arguments::RowArgs;
use crate::cli::failure::Failure;
use crate::cli::output;

/// Write a page of findings and plots, with each plot also as SVG and CSV
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm report quickstart --output report")]
pub struct Args {
    /// The campaign
    name: String,
    /// The folder to write to. Files of the same names in it are replaced
    #[arg(long, short, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    rows: RowArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let plots = args.rows.of(args.name).report(&args.output, &ReportOptions::default())?;
    let noun = if plots == 1 { "plot" } else { "plots" };
    output::note(format!("wrote {plots} {noun}; open {}", args.output.join(PAGE_FILE).display()));
    Ok(())
}
