//! `cellfarm resume`.

use std::path::PathBuf;

use crate::cli::arguments::RunArgs;
use crate::cli::failure::Failure;
use crate::cli::output::{self, Format};
use crate::run::Session;

/// Finish the unfinished campaigns of a store
///
/// It needs neither the campaign files nor their gains files. A cancelled campaign is resumed only by name.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cellfarm resume\n  cellfarm resume splits --threads 4\n  cellfarm resume --salvage"
)]
pub struct Args {
    /// The campaign [default: all that are unfinished]
    name: Option<String>,
    /// If the store is damaged, set it aside, keep what passes its checksums, and compute the rest again
    #[arg(long)]
    salvage: bool,
    #[command(flatten)]
    options: RunArgs,
}

pub fn run(args: Args, program: Option<PathBuf>) -> Result<(), Failure> {
    let foreground = args.options.foreground(program);
    let session = Session::open_existing(&foreground.run, args.salvage).map_err(|error| foreground.explain(error))?;
    let names = match args.name {
        Some(name) => vec![name],
        None => session.unfinished().map_err(|error| foreground.explain(error))?,
    };
    if names.is_empty() {
        output::note("no campaign is unfinished");
    }
    if names.len() > 1 && args.options.format != Format::Table {
        return Err(Failure::BadInput(format!(
            "CSV and JSON hold one campaign, and several are unfinished ({}); name one, or leave out --format",
            names.join(", ")
        )));
    }
    foreground.compute(|| session.resume(&names))
}
