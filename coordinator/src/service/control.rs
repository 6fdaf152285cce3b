//! Submits, cancels and follows campaigns for a client.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use cellfarm_campaign::compute::Shard;
use cellfarm_campaign::{
    Campaign, CampaignError, Definition, GainsId, MAX_FILE_BYTES, MAX_GAINS, MAX_POINTS, decode_gains,
};
use cellfarm_proto::v1::control_server::Control;
use cellfarm_proto::v1::{CampaignName, CampaignStatus, FarmStatus, RunState, StatusRequest, SubmitChunk, Submitted};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, Streaming};

use super::Replies;
use crate::farm::Farm;
use crate::store::StoreError;

/// Ranges are written out in a definition, so it can be much longer than its file.
const MAX_DEFINITION_BYTES: usize = 64 * MAX_FILE_BYTES;
/// Eight bytes a gain, and a header for each matrix.
const MAX_GAINS_BYTES: usize = 8 * MAX_GAINS + 16 * MAX_POINTS;
const WATCH_INTERVAL: Duration = Duration::from_millis(200);

pub struct ControlService(pub Arc<Farm>);

#[tonic::async_trait]
impl Control for ControlService {
    type WatchStream = Replies<CampaignStatus>;

    async fn submit(&self, request: Request<Streaming<SubmitChunk>>) -> Result<Response<Submitted>, Status> {
        let mut chunks = request.into_inner();
        let (mut definition, mut matrices, mut matrix, mut gains_bytes) = (Vec::new(), Vec::new(), Vec::new(), 0);
        while let Some(chunk) = chunks.message().await? {
            definition.extend(chunk.definition);
            gains_bytes += chunk.gains.len();
            matrix.extend(chunk.gains);
            if chunk.gains_end {
                matrices.push(std::mem::take(&mut matrix));
            }
            if definition.len() > MAX_DEFINITION_BYTES || gains_bytes > MAX_GAINS_BYTES || matrices.len() > MAX_POINTS {
                return Err(Status::invalid_argument("the campaign is larger than the limits allow"));
            }
        }
        let submit = move |farm: &Arc<Farm>| match assemble(&definition, matrices) {
            Ok(campaign) => farm.submit(campaign, Shard::WHOLE).map(Ok),
            Err(error) => Ok(Err(Status::invalid_argument(error.to_string()))),
        };
        self.blocking(submit).await?.map(Response::new)
    }

    async fn cancel(&self, request: Request<CampaignName>) -> Result<Response<CampaignStatus>, Status> {
        self.named(request.into_inner().name, |farm, name| farm.cancel(name)).await.map(Response::new)
    }

    async fn get_status(&self, _: Request<StatusRequest>) -> Result<Response<FarmStatus>, Status> {
        self.blocking(|farm| farm.status()).await.map(Response::new)
    }

    async fn watch(&self, request: Request<CampaignName>) -> Result<Response<Replies<CampaignStatus>>, Status> {
        let mut ended = self.0.ended.subscribe();
        let mut status = self.named(request.into_inner().name, |farm, name| farm.status_of(name)).await?;
        let (updates, stream) = mpsc::channel(1);
        let farm = self.0.clone();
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
    async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Arc<Farm>) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, Status> {
        let farm = self.0.clone();
        let done = tokio::task::spawn_blocking(move || work(&farm)).await;
        done.map_err(|error| Status::internal(error.to_string()))?.map_err(|error| Status::internal(error.to_string()))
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
        self.blocking(find).await?
    }
}

fn assemble(definition: &[u8], matrices: Vec<Vec<u8>>) -> Result<Campaign, CampaignError> {
    let mut known = HashMap::new();
    for bytes in matrices {
        let gains = decode_gains(&bytes)?;
        known.insert(GainsId::of(&gains), Arc::new(gains));
    }
    Campaign::from_definition(Definition::from_json(definition)?, |id| known.get(&id).cloned())
}
