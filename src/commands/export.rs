//! `cellfarm export`.

use std::num::NonZero;
use std::path::PathBuf;

use crate::failure::Failure;
use crate::output;
use crate::results::{self, FileFormat, Level, Selection};

/// Write a campaign's results to a CSV, Parquet or MAT file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm export quickstart --output drops.parquet\n  \
                        cellfarm export quickstart --output users.mat --level users --where scheme=max-ee")]
pub struct Args {
    /// The file to write: .csv, .parquet or .mat
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// What a row is
    #[arg(long, value_enum, default_value = "drops")]
    level: Level,
    /// Threads that solve drops for --level users [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    #[command(flatten)]
    selection: Selection,
}

pub fn run(args: Args) -> Result<(), Failure> {
    FileFormat::of(&args.output)?;
    let written =
        args.selection.read(|reader, rows| results::export(reader, rows, args.level, &args.output, args.threads))?;
    output::note(format!("wrote {written} rows to {}", args.output.display()));
    Ok(())
}
