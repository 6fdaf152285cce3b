//! A file for each command, with its arguments and its help.

mod cancel;
mod check;
mod completions;
mod evaluate;
mod example;
mod export;
mod merge;
mod query;
mod remove;
mod report;
mod resume;
mod run;
mod serve;
mod solve;
mod status;
mod submit;
mod verify;
mod worker;

use std::path::PathBuf;

use super::failure::Failure;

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
    Evaluate(evaluate::Args),
    Serve(serve::Args),
    Worker(worker::Args),
    Submit(submit::Args),
    Cancel(cancel::Args),
    Verify(verify::Args),
    Merge(merge::Args),
    Remove(remove::Args),
    Completions(completions::Args),
}

impl Command {
    pub fn run(self, program: Option<PathBuf>) -> Result<(), Failure> {
        match self {
            Self::Example(args) => example::run(args),
            Self::Check(args) => check::run(args),
            Self::Run(args) => run::run(args, program),
            Self::Resume(args) => resume::run(args, program),
            Self::Status(args) => status::run(args),
            Self::Query(args) => query::run(args),
            Self::Report(args) => report::run(args),
            Self::Export(args) => export::run(args),
            Self::Solve(args) => solve::run(args),
            Self::Evaluate(args) => evaluate::run(args),
            Self::Serve(args) => serve::run(args),
            Self::Worker(args) => worker::run(args),
            Self::Submit(args) => submit::run(args),
            Self::Cancel(args) => cancel::run(args),
            Self::Verify(args) => verify::run(args),
            Self::Merge(args) => merge::run(args),
            Self::Remove(args) => remove::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}
