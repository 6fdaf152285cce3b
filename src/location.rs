//! Finds who has the results at this moment: a coordinator, or the store's folder itself.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use cellfarm_proto::v1::control_client::ControlClient;
use cellfarm_proto::v1::{FarmStatus, StatusRequest};
use cellfarm_proto::{Access, CLIENT_ACCESS_FILE, Connection, LOCAL_ACCESS_FILE};
use cellfarm_store::{Store, StoreError, check_readable};

use crate::error::Error;
use crate::monitor::Monitor;
use crate::runtime::Runtime;

/// A coordinator that is starting or stopping holds its store without answering, for longer the larger the store.
const COORDINATOR_PATIENCE: Duration = Duration::from_secs(30);
const SILENT_WAIT: Duration = Duration::from_secs(2);

/// Where campaigns and their results are.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// The folder of a store. While a coordinator runs on it, calls go through that.
    Store(PathBuf),
    /// The `client-access.toml` of a coordinator, which may be on another machine.
    Access(PathBuf),
}

/// Who has the results.
pub(crate) enum Holder {
    Store(Store),
    /// It works only on the runtime that made it.
    Coordinator(Connection),
}

impl Location {
    /// The store in this folder.
    pub fn store(folder: impl Into<PathBuf>) -> Self {
        Self::Store(folder.into())
    }

    /// The coordinator that this access file leads to.
    pub fn access(file: impl Into<PathBuf>) -> Self {
        Self::Access(file.into())
    }

    /// The campaigns and the workers, and whether a running coordinator gave them.
    pub fn status(&self, monitor: &Monitor) -> Result<(FarmStatus, bool), Error> {
        let runtime = Runtime::on_this_thread()?;
        let mut may_retry = true;
        loop {
            let connection = match runtime.block_on(self.holder(monitor))? {
                Holder::Coordinator(connection) => connection,
                Holder::Store(store) => {
                    let campaigns = cellfarm_coordinator::stored_statuses(&store)?;
                    return Ok((FarmStatus { campaigns, workers: Vec::new() }, false));
                }
            };
            match runtime.block_on(ControlClient::new(connection).get_status(StatusRequest {})).map_err(Error::from) {
                // The run may have ended just now, and left the store to be read.
                Err(error) if error.is_lost_coordinator() && std::mem::take(&mut may_retry) => {}
                answer => return Ok((answer?.into_inner(), true)),
            }
        }
    }

    /// Never creates a store, and waits its turn behind other readers.
    pub(crate) async fn holder(&self, monitor: &Monitor) -> Result<Holder, Error> {
        let folder = match self {
            Self::Store(folder) => folder,
            Self::Access(file) => return Ok(Holder::Coordinator(Access::read(file)?.connect().await?)),
        };
        let (start, mut has_spoken) = (Instant::now(), false);
        loop {
            let unreachable = match coordinator_of(folder).await {
                Ok(Some(connection)) => return Ok(Holder::Coordinator(connection)),
                other => other.err(),
            };
            let is_barred = matches!(unreachable, Some(Error::Store(StoreError::Forbidden { .. })));
            match Store::open_to_read(folder) {
                Ok(store) => return Ok(Holder::Store(store)),
                Err(error @ StoreError::InUse { .. }) if is_barred || start.elapsed() > COORDINATOR_PATIENCE => {
                    return Err(unreachable.unwrap_or(error.into()));
                }
                Err(StoreError::InUse { .. } | StoreError::Busy(_)) => monitor.go_on()?,
                Err(error) => return Err(error.into()),
            }
            if start.elapsed() > SILENT_WAIT && !std::mem::replace(&mut has_spoken, true) {
                monitor.note(format!("waiting for another process that is using {}", folder.display()));
            }
            tokio::time::sleep(Duration::from_millis(25)).await;
        }
    }

    /// A connection to the coordinator, for a call that cannot do without one.
    pub(crate) async fn coordinator(&self) -> Result<Connection, Error> {
        let folder = match self {
            Self::Store(folder) => folder,
            Self::Access(file) => return Ok(Access::read(file)?.connect().await?),
        };
        // One that was started a moment ago may not be up yet.
        for _ in 0..20 {
            if let Some(connection) = coordinator_of(folder).await? {
                return Ok(connection);
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        Err(Error::NoCoordinator(folder.clone()))
    }
}

/// A connection to the coordinator that runs on a store, or `None` if none answers for it yet.
async fn coordinator_of(folder: &Path) -> Result<Option<Connection>, Error> {
    let running = folder.join(LOCAL_ACCESS_FILE);
    let for_clients = folder.join(CLIENT_ACCESS_FILE);
    // Only its owner may read this file. A colleague cannot even see its lock, but may have been given the other one.
    if let Err(forbidden) = check_readable(&running) {
        let access = Access::read(&for_clients).map_err(|_| forbidden)?;
        return Ok(Some(access.connect().await?));
    }
    let mut error_seen = None;
    // The second file serves a store that is shared with the coordinator's machine.
    for path in [&running, &for_clients] {
        if !is_locked(&running) {
            return Ok(None);
        }
        let Ok(access) = Access::read(path) else { continue };
        match access.connect().await {
            Ok(connection) => return Ok(Some(connection)),
            Err(error) => error_seen = Some(error),
        }
    }
    match error_seen {
        Some(error) if is_locked(&running) => Err(error.into()),
        _ => Ok(None),
    }
}

fn is_locked(path: &Path) -> bool {
    File::open(path).is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}
