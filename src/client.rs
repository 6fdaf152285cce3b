//! Starts, follows and stops campaigns on a running coordinator.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use cellfarm_campaign::{Campaign, CampaignError};
use cellfarm_coordinator::gains_chunks;
use cellfarm_proto::Connection;
use cellfarm_proto::v1::control_client::ControlClient;
use cellfarm_proto::v1::{CampaignName, CampaignStatus, FarmStatus, RunState, StatusRequest, SubmitChunk};
use tokio::time::Instant;
use tonic::{Code, Status};

use crate::error::Error;
use crate::location::Location;
use crate::monitor::{Event, Monitor};
use crate::results::Results;
use crate::run::Ended;
use crate::runtime::Runtime;

const CHUNK_BYTES: usize = 1 << 20;
/// How long to wait for a coordinator that has gone away.
const PATIENCE: Duration = Duration::from_secs(60);
const RETRY: Duration = Duration::from_millis(250);

/// A connection to a running coordinator.
pub struct Client {
    location: Location,
    monitor: Monitor,
    control: ControlClient<Connection>,
    runtime: Runtime,
}

impl Client {
    /// Connects to the coordinator at `location`.
    pub fn connect(location: Location, monitor: Monitor) -> Result<Self, Error> {
        let runtime = Runtime::in_the_background()?;
        let control = ControlClient::new(runtime.block_on(location.coordinator())?);
        Ok(Self { location, monitor, control, runtime })
    }

    /// Its campaigns and workers.
    pub fn status(&mut self) -> Result<FarmStatus, Error> {
        Ok(self.runtime.block_on(self.control.get_status(StatusRequest {}))?.into_inner())
    }

    /// Sends a campaign with its gains, and starts it in place of any of that name.
    pub fn submit(&mut self, campaign: &Campaign) -> Result<(), Error> {
        let unreadable = Arc::new(OnceLock::new());
        let chunks = tokio_stream::iter(chunks(campaign.clone(), unreadable.clone()));
        let submitted = self.runtime.block_on(self.control.submit(chunks));
        if let Some(error) = unreadable.get() {
            return Err(error.clone().into());
        }
        submitted?.into_inner().notices.iter().for_each(|notice| self.monitor.note(notice));
        Ok(())
    }

    /// Stops a campaign, and keeps its results.
    pub fn cancel(&mut self, name: &str) -> Result<CampaignStatus, Error> {
        Ok(self.runtime.block_on(self.control.cancel(CampaignName { name: name.into() }))?.into_inner())
    }

    /// Follows a submitted campaign to its end, also through a restart of the coordinator. If the monitor stops this
    /// call, the campaign goes on.
    pub fn wait_for(&self, campaign: &Campaign) -> Result<Ended, Error> {
        let status = self.runtime.block_on(async {
            tokio::select! {
                ended = self.follow(campaign.name()) => ended,
                () = self.monitor.stopped() => Err(Error::Stopped),
            }
        })?;
        let mut results = Results::new(self.location.clone(), campaign.name());
        results.monitor = self.monitor.clone();
        Ok(Ended::new(campaign.clone(), status, results.summary_of(campaign)?))
    }

    async fn follow(&self, name: &str) -> Result<CampaignStatus, Error> {
        let (mut control, mut last_heard) = (self.control.clone(), Instant::now());
        loop {
            let watched = async {
                let mut updates = control.watch(CampaignName { name: name.into() }).await?.into_inner();
                // A coordinator that is starting calls a campaign stopped until it has taken it up again.
                while let Some(status) = updates.message().await?.filter(|status| status.state() != RunState::Stopped) {
                    last_heard = Instant::now();
                    self.monitor.tell(Event::Campaigns(std::slice::from_ref(&status)));
                    if status.state() != RunState::Running {
                        return Ok(status);
                    }
                }
                Err(Status::unavailable(format!("the coordinator is not working on `{name}`")))
            };
            let error = match watched.await {
                Ok(status) => return Ok(status),
                Err(error) => error,
            };
            if matches!(error.code(), Code::NotFound | Code::Unauthenticated) || last_heard.elapsed() > PATIENCE {
                return Err(error.into());
            }
            tokio::time::sleep(RETRY).await;
            if let Ok(connection) = self.location.coordinator().await {
                control = ControlClient::new(connection);
            }
        }
    }
}

/// A stack can take gigabytes, so its matrices are made one by one. One that cannot be ends the stream.
fn chunks(campaign: Campaign, unreadable: Arc<OnceLock<CampaignError>>) -> impl Iterator<Item = SubmitChunk> {
    let piece = |bytes: &[u8]| SubmitChunk { definition: bytes.into(), ..SubmitChunk::default() };
    let definition: Vec<_> = campaign.definition().to_json().as_bytes().chunks(CHUNK_BYTES).map(piece).collect();
    let ids = [campaign.definition().gains_ids(), campaign.definition().chunk_ids()].into_iter().flatten();
    let matrices = ids.map_while(move |id| campaign.fetch_gains(id).map_err(|error| unreadable.set(error)).ok());
    definition.into_iter().chain(matrices.flat_map(|matrix| {
        let pieces = gains_chunks(matrix).map(|gains| SubmitChunk { gains, ..SubmitChunk::default() });
        pieces.chain([SubmitChunk { gains_end: true, ..SubmitChunk::default() }])
    }))
}
