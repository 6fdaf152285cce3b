//! `cellfarm run`.

use std::path::PathBuf;

use cellfarm_campaign::compute::Shard;

use crate::cli::arguments::{CampaignFile, RunArgs};
use crate::cli::failure::Failure;
use crate::run::Session;

/// Run a campaign, and print its table
///
/// Only what the store lacks is computed. Ctrl-C saves the finished work, and `cellfarm resume` goes on from there.
#[derive(clap::Args)]
#[command(after_help = "Example:
  cellfarm run splits.toml
  cellfarm run splits.toml --set drops=50
  cellfarm run splits.toml --ssh lab1,lab2:8
  cellfarm run splits.toml --shard 3/8 --store shard-3
  cellfarm run splits.toml --listen 0.0.0.0:7400
  cellfarm run splits.toml --slurm 8 -- --partition=short --cpus-per-task=16")]
pub struct Args {
    #[command(flatten)]
    campaign: CampaignFile,
    /// Compute only share I of N, counted from 1. Give each share its own --store, and `cellfarm merge` them
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    options: RunArgs,
}

pub fn run(args: Args, program: Option<PathBuf>) -> Result<(), Failure> {
    let campaign = args.campaign.load()?;
    let mut foreground = args.options.foreground(program);
    foreground.run.shard = args.shard.unwrap_or(Shard::WHOLE);
    foreground.run.check_memory(&campaign)?;
    let session = Session::open(&foreground.run).map_err(|error| foreground.explain(error))?;
    foreground.compute(|| Ok(vec![session.run(&campaign)?]))
}
