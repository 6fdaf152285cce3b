//! A worker's life: it joins, computes, rejoins and leaves.

use std::pin::pin;
use std::time::Duration;

use cellfarm_proto::is_farewell;
use cellfarm_proto::v1::Orders;
use tokio::sync::mpsc;
use tokio::time::{Instant, MissedTickBehavior, interval_at, sleep_until};
use tonic::Status;

use crate::error::Error;
use crate::inputs::InputCache;
use crate::join::{Dialler, RETRY, Session, passing};
use crate::pool::Pool;
use crate::settings::{Source, Worker};
use crate::state::State;
use crate::tether;

const HEARTBEAT: Duration = Duration::from_secs(1);
/// How long a worker that is leaving waits for the coordinator to take its last results.
const LAST_WAIT: Duration = Duration::from_secs(10);
/// How long a tethered worker tries to get through its tunnel.
const TUNNEL_WAIT: Duration = Duration::from_secs(15);

impl Worker {
    /// Computes until `drain` completes. It then finishes the drops in hand, hands them in, and returns.
    ///
    /// A drop that takes more than a few seconds longer is abandoned. So are all if this future is dropped.
    pub async fn run(self, drain: impl Future<Output = ()>) -> Result<(), Error> {
        if !matches!(self.source, Source::Tether) {
            return self.serve(drain, false).await;
        }
        let mut drain = pin!(drain);
        let (access, closed) = tokio::select! {
            attached = tether::attach() => attached?,
            () = &mut drain => return Ok(()),
        };
        let either = async {
            tokio::select! {
                () = drain => {}
                _ = closed => {}
            }
        };
        Self { source: Source::Given(access), ..self }.serve(either, true).await
    }

    async fn serve(&self, drain: impl Future<Output = ()>, is_tethered: bool) -> Result<(), Error> {
        let dialler = Dialler::new(self);
        let (done, mut results) = mpsc::unbounded_channel();
        let mut state = State::new(Pool::start(self.threads, self.memory_bytes, &done)?);
        let mut inputs = InputCache::new(self.memory_bytes);
        let (mut drain, mut joining) = (pin!(drain), pin!(dialler.join(Duration::ZERO)));
        let mut has_joined = false;
        let mut heartbeat = interval_at(Instant::now() + HEARTBEAT, HEARTBEAT);
        heartbeat.set_missed_tick_behavior(MissedTickBehavior::Delay);

        while !state.take_leave() {
            let connected = state.session.is_some();
            if is_tethered && has_joined && !connected {
                // The tunnel has gone with the connection. Whoever started this worker starts another.
                break;
            }
            let patience = match state.draining {
                true => Some(LAST_WAIT),
                false if is_tethered && !has_joined => Some(TUNNEL_WAIT),
                false => self.idle_exit,
            };
            let deadline = state.idle_since().zip(patience).and_then(|(since, wait)| since.checked_add(wait));
            tokio::select! {
                () = &mut drain, if !state.draining => state.drain(),
                () = async { sleep_until(deadline.unwrap_or_else(Instant::now)).await }, if deadline.is_some() => {
                    if state.draining {
                        tracing::warn!("leaving without word that the last results are saved; if not, they will be computed again");
                        break;
                    }
                    if !has_joined {
                        return Err(Error::NeverJoined(dialler.obstacle()));
                    }
                    tracing::info!("idle for too long");
                    state.drain();
                }
                session = &mut joining, if !connected => {
                    state.resume(session?, self.threads);
                    has_joined = true;
                    joining.set(dialler.join(RETRY));
                    if is_tethered {
                        tether::report_joined();
                    }
                }
                Some((finished, brake)) = results.recv() => state.finish(finished, &brake),
                jobs = inputs.arrival() => state.start(jobs),
                orders = next_orders(&mut state.session) => match orders {
                    Ok(Some(orders)) => state.obey(orders, &mut inputs)?,
                    Ok(None) => state.lose("it has closed the session"),
                    Err(status) if is_farewell(&status) => state.dismiss(),
                    Err(status) => state.lose(&passing(&status)?),
                },
                _ = heartbeat.tick() => state.beat(),
            }
        }
        Ok(())
    }
}

async fn next_orders(session: &mut Option<Session>) -> Result<Option<Orders>, Status> {
    match session {
        Some(session) => session.inbox.message().await,
        None => std::future::pending().await,
    }
}
