//! The worker's side of the protocol: it joins, rejoins, and keeps each result until the coordinator has saved it.

use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::io::ErrorKind;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use cellfarm_proto::v1::tasks_client::TasksClient;
use cellfarm_proto::v1::worker_message::Kind;
use cellfarm_proto::v1::{Finished, Goodbye, Heartbeat, Hello, Offer, Orders, WorkerMessage};
use cellfarm_proto::{Access, AccessError, ConnectError, Connection, PROTOCOL_VERSION, describe};
use tokio::sync::{mpsc, watch};
use tokio::time::{Instant, MissedTickBehavior, interval_at, sleep, sleep_until, timeout};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Code, Status, Streaming};

use crate::compute::Job;
use crate::gains::GainsCache;
use crate::pool::Pool;
use crate::{Error, Source, Worker, machine};

const HEARTBEAT: Duration = Duration::from_secs(1);
/// After so many heartbeats without an answer the connection is taken to be dead.
const MISSED_HEARTBEATS: u32 = 10;
const RETRY: Duration = Duration::from_millis(250);
const ANSWER_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a worker that is leaving waits for the coordinator to take its last results.
const FAREWELL: Duration = Duration::from_secs(10);

/// One connection.
struct Link {
    client: TasksClient<Connection>,
    outbox: mpsc::UnboundedSender<WorkerMessage>,
    inbox: Streaming<Orders>,
    saved: u64,
    unanswered: u32,
}

struct State {
    link: Option<Link>,
    /// The number and the stop flag of each task that is waiting or running.
    jobs: Vec<(u64, Arc<AtomicBool>)>,
    unsaved: VecDeque<Finished>,
    idle_since: Instant,
    draining: bool,
    said_goodbye: bool,
}

pub async fn run(worker: Worker, drain: impl Future<Output = ()>) -> Result<(), Error> {
    let (done, mut results) = mpsc::unbounded_channel();
    let pool = Pool::start(worker.threads, worker.memory_bytes, &done)?;
    let hello = Hello {
        protocol_version: PROTOCOL_VERSION,
        fingerprint: cellfarm_radio::fingerprint(),
        release: env!("CARGO_PKG_VERSION").into(),
        name: machine::process_name(),
        process: RandomState::new().hash_one(std::process::id()),
        memory_bytes: worker.memory_bytes,
    };
    let mut gains = GainsCache::new(worker.memory_bytes);
    let (jobs, unsaved) = (Vec::new(), VecDeque::new());
    let mut state =
        State { link: None, jobs, unsaved, idle_since: Instant::now(), draining: false, said_goodbye: false };
    let mut drain = pin!(drain);
    let obstacle = watch::Sender::new("no answer".to_owned());
    let mut joining = pin!(join(&worker, &hello, Duration::ZERO, &obstacle));
    let mut has_joined = false;
    let mut heartbeat = interval_at(Instant::now() + HEARTBEAT, HEARTBEAT);
    heartbeat.set_missed_tick_behavior(MissedTickBehavior::Delay);

    loop {
        if state.draining && state.jobs.is_empty() {
            if state.link.is_none() && state.unsaved.is_empty() {
                return Ok(());
            }
            if !std::mem::replace(&mut state.said_goodbye, true) {
                state.send(Kind::Goodbye(Goodbye {}));
            }
        }
        let patience = if state.draining { Some(FAREWELL) } else { worker.idle_exit };
        let deadline = patience.filter(|_| state.jobs.is_empty()).and_then(|wait| state.idle_since.checked_add(wait));
        let connected = state.link.is_some();
        tokio::select! {
            () = &mut drain, if !state.draining => state.drain(),
            () = async { sleep_until(deadline.unwrap_or_else(Instant::now)).await }, if deadline.is_some() => {
                if state.draining {
                    tracing::warn!("leaving without word that the last results are saved; if not, they will be computed again");
                    return Ok(());
                }
                if !has_joined {
                    return Err(Error::NeverJoined(obstacle.borrow().clone()));
                }
                tracing::info!("idle for too long");
                state.drain();
            }
            link = &mut joining, if !connected => {
                state.resume(link?, worker.threads);
                has_joined = true;
                joining.set(join(&worker, &hello, RETRY, &obstacle));
            }
            Some((finished, stop)) = results.recv() => state.finish(finished, &stop),
            (jobs, fetched) = gains.arrival() => {
                for job in jobs {
                    if fetched { pool.push(job) } else { state.finish(job.untouched(), &job.stop) }
                }
            }
            orders = next_orders(&mut state.link) => match orders {
                Ok(Some(orders)) => state.obey(orders, &mut gains, &pool)?,
                Ok(None) => state.lose("it has closed the session"),
                Err(status) => state.lose(&passing(&status)?),
            },
            _ = heartbeat.tick() => state.beat(),
        }
    }
}

impl State {
    fn send(&self, kind: Kind) {
        if let Some(link) = &self.link {
            // A closed stream shows on the reading side.
            let _ = link.outbox.send(WorkerMessage { kind: Some(kind) });
        }
    }

