//! `cellfarm export`.

use std::num::NonZero;
use std::path::PathBuf;

use crate::cli::arguments::Selection;
use crate::cli::failure::Failure;
use crate::cli::output;
use crate::results::{self, Results};

/// Write a campaign's results to a CSV, Parquet, MAT or NPZ file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm export quickstart --output drops.parquet\n  \
                        cellfarm export quickstart --output users.mat --level users --where scheme=max-ee\n  \
                        cellfarm export quickstart --output networks.npz --level networks --where bits=3")]
pub struct Args {
    /// The file to write: .csv, .parquet, .mat or .npz
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// What a row is
    #[arg(long, value_enum, default_value = "drops")]
    level: Level,
    /// Threads that solve drops for --level users and networks [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Level {
    /// A row for each scheme at each point, as `query` prints
    Summary,
    /// A row for each drop
    Drops,
    /// A row for each user of each feasible drop, solved again from its seed
    Users,
    /// A row for each drop, solved again, with arrays of its gains, pilots, powers and positions. For .npz and .mat
    Networks,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let level = match args.level {
        Level::Summary => results::Level::Summary,
        Level::Drops => results::Level::Drops,
        Level::Users => results::Level::Users,
        Level::Networks => results::Level::Networks,
    };
    let written = Results { threads: args.threads, ..args.selection.results() }.export(level, &args.output)?;
    output::note(format!("wrote {written} rows to {}", args.output.display()));
    Ok(())
}
