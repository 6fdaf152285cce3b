//! Submits, cancels and follows campaigns for a client.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use cellfarm_campaign::compute::Shard;
use cellfarm_proto::v1::control_server::Control;
use cellfarm_proto::v1::{CampaignName, CampaignStatus, FarmStatus, RunState, StatusRequest, SubmitChunk, Submitted};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, Streaming};

use super::upload::Upload;
use super::{Replies, blocking};
use crate::farm::Farm;
use crate::store::StoreError;

const WATCH_INTERVAL: Duration = Duration::from_millis(200);

pub struct ControlService {
    pub farm: Arc<Farm>,
    /// The folder of the store, where uploads wait.
    pub folder: PathBuf,
}

#[tonic::async_trait]
impl Control for ControlService {
    type WatchStream = Replies<CampaignStatus>;

    async fn submit(&self, request: Request<Streaming<SubmitChunk>>) -> Result<Response<Submitted>, Status> {
        let (mut pieces, mut upload) = (request.into_inner(), Upload::new(self.folder.clone()));
        while let Some(piece) = pieces.message().await? {
            upload = blocking(move || upload.add(piece)).await??;
        }
        let campaign = blocking(move || upload.assemble()).await??;
        self.on_farm(move |farm| farm.submit(campaign, Shard::WHOLE)).await.map(Response::new)
    }

    async fn cancel(&self, request: Request<CampaignName>) -> Result<Response<CampaignStatus>, Status> {
        self.named(request.into_inner().name, |farm, name| farm.cancel(name)).await.map(Response::new)
    }

    async fn get_status(&self, _: Request<StatusRequest>) -> Result<Response<FarmStatus>, Status> {
        self.on_farm(|farm| farm.status()).await.map(Response::new)
    }

    async fn watch(&self, request: Request<CampaignName>) -> Result<Response<Replies<CampaignStatus>>, Status> {
        let mut ended = self.farm.ended.subscribe();
        let mut status = self.named(request.into_inner().name, |farm, name| farm.status_of(name)).await?;
        let (updates, stream) = mpsc::channel(1);
        let farm = self.farm.clone();
        tokio::spawn(async move {
            while updates.send(Ok(status.clone())).await.is_ok() && status.state() == RunState::Running {
                let _ = tokio::time::timeout(WATCH_INTERVAL, ended.changed()).await;
                status = farm.known_status(&status.name).unwrap_or(status);
            }
        });
        Ok(Response::new(Box::pin(ReceiverStream::new(stream))))
    }
}

impl ControlService {
    async fn on_farm<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Arc<Farm>) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, Status> {
        let farm = self.farm.clone();
        blocking(move || work(&farm)).await?.map_err(|error| Status::internal(error.to_string()))
    }

    /// Acts on a campaign by name, and lists the known names if there is none such.
    async fn named(
        &self,
        name: String,
        act: fn(&Arc<Farm>, &str) -> Result<Option<CampaignStatus>, StoreError>,
    ) -> Result<CampaignStatus, Status> {
        let find = move |farm: &Arc<Farm>| {
            Ok(act(farm, &name)?.ok_or_else(|| {
                Status::not_found(format!(
                    "the coordinator has no campaign `{name:.100}`; `cellfarm status` lists them"
                ))
            }))
        };
        self.on_farm(find).await?
    }
}
