//! What `run`, `resume` and `serve` need to start a coordinator.

use std::net::SocketAddr;
use std::path::PathBuf;

use super::place::{Place, flag};
use crate::hosting::Hosting;

/// Where a coordinator keeps its results, and how it is reached.
#[derive(clap::Args, Clone)]
pub struct HostingArgs {
    /// The folder that holds campaigns and results
    #[arg(long, value_name = "DIR", env = "CELLFARM_STORE", default_value = "cellfarm-store")]
    store: PathBuf,
    /// Take workers and clients at this address, such as 0.0.0.0:7400 [default: only from this machine]
    #[arg(long, value_name = "HOST:PORT", value_parser = Hosting::listen_address)]
    listen: Option<SocketAddr>,
    /// The name under which others reach this machine, for the access files [default: from --listen, or the hostname]
    #[arg(long, value_name = "HOST[:PORT]", value_parser = Hosting::advertised_host)]
    advertise: Option<String>,
    /// Keep the certificate and keys in this folder rather than in the store
    #[arg(long, value_name = "DIR")]
    keys: Option<PathBuf>,
    /// Also write the workers' access file here, such as on a volume that they share
    #[arg(long, value_name = "FILE")]
    worker_access: Option<PathBuf>,
}

impl HostingArgs {
    pub fn hosting(&self) -> Hosting {
        let Self { store, listen, advertise, keys, worker_access } = self.clone();
        Hosting { store, listen, advertise, keys, worker_access }
    }

    pub(super) fn place(&self) -> Place {
        Place { store: self.store.clone(), access: None }
    }

    /// Those that were given, but for `--store`, as a shell takes them.
    pub(super) fn flags(&self) -> impl Iterator<Item = String> {
        let flags = [
            self.listen.map(|address| flag("listen", address.to_string())),
            self.advertise.as_ref().map(|host| flag("advertise", host)),
            self.keys.as_ref().map(|folder| flag("keys", folder)),
            self.worker_access.as_ref().map(|file| flag("worker-access", file)),
        ];
        flags.into_iter().flatten()
    }
}