    /// Hands in old results before it offers threads, so that the same drops are not leased again.
    fn resume(&mut self, link: Link, threads: usize) {
        self.link = Some(link);
        self.said_goodbye = false;
        self.unsaved.iter().for_each(|finished| self.send(Kind::Finished(finished.clone())));
        if !self.draining {
            self.send(Kind::Offer(Offer { threads: u32::try_from(threads).unwrap_or(u32::MAX) }));
        }
    }

    fn obey(&mut self, orders: Orders, gains: &mut GainsCache, pool: &Pool) -> Result<(), Error> {
        let Some(link) = &mut self.link else { return Ok(()) };
        link.unanswered = 0;
        let newly_saved = orders.saved.saturating_sub(link.saved).min(self.unsaved.len() as u64);
        self.unsaved.drain(..newly_saved as usize);
        link.saved += newly_saved;
        for task in orders.tasks.into_iter().filter(|_| !self.draining) {
            let job = Job::new(task).map_err(Error::Task)?;
            self.jobs.push((job.ticket.task, job.stop.clone()));
            if let Some(job) = gains.supply(job, &link.client) {
                pool.push(job);
            }
        }
        let revoked = self.jobs.iter().filter(|(task, _)| orders.revoked.contains(task));
        revoked.for_each(|(_, stop)| stop.store(true, Ordering::Relaxed));
        Ok(())
    }

    fn finish(&mut self, finished: Finished, stop: &Arc<AtomicBool>) {
        self.jobs.retain(|(_, flag)| !Arc::ptr_eq(flag, stop));
        self.idle_since = Instant::now();
        self.send(Kind::Finished(finished.clone()));
        self.unsaved.push_back(finished);
    }

    fn beat(&mut self) {
        let Some(link) = &mut self.link else { return };
        link.unanswered += 1;
        if link.unanswered > MISSED_HEARTBEATS {
            self.lose("it does not answer");
        } else {
            self.send(Kind::Heartbeat(Heartbeat {}));
        }
    }

    /// The leases went with the connection, so the tasks stop. What they have finished is kept for the next one.
    fn lose(&mut self, reason: &str) {
        if !self.said_goodbye {
            tracing::warn!(reason, "lost the coordinator");
        }
        self.link = None;
        self.stop_jobs();
    }

    fn drain(&mut self) {
        tracing::info!("leaving after the drops in hand");
        self.draining = true;
        self.idle_since = Instant::now();
        self.send(Kind::Offer(Offer { threads: 0 }));
        self.stop_jobs();
    }

    fn stop_jobs(&self) {
        self.jobs.iter().for_each(|(_, stop)| stop.store(true, Ordering::Relaxed));
    }
}

async fn next_orders(link: &mut Option<Link>) -> Result<Option<Orders>, Status> {
    match link {
        Some(link) => link.inbox.message().await,
        None => std::future::pending().await,
    }
}

/// Tries until the coordinator admits this worker or refuses it. `obstacle` gets the reason for each new wait.
async fn join(
    worker: &Worker,
    hello: &Hello,
    delay: Duration,
    obstacle: &watch::Sender<String>,
) -> Result<Link, Error> {
    if !delay.is_zero() {
        sleep(delay).await;
    }
    let mut reported = String::new();
    loop {
        match timeout(ANSWER_TIMEOUT, try_join(worker, hello)).await.unwrap_or_else(|_| Ok(Err("no answer".into())))? {
            Ok(link) => return Ok(link),
            Err(reason) if reason != reported => {
                tracing::info!(reason, "waiting for the coordinator");
                obstacle.send_replace(reason.clone());
                reported = reason;
            }
            Err(_) => {}
        }
        sleep(RETRY).await;
    }
}

/// The inner error is an obstacle that may pass.
async fn try_join(worker: &Worker, hello: &Hello) -> Result<Result<Link, String>, Error> {
    let mut access = match &worker.source {
        Source::Given(access) => access.clone(),
        Source::File(path) => match Access::read(path) {
            Err(AccessError::Read { source, .. }) if source.kind() == ErrorKind::NotFound => {
                return Ok(Err(format!("{} does not exist yet", path.display())));
            }
            read => read?,
        },
    };
    access.address = worker.coordinator.clone().unwrap_or(access.address);
    let mut client = match access.connect().await {
        Err(error @ ConnectError::Unreachable { .. }) => return Ok(Err(error.to_string())),
        connected => TasksClient::new(connected?),
    };
    // The call is answered only once the coordinator has read the first message.
    let (outbox, queued) = mpsc::unbounded_channel();
    let _ = outbox.send(WorkerMessage { kind: Some(Kind::Hello(hello.clone())) });
    match client.work(UnboundedReceiverStream::new(queued)).await {
        Ok(response) => {
            tracing::info!(address = access.address, threads = worker.threads, "joined the coordinator");
            Ok(Ok(Link { client, outbox, inbox: response.into_inner(), saved: 0, unanswered: 0 }))
        }
        Err(status) => passing(&status).map(Err),
    }
}

/// The reason for a failed call, or an error if trying again cannot help.
fn passing(status: &Status) -> Result<String, Error> {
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
