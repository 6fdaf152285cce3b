//! What can go wrong with Slurm, in its own words where it has any.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

const TAIL_BYTES: u64 = 4096;
const TAIL_LINES: usize = 5;

/// Why there are no workers from Slurm.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument for `sbatch` would keep it from queueing a worker and returning.
    #[error("sbatch cannot start workers with `{0}`; leave it out")]
    Argument(String),
    /// A path cannot be written into a batch script.
    #[error("Slurm cannot take the path {0:?}; use one in UTF-8, without backslashes or control characters")]
    Path(PathBuf),
    /// The folder for the jobs' logs cannot be made.
    #[error("cannot make the folder {} for the logs of Slurm jobs: {source}", path.display())]
    LogFolder {
        /// The folder.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// One of Slurm's commands is not on this machine.
    #[error("cannot run {program}: {source}; Slurm's commands must be on the PATH, as on a login node")]
    Start {
        /// The command.
        program: &'static str,
        /// The system's reason.
        source: io::Error,
    },
    /// One of Slurm's commands failed.
    #[error("{program} failed: {message}")]
    Command {
        /// The command.
        program: &'static str,
        /// What it printed.
        message: String,
    },
    /// Slurm takes no more jobs for the moment, as its queue or the user's share of it is full.
    #[error("Slurm takes no more jobs for now: {0}")]
    Full(String),
    /// A job ended for a reason of its own.
    #[error("Slurm job {id} ended as {state}{}", describe_log(log, log_tail.as_deref()))]
    Job {
        /// Slurm's number for it.
        id: u64,
        /// Its last state, with Slurm's reason.
        state: String,
        /// Where its log should be.
        log: PathBuf,
        /// The last lines of that, if it exists.
        log_tail: Option<String>,
    },
    /// No job is left, and new ones keep failing.
    #[error("giving up after {failures} failures in a row: {last}")]
    GaveUp {
        /// How many.
        failures: u32,
        /// The last of them.
        last: Box<Error>,
    },
    /// Jobs are left in the queue.
    #[error("{cause}\nThe jobs end by themselves once they have run idle. To end them now: scancel {jobs}")]
    NotCancelled {
        /// The arguments that name them to `scancel`.
        jobs: String,
        /// What `scancel` said.
        cause: Box<Error>,
    },
}

impl Error {
    /// Whether the user must mend an argument.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Argument(_) | Self::Path(_))
    }

    /// Whether a job failed without leaving a log, as it does when its node cannot see the workers' access file.
    pub fn lacks_log(&self) -> bool {
        match self {
            Self::GaveUp { last, .. } => last.lacks_log(),
            _ => matches!(self, Self::Job { log_tail: None, .. }),
        }
    }

    pub(super) fn of_job(id: u64, state: String, log: PathBuf) -> Self {
        Self::Job { id, state, log_tail: tail(&log).ok(), log }
    }
}

fn tail(path: &Path) -> io::Result<String> {
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(TAIL_BYTES)))?;
    let mut bytes = Vec::new();
    file.take(TAIL_BYTES).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let lines: Vec<_> = text.lines().collect();
    Ok(lines[lines.len().saturating_sub(TAIL_LINES)..].join("\n  "))
}

fn describe_log(path: &Path, tail: Option<&str>) -> String {
    let path = path.display();
    match tail {
        Some("") => format!(", and its log {path} is empty"),
        Some(tail) => format!(", and its log {path} ends:\n  {tail}"),
        None => format!(", and left no log at {path}; perhaps the nodes do not share that folder"),
    }
}
