//! Finds who has a store's results at this moment: a coordinator, or the folder itself.

use std::time::{Duration, Instant};

use cellfarm_coordinator::store::{Store, StoreError};
use cellfarm_proto::Connection;

use crate::failure::Failure;
use crate::output;
use crate::session::Location;

/// A coordinator that is starting or stopping holds its store without answering, for longer the larger the store.
const COORDINATOR_PATIENCE: Duration = Duration::from_secs(30);
const SILENT_WAIT: Duration = Duration::from_secs(2);

pub enum Source {
    Local(Store),
    /// It works only on the runtime that made it.
    Remote(Connection),
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        if error.is_bad_input() { Self::bad_input(error) } else { Self::failed(error) }
    }
}

impl Source {
    /// Never creates a store, and waits its turn behind other readers.
    pub async fn open(location: &Location) -> Result<Self, Failure> {
        let start = Instant::now();
        let mut has_spoken = false;
        loop {
            let unreachable = match location.coordinator().await {
                Ok(Some(connection)) => return Ok(Self::Remote(connection)),
                Err(failure) if location.access.is_some() => return Err(failure),
                other => other.err(),
            };
            match Store::open_to_read(&location.store) {
                Ok(store) => return Ok(Self::Local(store)),
                Err(error @ StoreError::InUse { .. }) if start.elapsed() > COORDINATOR_PATIENCE => {
                    return Err(unreachable.unwrap_or_else(|| error.into()));
                }
                Err(StoreError::InUse { .. } | StoreError::Busy(_)) => {}
                Err(error) => return Err(error.into()),
            }
            if start.elapsed() > SILENT_WAIT && !std::mem::replace(&mut has_spoken, true) {
                output::note(format!("waiting for another process that is using {}", location.store.display()));
            }
            tokio::time::sleep(Duration::from_millis(25)).await;
        }
    }
}
