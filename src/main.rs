//! The `cellfarm` command line.

mod commands;
mod failure;
mod output;
mod report;
mod results;
mod session;
mod slurm;

use std::path::PathBuf;
use std::process::ExitCode;

use cellfarm_radio::Simd;
use clap::Parser;
use nix::sys::signal::{SigSet, Signal};

use crate::failure::Failure;

const EXAMPLE: &str = "\
Example:
  cellfarm example quickstart > quickstart.toml
  cellfarm run quickstart.toml
  cellfarm report quickstart --output report

Results are kept in ./cellfarm-store, unless --store DIR or CELLFARM_STORE names another folder.
Exit codes: 0 done, 1 failed, 2 bad input, 130 interrupted.";

#[derive(Parser)]
#[command(version, about, after_help = EXAMPLE, max_term_width = 120)]
struct Cli {
    /// Lets `--store` stand before the command too. Its value reaches the command's own argument of this name.
    #[arg(long, value_name = "DIR", global = true, hide = true)]
    store: Option<PathBuf>,
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    // With the signal blocked, a write beyond `ulimit -f` fails like any other on a full disk.
    let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
    let command = Cli::parse().command;
    let (message, code) = match Simd::detect().map_err(Failure::bad_input).and_then(|_| command.run()) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Interrupted) => return ExitCode::from(130),
        Err(Failure::Failed(message)) => (message, 1),
        Err(Failure::BadInput(message)) => (message, 2),
    };
    output::error(message);
    ExitCode::from(code)
}
