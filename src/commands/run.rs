//! `cellfarm run`.

use std::path::PathBuf;

use crate::failure::Failure;
use crate::output;
use crate::session::{self, RunOptions};

/// Run a campaign, and print its table
///
/// Only what the store lacks is computed. Ctrl-C saves the finished work, and `cellfarm resume` goes on from there.
#[derive(clap::Args)]
#[command(after_help = "Example:
  cellfarm run splits.toml
  cellfarm run splits.toml --listen 0.0.0.0:7400
  cellfarm run splits.toml --slurm 8 -- --partition=short --cpus-per-task=16")]
pub struct Args {
    /// The campaign file
    file: PathBuf,
    #[command(flatten)]
    options: RunOptions,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let campaign = output::load_campaign(&args.file)?;
    args.options.check_memory(&campaign)?;
    let store = args.options.hosting.open_store()?;
    session::run_campaigns(args.options, store, &[campaign])
}
