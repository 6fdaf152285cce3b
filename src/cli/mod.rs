//! The command line: arguments, progress, tables for a terminal, and all that concerns the whole process.

mod arguments;
mod commands;
mod failure;
mod output;
mod process;
mod progress;

use std::ffi::OsString;
use std::path::PathBuf;

use cellfarm_radio::Simd;
use clap::Parser;
use failure::Failure;

const EXAMPLE: &str = "\
Example:
  cellfarm example quickstart > quickstart.toml
  cellfarm run quickstart.toml
  cellfarm report quickstart --output report

Results are kept in ./cellfarm-store, unless --store DIR or CELLFARM_STORE names another folder.
Exit codes: 0 done, 1 failed, 2 bad input, 130 interrupted.";

#[derive(Parser)]
#[command(name = "cellfarm", bin_name = "cellfarm", version, about, after_help = EXAMPLE, max_term_width = 120)]
struct Cli {
    /// Lets `--store` stand before the command too. Its value reaches the command's own argument of this name.
    #[arg(long, value_name = "DIR", global = true, hide = true)]
    store: Option<PathBuf>,
    #[command(subcommand)]
    command: commands::Command,
}

/// Runs the `cellfarm` command, and returns its exit code.
///
/// `arguments` start with the program's name. `program` says how to start the command again, for workers on other
/// machines. This takes over the process, with its signals, log, panic hook and limits, so exit when it returns.
pub fn main(arguments: impl IntoIterator<Item = OsString>, program: Option<PathBuf>) -> u8 {
    process::prepare();
    let command = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli.command,
        Err(refusal) => {
            let _ = refusal.print();
            return if refusal.use_stderr() { 2 } else { 0 };
        }
    };
    let ended = Simd::detect().map_err(Failure::bad_input).and_then(|_| command.run(program));
    output::bar::clear();
    let (message, code) = match ended {
        Ok(()) => return 0,
        Err(Failure::Interrupted) => return 130,
        Err(Failure::Failed(message)) => (message, 1),
        Err(Failure::BadInput(message)) => (message, 2),
    };
    output::error(message);
    code
}
