//! A file for each command, with its arguments and its help.

pub mod cancel;
pub mod check;
pub mod completions;
pub mod example;
pub mod export;
pub mod query;
pub mod report;
pub mod resume;
pub mod run;
pub mod serve;
pub mod solve;
pub mod status;
pub mod submit;
pub mod verify;
pub mod worker;

#[derive(clap::Subcommand)]
pub enum Command {
    Example(example::Args),
    Check(check::Args),
    Run(run::Args),
    Resume(resume::Args),
    Status(status::Args),
    Query(query::Args),
    Report(report::Args),
    Export(export::Args),
    Solve(solve::Args),
    Serve(serve::Args),
    Worker(worker::Args),
    Submit(submit::Args),
    Cancel(cancel::Args),
    Verify(verify::Args),
    Completions(completions::Args),
}

impl Command {
    pub fn run(self) -> Result<(), crate::failure::Failure> {
        match self {
            Self::Example(args) => example::run(args),
            Self::Check(args) => check::run(args),
            Self::Run(args) => run::run(args),
            Self::Resume(args) => resume::run(args),
            Self::Status(args) => status::run(args),
            Self::Query(args) => query::run(args),
            Self::Report(args) => report::run(args),
            Self::Export(args) => export::run(args),
            Self::Solve(args) => solve::run(args),
            Self::Serve(args) => serve::run(args),
            Self::Worker(args) => worker::run(args),
            Self::Submit(args) => submit::run(args),
            Self::Cancel(args) => cancel::run(args),
            Self::Verify(args) => verify::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}
