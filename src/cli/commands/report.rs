//! `cellfarm report`.

use std::path::PathBuf;

use cellfarm_analysis::{Columns, PAGE_FILE, PlotFormat, ReportOptions};

use crate::cli::arguments::RowArgs;
use crate::cli::failure::Failure;
use crate::cli::output;

/// Write a page of findings and plots, with each plot also as PDF, SVG and CSV
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cellfarm report quickstart --output report
  cellfarm report quickstart --plot ee-vs-bits --output ee.pdf")]
pub struct Args {
    /// The campaign, by its name or its file. Several are compared with each other
    #[arg(required = true, value_name = "NAME")]
    names: Vec<String>,
    /// The folder to write to, in which files of the same names are replaced. With --plot, a .pdf or .svg file
    #[arg(long, short, value_name = "PATH")]
    output: PathBuf,
    /// Write only this plot, such as ee-vs-bits or network
    #[arg(long, value_name = "NAME")]
    plot: Option<String>,
    /// Draw each plot as wide as this many columns of an IEEE paper [default: 2 for several panels, otherwise 1]
    #[arg(long, value_name = "1|2", value_parser = clap::value_parser!(u8).range(1..=2))]
    columns: Option<u8>,
    /// Do not simulate symbols to check the best point, which takes up to about ten seconds
    #[arg(long)]
    no_self_check: bool,
    #[command(flatten)]
    rows: RowArgs,
}

pub fn run(mut args: Args) -> Result<(), Failure> {
    let mut options = ReportOptions::default();
    options.self_check = !args.no_self_check;
    options.width = args.columns.map(|columns| if columns == 1 { Columns::One } else { Columns::Two });
    let (results, path) = (args.rows.of(args.names.remove(0)), args.output.display());
    if let Some(plot) = &args.plot {
        results.plot(&args.names, plot, &args.output, &options)?;
        output::note(format!("wrote {path}"));
        return Ok(());
    }
    if PlotFormat::of_file(&args.output).is_some() {
        output::warn(format!("{path} is taken as a folder for the whole report; for one figure, add --plot NAME"));
    }
    let plots = results.report_with(&args.names, &args.output, &options)?;
    let noun = if plots == 1 { "plot" } else { "plots" };
    output::note(format!("wrote {plots} {noun}; open {}", args.output.join(PAGE_FILE).display()));
    Ok(())
}
