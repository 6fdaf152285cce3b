//! `cellfarm example`.

use clap::builder::PossibleValuesParser;

use crate::cli::failure::Failure;
use crate::cli::output;

macro_rules! examples {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../../../examples/", $name, ".toml")))),*] };
}

/// Each name with its file, whose first line describes it.
const EXAMPLES: &[(&str, &str)] = examples!("quickstart" "figure1" "figure2" "figure3" "figure4" "backhaul" "link-level" "baselines" "receivers" "clusters" "book" "design");

/// List the built-in campaign files, or print one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm example quickstart > quickstart.toml")]
pub struct Args {
    /// The example to print
    #[arg(value_parser = PossibleValuesParser::new(EXAMPLES.iter().map(|(name, _)| *name)))]
    name: Option<String>,
}

pub fn run(args: Args) -> Result<(), Failure> {
    output::stdout(|out| match EXAMPLES.iter().find(|(name, _)| Some(*name) == args.name.as_deref()) {
        Some((_, text)) => out.write_all(text.as_bytes()),
        None => EXAMPLES.iter().try_for_each(|(name, text)| {
            writeln!(out, "{name:10}  {}", text.lines().next().unwrap_or("").trim_start_matches("# "))
        }),
    })
}
