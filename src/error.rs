//! Why a call of the library did not succeed.

use std::error::Error as _;
use std::io::{self, ErrorKind};
use std::path::PathBuf;

use cellfarm_analysis::AnalysisError;
use cellfarm_campaign::CampaignError;
use cellfarm_campaign::results::Fault;
use cellfarm_coordinator::launch;
use cellfarm_proto::{AccessError, ConnectError, describe};
use cellfarm_radio::{InputError, ScenarioError};
use cellfarm_store::StoreError;
use tonic::{Code, Status};

/// Why a call did not succeed. Its text names no flag of the command line, which adds that advice itself.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message says what its fields are")]
pub enum Error {
    /// [`Monitor::stop`](crate::Monitor::stop) was called. A run has saved its finished work.
    #[error("stopped before the end")]
    Stopped,

    /// A campaign or one of its files must be mended.
    #[error(transparent)]
    Campaign(#[from] CampaignError),
    /// The scheme is not defined for the scenario.
    #[error(transparent)]
    Scenario(#[from] ScenarioError),
    /// The drops or arrays that were given do not match the [`Networks`](crate::Networks).
    #[error("{0}")]
    Shape(String),
    /// The powers, pilots or links that were given for a drop do not suit it.
    #[error("drop {drop}: {source} (drops, users and APs count from 0)")]
    Input { drop: u64, source: InputError },
    /// A point needs more memory than this machine has.
    #[error("{0}")]
    TooLarge(String),
    /// The store cannot be used.
    #[error(transparent)]
    Store(StoreError),
    /// An address to listen on or to advertise is malformed.
    #[error("{0}")]
    Address(String),
    /// The coordinator cannot start.
    #[error(transparent)]
    Coordinator(cellfarm_coordinator::Error),
    /// The worker in this process gave up.
    #[error(transparent)]
    Worker(#[from] cellfarm_worker::Error),
    /// Slurm or SSH gives no workers.
    #[error(transparent)]
    Launch(#[from] launch::Error),
    /// Workers were to be started elsewhere, and the run does not know how.
    #[error("the path of the `cellfarm` command is not known, so it cannot be started on other machines")]
    NoProgram,
    /// The system refused something that is no fault of the input.
    #[error("cannot {action}: {source}")]
    System { action: &'static str, source: io::Error },

    /// A campaign has all its drops, but a solver gave up on some.
    #[error("{failed} of the {total} results of `{name}` are failed drops")]
    FailedDrops { name: String, failed: u64, total: u64 },
    /// Someone cancelled the campaign.
    #[error("`{name}` was cancelled at {done} of {total}")]
    Cancelled { name: String, done: u64, total: u64 },
    /// Some drops could not be computed. The campaign's status says why.
    #[error("`{name}` could not be finished, and stands at {done} of {total}")]
    Unfinished { name: String, done: u64, total: u64 },
    /// Someone submitted another campaign of the same name.
    #[error("another campaign has replaced `{name}`, whose results so far are kept; give it another `name`")]
    Replaced { name: String },

    /// An access file cannot be used.
    #[error(transparent)]
    Access(#[from] AccessError),
    /// The coordinator cannot be reached.
    #[error(transparent)]
    Connect(#[from] ConnectError),
    /// The call needs a running coordinator.
    #[error("no coordinator is running on the store {}", .0.display())]
    NoCoordinator(PathBuf),
    /// The coordinator refused a call, or the connection was lost.
    #[error("{}", describe(.0))]
    Call(Box<Status>),
    /// The coordinator's answer cannot be read.
    #[error("{0}")]
    Reply(String),

    /// No row could meet one of [`Results::conditions`](crate::Results::conditions).
    #[error("{condition}: {problem}")]
    Condition { condition: String, problem: String },
    /// The campaign never ran under that fingerprint.
    #[error("{given}: the campaign has run under {}", known.join(", "))]
    Fingerprint { given: String, known: Vec<String> },
    /// The results do not allow the comparison or plot that was asked for.
    #[error(transparent)]
    Analysis(#[from] AnalysisError),
    /// A network cannot even be drawn.
    #[error("cannot draw drop {drop}: {fault}")]
    Undrawn { drop: u64, fault: Fault },
    /// The store does not hold what this release computes.
    #[error("a drop solved again differs from the stored one")]
    Differs,

    /// The name of a file to write does not give a format that can hold its contents.
    #[error("{}: the extension chooses the format; end the name with {extensions}", path.display())]
    OutputFormat { path: PathBuf, extensions: &'static str },
    /// The file to write is one that a campaign was read from.
    #[error("{} is a file that the campaign `{campaign}` was read from; give the output another name", path.display())]
    OutputIsInput { path: PathBuf, campaign: String },
    /// The name of a folder to write to is taken.
    #[error("{} is a file; name a folder", .0.display())]
    NotAFolder(PathBuf),
    /// Networks of different sizes cannot share an array.
    #[error("one file holds networks of one shape, but there are {one}, and {other}")]
    MixedShapes { one: String, other: String },
    /// The rows do not fit the format.
    #[error("cannot write {}: {reason}", path.display())]
    OutputTooLarge { path: PathBuf, reason: String },
    /// A file cannot be written.
    #[error("cannot write {}: {source}", path.display())]
    Write { path: PathBuf, source: io::Error },
}

impl Error {
    /// Whether the user must mend a file or an argument. Otherwise the work itself has failed.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Campaign(_)
            | Self::Scenario(_)
            | Self::Shape(_)
            | Self::Input { .. }
            | Self::MixedShapes { .. }
            | Self::TooLarge(_)
            | Self::Address(_)
            | Self::Access(_)
            | Self::Condition { .. }
            | Self::Fingerprint { .. }
            | Self::OutputFormat { .. }
            | Self::OutputIsInput { .. }
            | Self::NotAFolder(_)
            | Self::OutputTooLarge { .. } => true,
            Self::Store(error) => error.is_bad_input(),
            Self::Launch(launch::Error::Slurm(error)) => error.is_bad_input(),
            Self::Analysis(error) => error.is_bad_input(),
            Self::Worker(error) => {
                use cellfarm_worker::Error::{Access, Connect};
                matches!(error, Access(_) | Connect(ConnectError::Malformed(_)))
            }
            Self::Call(status) => matches!(status.code(), Code::InvalidArgument | Code::NotFound),
            Self::Write { source, .. } => matches!(source.kind(), ErrorKind::InvalidInput | ErrorKind::NotFound),
            _ => false,
        }
    }

    /// Whether a coordinator went away during the call, as it does when its run ends.
    pub(crate) fn is_lost_coordinator(&self) -> bool {
        let Self::Call(status) = self else { return false };
        status.source().is_some() || matches!(status.code(), Code::Unavailable | Code::Cancelled)
    }

    pub(crate) fn is_unknown_campaign(&self) -> bool {
        match self {
            Self::Store(error) => matches!(error, StoreError::UnknownCampaign { .. }),
            Self::Call(status) => status.code() == Code::NotFound,
            _ => false,
        }
    }

    pub(crate) fn reply(problem: impl std::fmt::Display) -> Self {
        Self::Reply(problem.to_string())
    }
}

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        if error == StoreError::Stopped { Self::Stopped } else { Self::Store(error) }
    }
}

impl From<cellfarm_coordinator::Error> for Error {
    fn from(error: cellfarm_coordinator::Error) -> Self {
        match error {
            cellfarm_coordinator::Error::Store(error) => error.into(),
            error => Self::Coordinator(error),
        }
    }
}

impl From<Status> for Error {
    fn from(status: Status) -> Self {
        Self::Call(status.into())
    }
}
