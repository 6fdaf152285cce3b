//! `cellfarm completions`.

use clap::CommandFactory;

use crate::cli::failure::Failure;
use crate::cli::{Cli, output};

/// Print the script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:
  mkdir -p ~/.local/share/bash-completion/completions
  cellfarm completions bash > ~/.local/share/bash-completion/completions/cellfarm")]
pub struct Args {
    /// The shell that will load it
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> Result<(), Failure> {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "cellfarm", &mut script);
    output::stdout(|out| out.write_all(&script))
}
