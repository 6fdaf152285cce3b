//! A coordinator from start to stop.

use std::fs::File;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use cellfarm_campaign::Campaign;
use cellfarm_campaign::compute::Shard;
use cellfarm_proto::v1::control_server::ControlServer;
use cellfarm_proto::v1::results_server::ResultsServer;
use cellfarm_proto::v1::stacks_server::StacksServer;
use cellfarm_proto::v1::summaries_server::SummariesServer;
use cellfarm_proto::v1::tasks_server::TasksServer;
use cellfarm_proto::v1::{CampaignStatus, Submitted};
use cellfarm_proto::{Access, CLIENT_ACCESS_FILE, LOCAL_ACCESS_FILE, WORKER_ACCESS_FILE};
use tokio::sync::{mpsc, watch};
use tokio::task::JoinSet;
use tokio_stream::wrappers::ReceiverStream;
use tonic::transport::{Server, ServerTlsConfig};

use crate::capacity::{self, Capacity};
use crate::farm::Farm;
use crate::keys::{KEYS_FILE, Keys, Role, write_secret};
use crate::launch::{self, Contact, Launcher, Notice};
use crate::query::ResultsService;
use crate::service::{ControlService, TasksService};
use crate::store::Store;
use crate::ticket::Signer;
use crate::{Error, address};

const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
/// Pings free the connections of peers that have vanished. Leases do not depend on them.
const PING: Duration = Duration::from_secs(30);
const MAX_CALLS_PER_CONNECTION: u32 = 64;
/// How long a coordinator that has finished waits for its workers to hear of it.
const FAREWELL: Duration = Duration::from_secs(1);

/// How a coordinator is reached. By default, only from its own machine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Where to listen. With port 0 it takes its port of last time if that is free, and otherwise any.
    pub listen: SocketAddr,
    /// The `HOST` or `HOST:PORT` for the access files.
    pub advertise: Option<String>,
    /// The folder of its keys, in place of the store.
    pub keys: Option<PathBuf>,
    /// Where to write the workers' access file, besides the store.
    pub worker_access: Option<PathBuf>,
}

impl Default for Options {
    fn default() -> Self {
        Self { listen: (Ipv4Addr::LOCALHOST, 0).into(), advertise: None, keys: None, worker_access: None }
    }
}

/// A running coordinator. It needs a tokio runtime.
pub struct Coordinator {
    farm: Arc<Farm>,
    bound: SocketAddr,
    advertised: String,
    local_worker: Access,
    /// The file that announces it, and the lock on that.
    announcement: (PathBuf, File),
    background: JoinSet<()>,
}

impl Coordinator {
    /// Starts to serve `store`, which lies in `folder`, and writes the access files there.
    pub fn start(store: Store, folder: &Path, options: &Options) -> Result<Self, Error> {
        let keys_folder = options.keys.as_deref().unwrap_or(folder);
        let keys = Keys::open(keys_folder)?;
        let tls = ServerTlsConfig::new().identity(keys.identity()).timeout(HANDSHAKE_TIMEOUT);
        let server =
            Server::builder().tls_config(tls).map_err(|_| Error::Keys { path: keys_folder.join(KEYS_FILE) })?;

        let last = Access::read(&folder.join(CLIENT_ACCESS_FILE)).ok();
        let listener = address::listen(options.listen, last.as_ref().map(|access| access.address.as_str()))?;
        let bound = listener.local_addr().map_err(|source| Error::Listen { address: options.listen, source })?;
        let (local, advertised) = (address::local(bound), address::advertised(bound, options.advertise.as_deref()));
        keys.write_access_files(folder, &advertised)?;
        if let Some(path) = &options.worker_access {
            let path = if path.is_dir() { path.join(WORKER_ACCESS_FILE) } else { path.clone() };
            keys.write_access(Role::Worker, &path, &advertised)?;
        }
        let announcement = folder.join(LOCAL_ACCESS_FILE);
        let lock = write_secret(&announcement, keys.access(Role::Client, &local).to_toml().as_bytes(), true)?;

        let farm = Arc::new(Farm::new(store.clone(), Signer::new(keys.ticket_key())));
        let capacity = Capacity::of_this_process();
        let tasks = TasksService::new(farm.clone(), capacity.workers);
        let control = ControlService { farm: farm.clone(), folder: folder.into() };
        let results = ResultsService::new(store);
        let router = server
            .max_concurrent_streams(MAX_CALLS_PER_CONNECTION)
            .http2_keepalive_interval(Some(PING))
            .http2_keepalive_timeout(Some(PING))
            .add_service(tonic_health::server::health_reporter().1)
            .add_service(TasksServer::with_interceptor(tasks, keys.require(Role::Worker)))
            .add_service(ControlServer::with_interceptor(control, keys.require(Role::Client)))
            .add_service(SummariesServer::with_interceptor(results.clone(), keys.require(Role::Client)))
            .add_service(StacksServer::with_interceptor(results.clone(), keys.require(Role::Client)))
            .add_service(ResultsServer::with_interceptor(results, keys.require(Role::Client)));
        let (accepted, incoming) = mpsc::channel(1);
        let mut background = JoinSet::new();
        background.spawn(farm.clone().keep_time());
        background.spawn(capacity::accept(listener, capacity.connections, accepted));
        background.spawn(async {
            if let Err(error) = router.serve_with_incoming(ReceiverStream::new(incoming)).await {
                tracing::error!(%error, "stopped listening");
            }
        });
        let local_worker = keys.access(Role::Worker, &local);
        Ok(Self { farm, bound, advertised, local_worker, announcement: (announcement, lock), background })
    }

