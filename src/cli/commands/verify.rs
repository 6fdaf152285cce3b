//! `cellfarm verify`.

use std::num::NonZero;

use crate::cli::arguments::Selection;
use crate::cli::failure::Failure;
use crate::cli::output;
use crate::results::{Results, Verification};

/// Solve stored drops again, and compare every bit with the store
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm verify quickstart --sample 0.1")]
pub struct Args {
    /// The share of each row's drops to solve again, evenly spread. The checksums of all are tested
    #[arg(long, value_name = "FRACTION", default_value = "1", value_parser = fraction)]
    sample: f64,
    /// Threads that solve drops [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<usize>>,
    #[command(flatten)]
    selection: Selection,
}

fn fraction(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| *share > 0.0 && *share <= 1.0)
        .ok_or("use a number above 0 and up to 1, such as 0.1")
}

pub fn run(args: Args) -> Result<(), Failure> {
    let results = Results { threads: args.threads, ..args.selection.results() };
    let Verification { stored, checked, different } = results.verify(args.sample)?;
    if different > 0 {
        return Err(Failure::failed(format!("{different} of {checked} recomputed drops differ from the store")));
    }
    output::line(format!("{checked} of {stored} stored drops recomputed, 0 differ"))
}
