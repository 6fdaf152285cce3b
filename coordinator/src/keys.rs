//! The coordinator's certificate and keys, and the access files that are made from them.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use cellfarm_proto::{Access, CLIENT_ACCESS_FILE, KEY_HEADER, SERVER_NAME, WORKER_ACCESS_FILE};
use rand::TryRngCore;
use rcgen::{CertificateParams, KeyPair, PKCS_ECDSA_P256_SHA256};
use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;
use tonic::{Request, Status};

use crate::Error;
use crate::store::StoreError;

/// The file that holds a coordinator's [`Keys`].
pub const KEYS_FILE: &str = "keys.json";

/// What a key allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Worker,
    Client,
}

/// A coordinator's secrets. They outlive a restart, so that its access files stay valid.
#[derive(Clone, Serialize, Deserialize)]
pub struct Keys {
    certificate: String,
    private_key: String,
    worker_key: String,
    client_key: String,
    /// Signs the tickets of tasks. It never leaves the coordinator.
    ticket_key: String,
}

impl Keys {
    /// Reads the keys in `folder`, or makes them there.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        let path = folder.join(KEYS_FILE);
        match fs::read(&path) {
            // An empty file is what a power cut leaves of one that was just written.
            Ok(bytes) if !bytes.is_empty() => return serde_json::from_slice(&bytes).map_err(|_| Error::Keys { path }),
            Err(source) if source.kind() != io::ErrorKind::NotFound => return Err(Error::Read { path, source }),
            _ => {}
        }
        let made = Self::generate().and_then(|keys| Ok((serde_json::to_vec_pretty(&keys)?, keys)));
        let (bytes, keys) = made.map_err(|source| Error::Write { path: path.clone(), source })?;
        write_secret(&path, &bytes, false)?;
        Ok(keys)
    }

    fn generate() -> io::Result<Self> {
        let secret = || {
            let mut bytes = [0; 32];
            rand::rngs::OsRng.try_fill_bytes(&mut bytes).map_err(io::Error::other)?;
            io::Result::Ok(bytes.map(|byte| format!("{byte:02x}")).concat())
        };
        // P-256 is as strong as the key exchange. With rcgen's default, P-384, a handshake costs several times as much.
        let key = KeyPair::generate_for(&PKCS_ECDSA_P256_SHA256).map_err(io::Error::other)?;
        let certificate = CertificateParams::new([SERVER_NAME.to_owned()]).and_then(|params| params.self_signed(&key));
        Ok(Self {
            certificate: certificate.map_err(io::Error::other)?.pem(),
            private_key: key.serialize_pem(),
            worker_key: secret()?,
            client_key: secret()?,
            ticket_key: secret()?,
        })
    }

    /// Writes both access files into `folder`, for a coordinator that is reached at `address`.
    pub fn write_access_files(&self, folder: &Path, address: &str) -> Result<(), Error> {
        self.write_access(Role::Worker, &folder.join(WORKER_ACCESS_FILE), address)?;
        self.write_access(Role::Client, &folder.join(CLIENT_ACCESS_FILE), address)
    }

    pub(crate) fn write_access(&self, role: Role, path: &Path, address: &str) -> Result<(), Error> {
        let access = self.access(role, address);
        if Access::read(path).is_ok_and(|found| found == access) {
            return Ok(());
        }
        write_secret(path, access.to_toml().as_bytes(), false).map(drop)
    }

    pub(crate) fn access(&self, role: Role, address: &str) -> Access {
        Access::new(address, self.key(role), &self.certificate)
    }

    pub(crate) fn identity(&self) -> tonic::transport::Identity {
        tonic::transport::Identity::from_pem(&self.certificate, &self.private_key)
    }

    pub(crate) fn ticket_key(&self) -> &[u8] {
        self.ticket_key.as_bytes()
    }

    /// An interceptor that admits only calls with the key of `role`.
    pub(crate) fn require(&self, role: Role) -> impl Fn(Request<()>) -> Result<Request<()>, Status> + Clone + use<> {
        let keys = std::sync::Arc::new(self.clone());
        move |request| {
            let header = request.metadata().get(KEY_HEADER).map_or(&[][..], |value| value.as_bytes());
            let given = header.strip_prefix(b"Bearer ").unwrap_or_default();
            let is_for = |role| !given.is_empty() && bool::from(given.ct_eq(keys.key(role).as_bytes()));
            if is_for(role) {
                Ok(request)
            } else if is_for(Role::Worker) {
                Err(Status::permission_denied(format!("a worker's key cannot do this; use {CLIENT_ACCESS_FILE}")))
            } else if is_for(Role::Client) {
                Err(Status::permission_denied(format!("a client's key cannot take tasks; use {WORKER_ACCESS_FILE}")))
            } else {
                tracing::warn!(from = request.remote_addr().map(tracing::field::display), "refused a wrong key");
                Err(Status::unauthenticated("wrong key; copy the access file again from the coordinator's store"))
            }
        }
    }

    fn key(&self, role: Role) -> &str {
        match role {
            Role::Worker => &self.worker_key,
            Role::Client => &self.client_key,
        }
    }
}

/// Replaces `path` in one step with a file of mode 0600. With `lock`, it is locked until the result is dropped.
pub(crate) fn write_secret(path: &Path, contents: &[u8], lock: bool) -> Result<File, Error> {
    let write = || {
        let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(contents)?;
        if lock {
            file.as_file().lock()?;
        }
        io::Result::Ok(file.persist(path)?)
    };
    write().map_err(|source| match StoreError::io(path, &source) {
        full @ StoreError::Full { .. } => full.into(),
        _ => Error::Write { path: path.into(), source },
    })
}