    /// The address that it listens on.
    pub fn bound(&self) -> SocketAddr {
        self.bound
    }

    /// The address in its access files.
    pub fn advertised(&self) -> &str {
        &self.advertised
    }

    /// Access for a worker on this machine.
    pub fn local_worker_access(&self) -> Access {
        self.local_worker.clone()
    }

    /// Saves a campaign and starts it, in place of any of that name. It blocks while it writes.
    pub fn submit(&self, campaign: Campaign) -> Result<Submitted, Error> {
        self.submit_shard(campaign, Shard::WHOLE)
    }

    /// The same, but computes only one share of it. Its status counts only that share.
    pub fn submit_shard(&self, campaign: Campaign, shard: Shard) -> Result<Submitted, Error> {
        Ok(self.farm.submit(campaign, shard)?)
    }

    /// Lets `launcher` supply workers until `stop` completes. An error before that means that it can give no more.
    ///
    /// Await the result however the run ends, and before [`Self::finish`], as the launcher then ends what it started.
    pub fn launch<S, N>(
        &self,
        launcher: Box<dyn Launcher>,
        stop: S,
        notify: N,
    ) -> impl Future<Output = Result<(), launch::Error>> + Send + use<S, N>
    where
        S: Future<Output = ()> + Send + 'static,
        N: Fn(Notice) + Send + Sync + 'static,
    {
        let stopping = watch::Sender::new(false);
        let mut supplying = launcher.supply(Contact {
            local_access: self.local_worker_access(),
            advertised: self.advertised.clone(),
            attendance: self.farm.attendance.subscribe(),
            stop: stopping.subscribe(),
            notify: Arc::new(notify),
        });
        async move {
            tokio::select! {
                ended = &mut supplying => return ended,
                () = stop => {}
            }
            stopping.send_replace(true);
            supplying.await
        }
    }

    /// The status of a campaign that has been submitted.
    pub fn status(&self, name: &str) -> Option<CampaignStatus> {
        self.farm.known_status(name)
    }

    /// The campaigns that are running.
    pub fn running(&self) -> Vec<CampaignStatus> {
        self.farm.running()
    }

    /// Completes when no campaign is running.
    pub async fn idle(&self) {
        // `wait_for` would take the farm's lock while it holds the channel's, and the farm takes them the other way.
        let mut ended = self.farm.ended.subscribe();
        while !self.farm.running().is_empty() && ended.changed().await.is_ok() {}
    }

    /// Completes if the store fails. Nothing more is computed then.
    pub async fn failure(&self) -> Error {
        let mut failure = self.farm.failure.subscribe();
        loop {
            if let Some(error) = failure.borrow_and_update().clone() {
                return error.into();
            }
            let _ = failure.changed().await;
        }
    }

    /// Sends the workers away, and puts all results on disk. The store stays open.
    pub fn stop(mut self) -> Result<(), Error> {
        self.close()
    }

    /// The same, but also waits until the workers have heard that their results are saved, so that they do not worry.
    pub async fn finish(mut self) -> Result<(), Error> {
        self.close()?;
        let mut attendance = self.farm.attendance.subscribe();
        let _ = tokio::time::timeout(FAREWELL, attendance.wait_for(|attendance| attendance.connected == 0)).await;
        Ok(())
    }

    /// Connections that are open have tasks of their own, and outlive this.
    fn close(&mut self) -> Result<(), Error> {
        self.background.abort_all();
        let _ = std::fs::remove_file(&self.announcement.0);
        Ok(self.farm.close()?)
    }
}
