//! `cellfarm evaluate`.

use std::num::NonZero;
use std::path::PathBuf;

use cellfarm_campaign::read_powers;

use crate::cli::arguments::OnePoint;
use crate::cli::failure::Failure;
use crate::cli::output::{self, Format};
use crate::cli::progress;
use crate::error::Error;
use crate::networks::Networks;

/// Set your own transmit powers against a campaign's schemes, on the same drops
///
/// `export --level networks` gives the gains to work from. Your powers get the best filters, and appear as the scheme
/// `own`. `own_ratio` is their mean EE over that of each row, and `outage` the share of users under their floor.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm evaluate quickstart.toml --powers powers.mat --at bits=3")]
pub struct Args {
    #[command(flatten)]
    point: OnePoint,
    /// Watts, with row i for drop i and a column for each user, in any format that gains may have
    #[arg(long, value_name = "FILE")]
    powers: PathBuf,
    /// The variable, sheet or path that holds the powers, if the file has several
    #[arg(long, value_name = "NAME")]
    powers_variable: Option<String>,
    /// Threads that solve drops [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    /// How to print the rows
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (campaign, file) = (args.point.load(None)?, args.powers.display());
    let point = campaign.point(0);
    let powers = read_powers(&args.powers, args.powers_variable.as_deref(), point.scenario.users)?;
    output::note(&powers.summary);
    let (rows, drops) = (powers.drops as u64, campaign.drops());
    if rows > drops {
        // Most likely they were worked out from an export of several points or schemes, whose row i is not drop i.
        return Err(Failure::bad_input(format!(
            "{file} has {rows} rows of powers, and the campaign only {drops} drops; row i is for drop i, so export one \
             scheme at one point with --where, or add --set drops={rows}"
        )));
    }
    if rows < drops {
        output::note(format!("the powers cover the first {rows} of the campaign's {drops} drops"));
    }
    if let Some(advice) = point.capacity_advice() {
        output::warn(format!("the point is over capacity: it {advice}"));
    }
    let mut networks = Networks::new(&campaign, 0, 0..rows)?;
    (networks.threads, networks.monitor) = (args.threads, progress::monitor());
    let evaluation = networks.compare(&powers.values).map_err(|error| match error {
        Error::Input { .. } => Failure::bad_input(format!("{file}: {error}")),
        error => error.into(),
    })?;
    output::summaries(evaluation.table, args.format)?;
    if evaluation.users_under_floor > 0 {
        output::warn(format!(
            "your powers leave {} of {} users under their floor, in {} of {rows} drops; a scheme that keeps the floors \
             gives up efficiency for that",
            evaluation.users_under_floor,
            powers.values.len(),
            evaluation.drops_under_floor
        ));
    }
    match evaluation.failed {
        0 => Ok(()),
        failed => Err(Failure::failed(format!("a solver gave up on {failed} drops, which count in no mean"))),
    }
}
