//! Access files: where a coordinator listens, how to recognize it, and the key that it accepts.

use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use serde::{Deserialize, Serialize};

/// The file that lets a process compute tasks, and nothing else.
pub const WORKER_ACCESS_FILE: &str = "worker-access.toml";
/// The file that lets a process submit, cancel and query campaigns.
pub const CLIENT_ACCESS_FILE: &str = "client-access.toml";
/// A client's access from the coordinator's own machine. The coordinator keeps this file locked while it runs.
pub const LOCAL_ACCESS_FILE: &str = "running.toml";

/// The contents of an access file.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Access {
    /// `HOST:PORT` of the coordinator.
    pub address: String,
    /// The secret that is sent with each call.
    pub key: String,
    /// The coordinator's certificate in PEM form. No other is trusted.
    pub certificate: String,
}

/// Why an access file could not be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AccessError {
    /// It could not be read.
    #[error("cannot read the access file {}: {source}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: io::Error,
    },
    /// It is not an access file. The message never quotes the file, which may hold a secret.
    #[error("{} is not an access file, with `address`, `key` and `certificate`; copy it again from the coordinator's store", path.display())]
    Malformed {
        /// The file.
        path: PathBuf,
    },
}

impl Access {
    /// Access to the coordinator at `address`.
    pub fn new(address: impl Into<String>, key: impl Into<String>, certificate: impl Into<String>) -> Self {
        Self { address: address.into(), key: key.into(), certificate: certificate.into() }
    }

    /// Reads an access file.
    pub fn read(path: &Path) -> Result<Self, AccessError> {
        let bytes = fs::read(path).map_err(|source| AccessError::Read { path: path.into(), source })?;
        let text = String::from_utf8_lossy(&bytes);
        toml::from_str(text.trim_start_matches('\u{feff}')).map_err(|_| AccessError::Malformed { path: path.into() })
    }

    /// The text of its file.
    pub fn to_toml(&self) -> String {
        let fields = toml::to_string(self).unwrap_or_default();
        format!("# Access to a cellfarm coordinator. Keep this file secret.\n{fields}")
    }
}

impl fmt::Debug for Access {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Access").field("address", &self.address).finish_non_exhaustive()
    }
}
