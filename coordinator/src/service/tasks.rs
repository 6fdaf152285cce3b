//! The coordinator's side of a worker's session.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cellfarm_campaign::GainsId;
use cellfarm_proto::v1::tasks_server::Tasks;
use cellfarm_proto::v1::worker_message::Kind;
use cellfarm_proto::v1::{GainsChunk, GainsRequest, Hello, Orders, WorkerMessage};
use cellfarm_proto::{FEATURES_HEADER, PROTOCOL_VERSION, SAME_PROCESS, describe, farewell};
use tokio::sync::{mpsc, oneshot};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Request, Response, Status, Streaming};

use super::gains::gains_chunks;
use super::{Replies, blocking};
use crate::farm::{Announced, Farm};
use crate::ledger::{Exit, LEASE, WorkerId};

pub struct TasksService {
    farm: Arc<Farm>,
    most_workers: usize,
    was_full: AtomicBool,
}

/// A worker's place among those that the coordinator has room for. It is held until the worker has hung up.
struct Seat(Arc<Farm>);

impl Drop for Seat {
    fn drop(&mut self) {
        self.0.attendance.send_modify(|attendance| attendance.connected -= 1);
    }
}

#[tonic::async_trait]
impl Tasks for TasksService {
    type WorkStream = Replies<Orders>;
    type FetchGainsStream = Replies<GainsChunk>;

    async fn work(&self, request: Request<Streaming<WorkerMessage>>) -> Result<Response<Replies<Orders>>, Status> {
        let address = request.remote_addr().map(|address| address.to_string()).unwrap_or_default();
        let features = request.metadata().get(FEATURES_HEADER).and_then(|features| features.to_str().ok());
        let seat = self.seat(features == Some(SAME_PROCESS))?;
        let features = features.map(String::from);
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

        let features = blocking(move || Announced::read(features.as_deref())).await?;
        let (bell, rings) = mpsc::channel(1);
        let (bid_farewell, closed) = oneshot::channel();
        let id = self
            .farm
            .join(&hello, &features, address, bell, bid_farewell)
            .ok_or_else(|| Status::unavailable("it is stopping"))?;
        let (last_word, last_words) = mpsc::channel(1);
        let farm = self.farm.clone();
        tokio::spawn(async move {
            let _seat = seat;
            let (exit, status) = tokio::select! {
                ended = listen(&farm, id, &mut messages) => ended,
                closed = closed => {
                    if closed.is_ok() && last_word.try_send(Err(farewell())).is_ok() {
                        // The worker hangs up once it has heard.
                        while let Ok(Some(_)) = messages.message().await {}
                    }
                    return;
                }
            };
            farm.disconnect(id, exit, &describe(&status));
            let _ = last_word.try_send(Err(status));
        });
        let farm = self.farm.clone();
        let orders = ReceiverStream::new(rings).filter_map(move |()| farm.take_orders(id)).map(Ok);
        Ok(Response::new(Box::pin(orders.chain(ReceiverStream::new(last_words)))))
    }

    async fn fetch_gains(&self, request: Request<GainsRequest>) -> Result<Response<Replies<GainsChunk>>, Status> {
        let id = request.into_inner().digest.try_into().ok().map(GainsId);
        let farm = self.farm.clone();
        let gains = blocking(move || id.and_then(|id| farm.matrix(id))).await?;
        let gains = gains.ok_or_else(|| Status::not_found("no running campaign has them"))?;
        Ok(Response::new(Box::pin(tokio_stream::iter(gains_chunks(gains)).map(|data| Ok(GainsChunk { data })))))
    }
}

impl TasksService {
    pub fn new(farm: Arc<Farm>, most_workers: usize) -> Self {
        Self { farm, most_workers, was_full: AtomicBool::new(false) }
    }

    /// The coordinator's own worker always has room.
    fn seat(&self, is_own: bool) -> Result<Seat, Status> {
        let has_room = self.farm.attendance.send_if_modified(|attendance| {
            let has_room = is_own || attendance.connected < self.most_workers;
            attendance.connected += usize::from(has_room);
            attendance.arrivals += u64::from(!is_own);
            has_room
        });
        if has_room {
            return Ok(Seat(self.farm.clone()));
        }
        let reason = format!("the coordinator's limit on open files leaves room for {} workers", self.most_workers);
        if !self.was_full.swap(true, Ordering::Relaxed) {
            tracing::warn!("{reason}, and the others wait; raise `ulimit -n`, or run fewer workers with more threads");
        }
        Err(Status::resource_exhausted(reason))
    }

    fn objection(&self, hello: &Hello) -> Option<String> {
        let difference = if hello.protocol_version != PROTOCOL_VERSION {
            format!("protocol version is {}, and the coordinator's is {PROTOCOL_VERSION}", hello.protocol_version)
        } else if hello.fingerprint != self.farm.fingerprint {
            format!(
                "numerical fingerprint is {:016x}, and the coordinator's is {:016x}",
                hello.fingerprint, self.farm.fingerprint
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
