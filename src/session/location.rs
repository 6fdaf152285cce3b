//! Finds the coordinator that `--store` or `--access` leads to.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

use cellfarm_proto::v1::control_client::ControlClient;
use cellfarm_proto::{Access, CLIENT_ACCESS_FILE, Connection, LOCAL_ACCESS_FILE, describe};
use tonic::{Code, Status};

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
        let mut error_seen = None;
        // The second file serves a store that is shared with the coordinator's machine.
        for path in [&running, &self.store.join(CLIENT_ACCESS_FILE)] {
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
            Some(error) if is_locked(&running) => Err(Failure::failed(error)),
            _ => Ok(None),
        }
    }

    /// A command line that leads to the same place.
    pub fn command(&self, arguments: &str) -> String {
        let quoted = |path: &Path| cellfarm_campaign::shell_quote(&path.to_string_lossy());
        let default = std::env::var_os("CELLFARM_STORE").unwrap_or_else(|| "cellfarm-store".into());
        match &self.access {
            Some(access) => format!("cellfarm {arguments} --access {}", quoted(access)),
            None if self.store == Path::new(&default) => format!("cellfarm {arguments}"),
            None => format!("cellfarm {arguments} --store {}", quoted(&self.store)),
        }
    }

    /// A client of the coordinator, for a command that cannot do without one.
    pub async fn control(&self) -> Result<ControlClient<Connection>, Failure> {
        // One that was started a moment ago may not be up yet.
        for _ in 0..20 {
            if let Some(connection) = self.coordinator().await? {
                return Ok(ControlClient::new(connection));
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        Err(Failure::failed(format!(
            "no coordinator is running on the store {}; start one with `cellfarm serve`, or give --access for one elsewhere",
            self.store.display()
        )))
    }
}

fn is_locked(path: &Path) -> bool {
    File::open(path).is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

/// A failed call, as the end of a command.
pub fn refusal(status: Status) -> Failure {
    match status.code() {
        Code::InvalidArgument | Code::NotFound => Failure::BadInput(describe(&status)),
        _ => Failure::Failed(describe(&status)),
    }
}
