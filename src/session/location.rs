//! Finds the coordinator that `--store` or `--access` leads to.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use cellfarm_proto::{Access, CLIENT_ACCESS_FILE, Connection, LOCAL_ACCESS_FILE};

use crate::failure::Failure;

/// Where the campaigns are: in a store on this machine, or with a coordinator elsewhere.
#[derive(clap::Args, Clone)]
pub struct Location {
    /// The folder that holds campaigns and results
    #[arg(long, value_name = "DIR", env = "CELLFARM_STORE", default_value = "cellfarm-store")]
    pub store: PathBuf,
    /// The client-access.toml of a coordinator on another machine
    #[arg(long, value_name = "FILE")]
    pub access: Option<PathBuf>,
}

impl Location {
    /// A connection to the coordinator, or `None` if none runs on the store.
    ///
    /// A coordinator that is starting or stopping holds the store but does not answer, so ask again while it is locked.
    pub async fn coordinator(&self) -> Result<Option<Connection>, Failure> {
        if let Some(path) = &self.access {
            let access = Access::read(path).map_err(Failure::bad_input)?;
            return access.connect().await.map(Some).map_err(Failure::failed);
        }
        let running = self.store.join(LOCAL_ACCESS_FILE);
        let mut refusal = None;
        // The second file serves a store that is shared with the coordinator's machine.
        for path in [&running, &self.store.join(CLIENT_ACCESS_FILE)] {
            if !is_locked(&running) {
                return Ok(None);
            }
            let Ok(access) = Access::read(path) else { continue };
            match access.connect().await {
                Ok(connection) => return Ok(Some(connection)),
                Err(error) => refusal = Some(error),
            }
        }
        match refusal {
            Some(error) if is_locked(&running) => Err(Failure::failed(error)),
            _ => Ok(None),
        }
    }
}

fn is_locked(path: &Path) -> bool {
    File::open(path).is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

/// A runtime on the calling thread, for a command's calls.
pub fn runtime() -> Result<tokio::runtime::Runtime, Failure> {
    let built = tokio::runtime::Builder::new_current_thread().enable_all().build();
    built.map_err(|error| Failure::failed(format!("cannot start the network runtime: {error}")))
}
