//! The `cellfarm` command line.

mod commands;
mod failure;

use std::process::ExitCode;

use clap::Parser;

use crate::failure::Failure;

#[derive(Parser)]
#[command(version, about)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    let (message, code) = match Cli::parse().command.run() {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Interrupted) => return ExitCode::from(130),
        Err(Failure::Failed(message)) => (message, 1),
        Err(Failure::BadInput(message)) => (message, 2),
    };
    eprintln!("error: {message}");
    ExitCode::from(code)
}
