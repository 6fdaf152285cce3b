//! `cellfarm solve`.

mod readable;
mod solution;

use cellfarm_campaign::MAX_DROPS;
use cellfarm_radio::{Outcome, Scheme, Solver};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use solution::Solution;

use crate::cli::arguments::OnePoint;
use crate::cli::failure::Failure;
use crate::cli::output::{self, Format};
use crate::workload::require_memory;

/// Solve one drop and show it in full, without a store
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm solve quickstart.toml --at bits=3 --drop 7 --format json")]
pub struct Args {
    #[command(flatten)]
    point: OnePoint,
    /// The scheme, which need not be one of the campaign's [default: its first]
    #[arg(long, value_parser = PossibleValuesParser::new(Scheme::NAMES).try_map(|name| name.parse::<Scheme>()))]
    scheme: Option<Scheme>,
    /// The drop, counted from 0
    #[arg(long, value_name = "I", default_value_t = 0, value_parser = clap::value_parser!(u64).range(..MAX_DROPS))]
    drop: u64,
    /// A table or CSV has a row for each user; JSON also has the gains, filters, positions and links
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let campaign = args.point.load(args.scheme)?;
    let (point, scheme) = (campaign.point(0), args.scheme.unwrap_or(campaign.schemes()[0]));
    let (drop, samples) = (args.drop, campaign.link_level_samples());
    point.scenario.supports(scheme, samples.is_some())?;
    require_memory(&campaign, &point, &[scheme], cellfarm_worker::available_memory_bytes())?;
    let (scenario, mut solver) = (campaign.scenario_at(&point, drop)?, Solver::new());
    let mut network = solver.draw(&scenario, campaign.seed(), drop)?;
    let solution = Solution::new(&mut network, &scenario, scheme, drop, samples);
    match args.format {
        Format::Json => output::line(solution.to_json(&mut network))?,
        Format::Csv => output::table(&solution.flat_table(), Format::Csv)?,
        Format::Table => solution.print(&campaign.label(&point), point.capacity_advice())?,
    }
    match solution.outcome {
        Outcome::Failed(reason) => Err(Failure::failed(format!("drop {drop} failed: {reason}"))),
        _ => Ok(()),
    }
}
