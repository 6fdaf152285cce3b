//! The `cellfarm` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    cellfarm::cli::main(std::env::args_os(), std::env::current_exe().ok()).into()
}
