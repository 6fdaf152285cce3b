//! What `run`, `resume` and `serve` need to start a coordinator.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use cellfarm_coordinator::store::Store;
use cellfarm_coordinator::{Coordinator, Error, Options};
use nix::sys::resource::{Resource, getrlimit, setrlimit};

use super::Location;
use crate::failure::Failure;
use crate::output;

/// Where a coordinator keeps its results, and how it is reached.
#[derive(clap::Args)]
pub struct Hosting {
    /// The folder that holds campaigns and results
    #[arg(long, value_name = "DIR", env = "CELLFARM_STORE", default_value = "cellfarm-store")]
    pub store: PathBuf,
    /// Take workers and clients at this address, such as 0.0.0.0:7400 [default: only from this machine]
    #[arg(long, value_name = "HOST:PORT", value_parser = listen_address)]
    pub listen: Option<SocketAddr>,
    /// The name under which others reach this machine, for the access files [default: from --listen, or the hostname]
    #[arg(long, value_name = "HOST[:PORT]", value_parser = advertised_host)]
    pub advertise: Option<String>,
    /// Keep the certificate and keys in this folder rather than in the store
    #[arg(long, value_name = "DIR")]
    pub keys: Option<PathBuf>,
    /// Also write the workers' access file here, such as on a volume that they share
    #[arg(long, value_name = "FILE")]
    pub worker_access: Option<PathBuf>,
}

impl Hosting {
    /// Opens the store, and creates it if need be.
    pub fn open_store(&self) -> Result<Store, Failure> {
        let store = Store::open(&self.store).map_err(failure)?;
        store.warnings().iter().for_each(output::warn);
        Ok(store)
    }

    /// Call it inside a runtime.
    pub fn start(&self, store: &Store) -> Result<Coordinator, Failure> {
        let mut options = Options::default();
        options.listen = self.listen.unwrap_or(options.listen);
        options.advertise.clone_from(&self.advertise);
        options.keys.clone_from(&self.keys);
        options.worker_access.clone_from(&self.worker_access);
        // Each worker takes a file descriptor, and the usual soft limit is 1,024.
        if let Ok((_, hard)) = getrlimit(Resource::RLIMIT_NOFILE) {
            let _ = setrlimit(Resource::RLIMIT_NOFILE, hard, hard);
        }
        Coordinator::start(store.clone(), &self.store, &options).map_err(failure)
    }

    /// A command line on the same store.
    pub fn command(&self, arguments: &str) -> String {
        Location { store: self.store.clone(), access: None }.command(arguments)
    }
}

/// An error of the coordinator or its store, as the end of a command.
pub fn failure(error: impl Into<Error>) -> Failure {
    match error.into() {
        Error::Store(error) if error.is_bad_input() => Failure::bad_input(error),
        error => Failure::failed(error),
    }
}

fn listen_address(text: &str) -> Result<SocketAddr, String> {
    let advice = |why: String| format!("{why}; use HOST:PORT, such as 0.0.0.0:7400 for every interface");
    let addresses = text.to_socket_addrs().map_err(|error| advice(error.to_string()))?;
    addresses.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| advice("the host has no address".into()))
}

fn advertised_host(text: &str) -> Result<String, &'static str> {
    let is_host =
        !text.is_empty() && text.chars().all(|letter| letter.is_ascii_alphanumeric() || ".-_:[]".contains(letter));
    if is_host { Ok(text.into()) } else { Err("use a host's name or IP address, with or without :PORT") }
}
