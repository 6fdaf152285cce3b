//! How a command ends when it does not succeed, and the advice that only the command line can give.

use std::fmt::Display;

use cellfarm_analysis::AnalysisError;
use cellfarm_campaign::shell_quote;
use cellfarm_coordinator::launch::{self, slurm};
use cellfarm_store::StoreError;
use tonic::Code;

use crate::error::Error;

/// What `resume --salvage` does, worded to follow that command.
pub const SALVAGE: &str = "sets the damaged files aside, keeps what passes its checksums, and recomputes the rest";

/// Each kind has its own exit code.
#[derive(Debug)]
pub enum Failure {
    /// The work could not be done: exit code 1.
    Failed(String),
    /// The user must mend a file or an argument: exit code 2.
    BadInput(String),
    /// Stopped by a signal, with the work saved: exit code 130.
    Interrupted,
}

impl Failure {
    pub fn failed(message: impl Display) -> Self {
        Self::Failed(message.to_string())
    }

    pub fn bad_input(message: impl Display) -> Self {
        Self::BadInput(message.to_string())
    }
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        match error.into() {
            Error::Stopped => Self::Interrupted,
            error if error.is_bad_input() => Self::BadInput(with_advice(&error)),
            error => Self::Failed(with_advice(&error)),
        }
    }
}

/// The library's message, with the flag that was wrong before it, or the flag or command that helps after it.
fn with_advice(error: &Error) -> String {
    let advice = match error {
        Error::Condition { .. } => return format!("--where {error}"),
        Error::Fingerprint { .. } => return format!("--fingerprint {error}"),
        Error::OutputFormat { .. } | Error::NotAFolder(_) => return format!("--output {error}"),
        Error::Analysis(AnalysisError::NotSwept { .. }) => return format!("--best {error}"),
        Error::Store(StoreError::Damaged { folder, .. }) => {
            let folder = shell_quote(&folder.to_string_lossy());
            return format!("{error}. `cellfarm resume --salvage --store {folder}` {SALVAGE}");
        }
        Error::Call(status) if status.code() == Code::DataLoss => {
            return format!("{error}. Once the coordinator is stopped, `cellfarm resume --salvage` there {SALVAGE}");
        }
        Error::Store(StoreError::Missing(_)) => "name it with --store DIR, or make one with `cellfarm run FILE`",
        Error::Store(StoreError::InUse { .. }) => "use `cellfarm submit`, wait for it, or choose another --store",
        Error::Store(StoreError::NewerFormat { .. }) => "or choose another --store",
        Error::Store(StoreError::NoLocks { .. }) => "--store names that folder",
        Error::Store(StoreError::Forbidden { .. }) => {
            "ask the store's owner for that, or for a copy of client-access.toml to use with --access"
        }
        Error::Coordinator(cellfarm_coordinator::Error::Listen { .. }) => "give --listen another address or port",
        Error::Worker(cellfarm_worker::Error::Thread(_)) => "lower --threads",
        Error::Launch(launch::Error::Slurm(slurm::Error::Start { .. })) => "or leave out --slurm",
        Error::Launch(launch::Error::Slurm(error)) if error.lacks_log() => "name one that they do with --worker-access",
        Error::NoCoordinator(_) => "start one with `cellfarm serve`, or give --access for one elsewhere",
        Error::Differs => "`cellfarm verify` lists them",
        Error::OutputTooLarge { .. } => "pick fewer rows with --where, or another format",
        Error::MixedShapes { .. } => "choose among them with --where KEY=VALUE",
        _ => return error.to_string(),
    };
    format!("{error}; {advice}")
}
