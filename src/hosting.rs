//! Starts a coordinator on a store.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use cellfarm_campaign::Campaign;
use cellfarm_campaign::compute::Shard;
use cellfarm_coordinator::{Coordinator, Options};
use cellfarm_proto::WORKER_ACCESS_FILE;
use cellfarm_store::{CampaignState, Store};

use crate::error::Error;
use crate::monitor::Monitor;
use crate::output_file::InputFiles;
use crate::runtime::Runtime;

/// Where a coordinator keeps its results, and how it is reached.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hosting {
    /// The folder that holds campaigns and results. It is made if need be.
    pub store: PathBuf,
    /// Where to take workers and clients. By default they can only come from this machine.
    pub listen: Option<SocketAddr>,
    /// The `HOST` or `HOST:PORT` under which others reach this machine, for the access files.
    pub advertise: Option<String>,
    /// The folder of the certificate and keys, in place of the store.
    pub keys: Option<PathBuf>,
    /// A file or folder where the workers' access file is written too.
    pub worker_access: Option<PathBuf>,
}

impl Hosting {
    /// A coordinator on `store` that only this machine can reach.
    pub fn new(store: impl Into<PathBuf>) -> Self {
        Self { store: store.into(), listen: None, advertise: None, keys: None, worker_access: None }
    }

    /// Reads `HOST:PORT` for [`Self::listen`]. Of a name with several addresses it takes one of IPv4.
    pub fn listen_address(text: &str) -> Result<SocketAddr, Error> {
        let refuse = |why| Error::Address(format!("{why}; use HOST:PORT, such as 0.0.0.0:7400 for every interface"));
        let addresses = text.to_socket_addrs().map_err(|error| refuse(error.to_string()))?;
        addresses.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| refuse("the host has no address".into()))
    }

    /// Checks a value for [`Self::advertise`].
    pub fn advertised_host(text: &str) -> Result<String, Error> {
        let is_host =
            !text.is_empty() && text.chars().all(|letter| letter.is_ascii_alphanumeric() || ".-_:[]".contains(letter));
        let refusal = || Error::Address("use a host's name or IP address, with or without :PORT".into());
        is_host.then(|| text.into()).ok_or_else(refusal)
    }

    /// Runs a coordinator until `monitor` is stopped, which here is no error. It goes on with the store's unfinished
    /// campaigns, takes others from a [`Client`](crate::Client), and leaves all computing to workers.
    pub fn serve(&self, monitor: &Monitor) -> Result<(), Error> {
        let store = self.open_store(monitor)?;
        let served = Runtime::for_many_workers()?.block_on(async {
            let coordinator = self.start(&store, &[])?;
            let ended = self.keep_serving(&coordinator, &store, monitor).await;
            ended.and(coordinator.finish().await.map_err(Error::from))
        });
        served.and(store.close().map_err(Error::from))
    }

    async fn keep_serving(&self, coordinator: &Coordinator, store: &Store, monitor: &Monitor) -> Result<(), Error> {
        let (address, worker_access) = (coordinator.bound(), self.store.join(WORKER_ACCESS_FILE));
        tracing::info!(%address, advertised = coordinator.advertised(), ?worker_access, "listening");
        for stored in store.campaigns()?.iter().filter(|stored| stored.state == CampaignState::Unfinished) {
            let submitted = coordinator.submit_shard(store.load(stored)?, stored.shard.unwrap_or(Shard::WHOLE))?;
            submitted.notices.iter().for_each(|notice| tracing::warn!("{notice}"));
        }
        tokio::select! {
            error = coordinator.failure() => Err(error.into()),
            () = monitor.stopped() => {
                tracing::info!("stopping; unfinished campaigns go on at the next start");
                Ok(())
            }
        }
    }

    pub(crate) fn open_store(&self, monitor: &Monitor) -> Result<Store, Error> {
        let store = Store::open(&self.store)?;
        store.warnings().iter().for_each(|warning| monitor.warn(warning));
        Ok(store)
    }

    /// Call it inside a runtime. `coming` are campaigns that the store does not have yet.
    pub(crate) fn start(&self, store: &Store, coming: &[&Campaign]) -> Result<Coordinator, Error> {
        if self.worker_access.is_some() {
            let mut inputs = InputFiles::of_store(store);
            coming.iter().for_each(|campaign| inputs.add(campaign.definition()));
            inputs.refuse(&self.shared_worker_access())?;
        }
        let mut options = Options::default();
        options.listen = self.listen.unwrap_or(options.listen);
        options.advertise.clone_from(&self.advertise);
        options.keys.clone_from(&self.keys);
        options.worker_access.clone_from(&self.worker_access);
        Ok(Coordinator::start(store.clone(), &self.store, &options)?)
    }

    /// The workers' access file that other machines are meant to read.
    pub(crate) fn shared_worker_access(&self) -> PathBuf {
        match &self.worker_access {
            Some(path) if path.is_dir() => path.join(WORKER_ACCESS_FILE),
            Some(path) => path.clone(),
            None => self.store.join(WORKER_ACCESS_FILE),
        }
    }
}
