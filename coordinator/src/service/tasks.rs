//! The coordinator's side of a worker's session.

use std::sync::Arc;

use cellfarm_campaign::GainsId;
use cellfarm_proto::v1::tasks_server::Tasks;
use cellfarm_proto::v1::worker_message::Kind;
use cellfarm_proto::v1::{GainsChunk, GainsRequest, Hello, Orders, WorkerMessage};
use cellfarm_proto::{PROTOCOL_VERSION, describe};
use tokio::sync::{mpsc, oneshot};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Request, Response, Status, Streaming};

use super::{Replies, gains_chunks};
use crate::farm::Farm;
use crate::ledger::{Exit, LEASE, WorkerId};

pub struct TasksService(pub Arc<Farm>);

#[tonic::async_trait]
impl Tasks for TasksService {
    type WorkStream = Replies<Orders>;
    type FetchGainsStream = Replies<GainsChunk>;

    async fn work(&self, request: Request<Streaming<WorkerMessage>>) -> Result<Response<Replies<Orders>>, Status> {
        let address = request.remote_addr().map(|address| address.to_string()).unwrap_or_default();
        let mut messages = request.into_inner();
        let first = tokio::time::timeout(LEASE, messages.message()).await;
        let Some(WorkerMessage { kind: Some(Kind::Hello(hello)) }) =
            first.map_err(|_| Status::deadline_exceeded("no hello"))??
        else {
            return Err(Status::invalid_argument("a session must start with hello"));
        };
        if let Some(reason) = self.objection(&hello) {
            tracing::warn!(address, reason, "refused a worker");
            return Err(Status::failed_precondition(reason));
        }

        let (bell, rings) = mpsc::channel(1);
        let (open, closed) = oneshot::channel();
        let id = self.0.join(&hello, address, bell, open).ok_or_else(|| Status::unavailable("it is stopping"))?;
        let (refuse, refusal) = mpsc::channel(1);
        let farm = self.0.clone();
        tokio::spawn(async move {
            let (exit, status) = tokio::select! {
                ended = listen(&farm, id, &mut messages) => ended,
                _ = closed => return,
            };
            farm.disconnect(id, exit, &describe(&status));
            let _ = refuse.try_send(Err(status));
        });
        let farm = self.0.clone();
        let orders = ReceiverStream::new(rings).filter_map(move |()| farm.take_orders(id)).map(Ok);
        Ok(Response::new(Box::pin(orders.chain(ReceiverStream::new(refusal)))))
    }

    async fn fetch_gains(&self, request: Request<GainsRequest>) -> Result<Response<Replies<GainsChunk>>, Status> {
        let id = request.into_inner().digest.try_into().ok().map(GainsId);
        let gains =
            id.and_then(|id| self.0.gains(id)).ok_or_else(|| Status::not_found("no running campaign has them"))?;
        Ok(Response::new(Box::pin(tokio_stream::iter(gains_chunks(gains)).map(|data| Ok(GainsChunk { data })))))
    }
}

impl TasksService {
    fn objection(&self, hello: &Hello) -> Option<String> {
        let difference = if hello.protocol_version != PROTOCOL_VERSION {
            format!("protocol version is {}, and the coordinator's is {PROTOCOL_VERSION}", hello.protocol_version)
        } else if hello.fingerprint != self.0.fingerprint {
            format!(
                "numerical fingerprint is {:016x}, and the coordinator's is {:016x}",
                hello.fingerprint, self.0.fingerprint
            )
        } else {
            return None;
        };
        let (name, theirs, ours) = (&hello.name, &hello.release, env!("CARGO_PKG_VERSION"));
        Some(format!(
            "{name:.100} runs cellfarm {theirs:.30}, whose {difference}; run the coordinator's build of cellfarm {ours}"
        ))
    }
}

/// Passes a worker's messages to the farm until the session breaks, and says how.
async fn listen(farm: &Arc<Farm>, id: WorkerId, messages: &mut Streaming<WorkerMessage>) -> (Exit, Status) {
    loop {
        let kind = match messages.message().await {
            Ok(Some(message)) => message.kind,
            Ok(None) => return (Exit::Vanished, Status::unavailable("the connection was closed")),
            Err(status) if status.code() == Code::OutOfRange => return (Exit::Orderly, status),
            Err(status) if status.message().contains("failed to decode Protobuf") => {
                return (Exit::Orderly, Status::invalid_argument(status.message()));
            }
            Err(_) => return (Exit::Vanished, Status::unavailable("the connection broke")),
        };
        match kind {
            Some(Kind::Finished(finished)) => match farm.check(finished) {
                Ok(results) => farm.accept(id, results),
                Err(reason) => return (Exit::Orderly, Status::invalid_argument(reason)),
            },
            Some(Kind::Offer(offer)) => farm.offer(id, offer.threads),
            Some(Kind::Goodbye(_)) => farm.goodbye(id),
            Some(Kind::Hello(_)) => return (Exit::Orderly, Status::invalid_argument("a second hello")),
            // A kind from a later release still shows that the worker is alive.
            Some(Kind::Heartbeat(_)) | None => farm.heartbeat(id),
        }
    }
}
