//! `cellfarm report`.

use std::path::PathBuf;

use crate::failure::Failure;
use crate::output;
use crate::report::{PAGE_FILE, Report};
use crate::results::Reader;
use crate::session::Location;

/// Write a page of findings and plots, with each plot also as SVG and CSV
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm report quickstart --output report")]
pub struct Args {
    /// The campaign
    name: String,
    /// The folder to write to. Files of the same names in it are replaced
    #[arg(long, short, value_name = "DIR")]
    output: PathBuf,
    /// Read what an earlier release computed for the campaign, in place of the latest results
    #[arg(long, value_name = "HEX")]
    fingerprint: Option<String>,
    #[command(flatten)]
    location: Location,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let folder = args.output.display();
    if args.output.is_file() {
        return Err(Failure::bad_input(format!("--output {folder} is a file; name a folder")));
    }
    // The store is released before the plots are drawn.
    let report = Reader::read(&args.location, &args.name, |reader| {
        if let Some(fingerprint) = &args.fingerprint {
            reader.choose_fingerprint(fingerprint)?;
        }
        Report::read(reader)
    })?;
    let written = report.write(&args.output);
    let plots = written.map_err(|error| Failure::failed(format!("cannot write the report to {folder}: {error}")))?;
    let noun = if plots == 1 { "plot" } else { "plots" };
    output::note(format!("wrote {plots} {noun}; open {}", args.output.join(PAGE_FILE).display()));
    Ok(())
}
