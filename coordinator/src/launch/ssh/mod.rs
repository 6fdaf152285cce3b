//! Keeps a worker running on each of a few hosts, through the user's own `ssh`.
//!
//! Each worker reaches the coordinator through a reverse tunnel, so nothing listens beyond loopback on either side. It
//! gets its key on standard input, and leaves when that closes.

mod attempt;
mod host;
mod script;

use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinSet;
use tokio::time::timeout;

use self::attempt::Ended;
pub use self::host::{Host, HostError};
use self::script::Binary;
use super::contact::{Contact, Notice};

/// A host that has never had a worker is given up after so many tries, which stays under what servers ban for.
const FIRST_TRIES: u32 = 3;
/// One that has had a worker may be rebooting. This many tries take about ten minutes.
const LATER_TRIES: u32 = 25;
/// The wait before a try. It doubles with each failure in a row.
const SHORTEST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// How often a launcher with no host left looks whether anybody else still computes.
const LOOK_AROUND: Duration = Duration::from_secs(1);

/// Hosts that each run one worker.
#[derive(Clone, Debug)]
pub struct Hosts {
    hosts: Vec<Host>,
    binary: Option<PathBuf>,
}

/// Why there are no workers through SSH.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no `ssh` on this machine.
    #[error("cannot run ssh: {0}; install an OpenSSH client, and put it on the PATH")]
    Start(#[source] io::Error),
    /// The program to copy cannot be read.
    #[error("cannot read {} to copy it to the hosts: {source}", path.display())]
    Binary {
        /// The program.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// Every host has failed, and no other worker is connected.
    #[error("no worker is left, as every host has failed:\n  {}", .0.join("\n  "))]
    NoHostLeft(Vec<String>),
}

impl Hosts {
    /// `binary` is copied to the hosts that lack it. Without it, or where it cannot run, a host's own `cellfarm` runs.
    pub fn new(hosts: Vec<Host>, binary: Option<PathBuf>) -> Self {
        Self { hosts, binary }
    }

    pub(super) async fn keep_running(self, contact: Contact) -> Result<(), Error> {
        let read = |path: PathBuf| Binary::read(&path).map_err(|source| Error::Binary { path, source });
        let binary = tokio::task::spawn_blocking(move || self.binary.map(read).transpose()).await;
        let binary = Arc::new(binary.unwrap_or(Ok(None))?);
        let mut tending = JoinSet::new();
        for host in self.hosts {
            let (binary, contact) = (binary.clone(), contact.clone());
            tending.spawn(async move { tend(&host, (*binary).as_ref(), &contact).await });
        }
        let failures = tending.join_all().await.into_iter().collect::<Result<Vec<_>, _>>()?;
        while timeout(LOOK_AROUND, contact.stopped()).await.is_err() {
            if contact.attendance().connected == 0 {
                return Err(Error::NoHostLeft(failures.into_iter().flatten().collect()));
            }
        }
        Ok(())
    }
}

/// Starts a host's worker again and again. It returns why the host was given up, or nothing when it is told to stop.
async fn tend(host: &Host, binary: Option<&Binary>, contact: &Contact) -> Result<Option<String>, Error> {
    let (mut failures, mut tries, mut pause) = (0, FIRST_TRIES, Duration::ZERO);
    while timeout(pause, contact.stopped()).await.is_err() {
        let ended = match attempt::run(host, binary, contact).await {
            Ok(ended) => ended,
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::PermissionDenied) => {
                return Err(Error::Start(error));
            }
            Err(error) => Ended::Failed(format!("cannot run ssh: {error}")),
        };
        if timeout(Duration::ZERO, contact.stopped()).await.is_ok() {
            break;
        }
        let is_final = matches!(ended, Ended::Unfit(_));
        if let Ended::Failed(reason) | Ended::Unfit(reason) = ended {
            failures += 1;
            if failures == 1 {
                contact.notify(Notice::HostFailed { host: host.destination(), reason: reason.clone() });
            }
            if is_final || failures == tries {
                tracing::info!(host = host.destination(), reason, "gave up on a host");
                return Ok(Some(format!("{}: {reason}", host.destination())));
            }
        } else {
            tracing::info!(host = host.destination(), "starting a lost worker again");
            (failures, tries) = (0, LATER_TRIES);
        }
        pause = LONGEST_PAUSE.min(SHORTEST_PAUSE * (1 << failures));
    }
    Ok(None)
}
