//! The flags of `run` and `resume`, and what both commands do around the run itself.

use std::path::PathBuf;

use cellfarm_campaign::compute::Shard;
use cellfarm_campaign::shell_quote;
use cellfarm_coordinator::launch::ssh::Host;
use cellfarm_store::StoreError;
use tracing::Level;

use super::hosting::HostingArgs;
use super::place::{conclude, counts, flag};
use crate::cli::failure::{Failure, SALVAGE};
use crate::cli::output::{self, Format};
use crate::cli::process;
use crate::cli::progress::Progress;
use crate::error::Error;
use crate::run::{Ended, Run, Slurm};

/// The most that `--threads` takes.
pub const MAX_THREADS: i64 = 4096;

#[derive(clap::Args)]
pub struct RunArgs {
    /// Threads to compute on here; 0 leaves the work to remote workers [default: all cores, or 0 with --slurm]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(0..=MAX_THREADS))]
    threads: Option<u16>,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    #[command(flatten)]
    hosting: HostingArgs,
    /// Start a worker on each of these hosts, through your own ssh. A host uses all its cores unless THREADS is given
    #[arg(long, value_name = "HOST[:THREADS],...", value_delimiter = ',')]
    ssh: Vec<Host>,
    /// Keep this many workers running as Slurm jobs. Listens on every interface unless --listen says otherwise
    #[arg(long, value_name = "JOBS", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    slurm: Option<u32>,
    /// Arguments for sbatch, such as --partition=short
    #[arg(last = true, value_name = "SBATCH_ARGS", requires = "slurm")]
    sbatch_args: Vec<String>,
}

/// A run that is about to start.
pub struct Foreground<'a> {
    args: &'a RunArgs,
    progress: Progress,
    pub run: Run,
}

impl RunArgs {
    pub fn foreground(&self, program: Option<PathBuf>) -> Foreground<'_> {
        process::log_from(Level::WARN);
        process::allow_many_workers();
        let progress = Progress::new();
        let run = Run {
            hosting: self.hosting.hosting(),
            threads: self.threads.map(usize::from),
            slurm: self.slurm.map(|jobs| Slurm::new(jobs, self.sbatch_args.clone())),
            ssh: self.ssh.clone(),
            shard: Shard::WHOLE,
            program,
            monitor: progress.monitor(),
        };
        Foreground { args: self, progress, run }
    }

    /// The `resume` command that goes on in the same way. A plain one would take every core of a login node.
    fn resume_command(&self, salvage: bool) -> String {
        let mut words = vec![String::from(if salvage { "resume --salvage" } else { "resume" })];
        words.extend(self.threads.map(|threads| flag("threads", threads.to_string())));
        words.extend(self.hosting.flags());
        let hosts: Vec<_> = self.ssh.iter().map(Host::to_string).collect();
        words.extend((!hosts.is_empty()).then(|| flag("ssh", hosts.join(","))));
        words.extend(self.slurm.map(|jobs| flag("slurm", jobs.to_string())));
        words.extend(match self.format {
            Format::Table => None,
            Format::Csv => Some(flag("format", "csv")),
            Format::Json => Some(flag("format", "json")),
        });
        let mut words = vec![self.hosting.place().command(&words.join(" "))];
        words.extend((!self.sbatch_args.is_empty()).then(|| "--".into()));
        words.extend(self.sbatch_args.iter().map(|word| shell_quote(word)));
        words.join(" ")
    }
}

impl Foreground<'_> {
    /// Calls `compute`, which signals stop from now on, and prints what came of it.
    pub fn compute(&self, compute: impl FnOnce() -> Result<Vec<Ended>, Error>) -> Result<(), Failure> {
        process::stop_on_signal(&self.run.monitor)?;
        let ended = compute();
        output::bar::clear();
        let ended = ended.map_err(|error| self.explain(error))?;
        let is_unfinished = ended.iter().any(|each| matches!(each.check(), Err(Error::Unfinished { .. })));
        match conclude(ended, self.args.format, &self.args.hosting.place()) {
            Err(Failure::Failed(message)) if is_unfinished => Err(self.with_hint(message)),
            concluded => concluded,
        }
    }

    /// Adds how to go on, where that can help.
    pub fn explain(&self, error: Error) -> Failure {
        let can_go_on = matches!(error, Error::Launch(_) | Error::Worker(_) | Error::Store(StoreError::Full { .. }));
        if let Error::Store(StoreError::Damaged { .. }) = error {
            return Failure::failed(format!("{error}. `{}` {SALVAGE}", self.args.resume_command(true)));
        }
        match Failure::from(error) {
            Failure::Interrupted => {
                let resume = self.args.resume_command(false);
                output::note(format!("interrupted, with the finished work saved. To go on: {resume}"));
                output::note(counts(&self.progress.latest()));
                Failure::Interrupted
            }
            Failure::Failed(message) if can_go_on => self.with_hint(message),
            failure => failure,
        }
    }

    fn with_hint(&self, message: String) -> Failure {
        Failure::failed(format!("{message}\nThe finished work is saved. To go on: {}", self.args.resume_command(false)))
    }
}
