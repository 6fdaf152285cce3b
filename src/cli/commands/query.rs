//! `cellfarm query`.

use cellfarm_analysis::Ranking;

use crate::cli::arguments::Selection;
use crate::cli::failure::Failure;
use crate::cli::output::{self, Format};

/// Print a campaign's means and 95% intervals, also while it runs
#[derive(clap::Args)]
#[command(after_help = "Example:
  cellfarm query quickstart --where scheme=max-ee --best bits
  cellfarm query link-level --best antennas,distortion --by link_ee_mbit_per_j")]
pub struct Args {
    #[command(flatten)]
    selection: Selection,
    /// Keep only the values of these swept keys (or variant, or scheme) with the highest mean EE, and test their lead
    #[arg(long, value_name = "KEY[,KEY...]", value_delimiter = ',')]
    best: Vec<String>,
    /// The EE that --best ranks by
    #[arg(long, value_name = "COLUMN", value_enum, default_value_t, requires = "best")]
    by: By,
    /// How to print the rows
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum By {
    /// That of the formula
    #[default]
    #[value(name = "ee_mbit_per_j")]
    Formula,
    /// That of the simulated symbols, in a campaign with `link_level_samples`
    #[value(name = "link_ee_mbit_per_j")]
    Simulation,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let results = args.selection.results();
    let keys: Vec<_> = args.best.iter().map(|key| key.trim()).collect();
    let table = match args.by {
        _ if keys.is_empty() => results.summary(),
        By::Formula => results.best(&keys, Ranking::Formula),
        By::Simulation => results.best(&keys, Ranking::Simulation),
    };
    output::summaries(table?, args.format)
}
