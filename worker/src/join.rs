//! Dials the coordinator until it admits this worker or refuses it.

use std::hash::{BuildHasher, RandomState};
use std::io::ErrorKind;
use std::time::Duration;

use cellfarm_campaign::Features;
use cellfarm_proto::v1::tasks_client::TasksClient;
use cellfarm_proto::v1::worker_message::Kind;
use cellfarm_proto::v1::{Hello, Orders, WorkerMessage};
use cellfarm_proto::{
    Access, AccessError, ConnectError, Connection, FEATURES_HEADER, PROTOCOL_VERSION, SAME_PROCESS, describe,
};
use tokio::sync::{mpsc, watch};
use tokio::time::{sleep, timeout};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Code, Request, Status, Streaming};

use crate::error::Error;
use crate::machine;
use crate::settings::{Source, Worker};

pub const RETRY: Duration = Duration::from_millis(250);
/// A coordinator that is full or too busy to answer is asked more rarely, as each try costs it a handshake.
const RETRY_WHEN_BUSY: Duration = Duration::from_secs(3);
const ANSWER_TIMEOUT: Duration = Duration::from_secs(10);

/// One `Work` call.
pub struct Session {
    pub client: TasksClient<Connection>,
    pub outbox: mpsc::UnboundedSender<WorkerMessage>,
    pub inbox: Streaming<Orders>,
    /// How many of its results the coordinator has on disk.
    pub saved: u64,
    /// Heartbeats since the last orders.
    pub unanswered: u32,
}

/// Opens the sessions of one worker.
pub struct Dialler<'a> {
    worker: &'a Worker,
    hello: Hello,
    features: String,
    obstacle: watch::Sender<String>,
}

/// Why a try failed, though a later one may not.
struct Obstacle {
    reason: String,
    pause: Duration,
}

impl From<String> for Obstacle {
    fn from(reason: String) -> Self {
        Self { reason, pause: RETRY }
    }
}

impl<'a> Dialler<'a> {
    pub fn new(worker: &'a Worker) -> Self {
        let hello = Hello {
            protocol_version: PROTOCOL_VERSION,
            fingerprint: cellfarm_radio::fingerprint(),
            release: env!("CARGO_PKG_VERSION").into(),
            name: machine::process_name(),
            process: RandomState::new().hash_one(std::process::id()),
            memory_bytes: worker.memory_bytes,
        };
        let features = if worker.in_coordinator { SAME_PROCESS.into() } else { Features::of_this_build().to_string() };
        Self { worker, hello, features, obstacle: watch::Sender::new("no answer".into()) }
    }

    /// Why the last try failed.
    pub fn obstacle(&self) -> String {
        self.obstacle.borrow().clone()
    }

    pub async fn join(&self, delay: Duration) -> Result<Session, Error> {
        if !delay.is_zero() {
            sleep(delay).await;
        }
        let mut reported = String::new();
        loop {
            let tried = timeout(ANSWER_TIMEOUT, self.try_join()).await;
            let no_answer = |_| Ok(Err(Obstacle { reason: "no answer".into(), pause: RETRY_WHEN_BUSY }));
            let Obstacle { reason, pause } = match tried.unwrap_or_else(no_answer)? {
                Ok(session) => return Ok(session),
                Err(obstacle) => obstacle,
            };
            if reason != reported {
                tracing::info!(reason, "waiting for the coordinator");
                self.obstacle.send_replace(reason.clone());
                reported = reason;
            }
            sleep(pause).await;
        }
    }

    async fn try_join(&self) -> Result<Result<Session, Obstacle>, Error> {
        let mut access = match &self.worker.source {
            Source::Given(access) => access.clone(),
            Source::File(path) => match Access::read(path) {
                Err(AccessError::Read { source, .. }) if source.kind() == ErrorKind::NotFound => {
                    return Ok(Err(format!("{} does not exist yet", path.display()).into()));
                }
                read => read?,
            },
            Source::Tether => return Err(Error::Untethered),
        };
        access.address = self.worker.coordinator.clone().unwrap_or(access.address);
        let mut client = match access.connect().await {
            Err(error @ ConnectError::Unreachable { .. }) => return Ok(Err(error.to_string().into())),
            connected => TasksClient::new(connected?),
        };
        // The call is answered only once the coordinator has read the first message.
        let (outbox, queued) = mpsc::unbounded_channel();
        let _ = outbox.send(WorkerMessage { kind: Some(Kind::Hello(self.hello.clone())) });
        let mut request = Request::new(UnboundedReceiverStream::new(queued));
        if let Ok(features) = self.features.parse() {
            request.metadata_mut().insert(FEATURES_HEADER, features);
        }
        match client.work(request).await {
            Ok(response) => {
                tracing::info!(address = access.address, threads = self.worker.threads, "joined the coordinator");
                Ok(Ok(Session { client, outbox, inbox: response.into_inner(), saved: 0, unanswered: 0 }))
            }
            Err(status) => {
                let pause = if status.code() == Code::ResourceExhausted { RETRY_WHEN_BUSY } else { RETRY };
                Ok(Err(Obstacle { reason: passing(&status)?, pause }))
            }
        }
    }
}

/// The reason for a failed call, or an error if trying again cannot help.
pub fn passing(status: &Status) -> Result<String, Error> {
    match status.code() {
        Code::Unauthenticated
        | Code::PermissionDenied
        | Code::FailedPrecondition
        | Code::InvalidArgument
        | Code::OutOfRange => Err(Error::Refused(describe(status))),
        Code::Unimplemented => Err(Error::Refused("it speaks another protocol; run the same release on both".into())),
        _ => Ok(describe(status)),
    }
}
