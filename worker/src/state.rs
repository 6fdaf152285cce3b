//! The worker's side of the protocol. It keeps each result until the coordinator has saved it.

use std::collections::VecDeque;
use std::sync::Arc;

use cellfarm_proto::v1::worker_message::Kind;
use cellfarm_proto::v1::{Finished, Goodbye, Heartbeat, Offer, Orders, WorkerMessage};
use tokio::time::Instant;

use crate::error::Error;
use crate::inputs::{InputCache, Supplied};
use crate::job::{Brake, Job};
use crate::join::Session;
use crate::pool::Pool;

/// After so many heartbeats without an answer the connection is taken to be dead.
const MISSED_HEARTBEATS: u32 = 10;

/// Its jobs stop when it is dropped.
pub struct State {
    pub session: Option<Session>,
    pub draining: bool,
    pool: Pool,
    /// The number and the brake of each task that is waiting or running.
    jobs: Vec<(u64, Arc<Brake>)>,
    unsaved: VecDeque<Finished>,
    idle_since: Instant,
    said_goodbye: bool,
    /// The last coordinator stopped on purpose, so nobody is waiting for `unsaved`.
    dismissed: bool,
}

impl State {
    pub fn new(pool: Pool) -> Self {
        Self {
            session: None,
            draining: false,
            pool,
            jobs: Vec::new(),
            unsaved: VecDeque::new(),
            idle_since: Instant::now(),
            said_goodbye: false,
            dismissed: false,
        }
    }

    /// Since when it has had no task, if it has none.
    pub fn idle_since(&self) -> Option<Instant> {
        self.jobs.is_empty().then_some(self.idle_since)
    }

    /// Says goodbye once a drain has ended every job, and returns whether the worker may go.
    pub fn take_leave(&mut self) -> bool {
        if !self.draining || !self.jobs.is_empty() {
            return false;
        }
        if !std::mem::replace(&mut self.said_goodbye, true) {
            self.send(Kind::Goodbye(Goodbye {}));
        }
        self.session.is_none() && (self.unsaved.is_empty() || self.dismissed)
    }

    /// Hands in old results before it offers threads, so that the same drops are not leased again.
    pub fn resume(&mut self, session: Session, threads: usize) {
        self.session = Some(session);
        self.said_goodbye = false;
        if std::mem::take(&mut self.dismissed) {
            // This may be the coordinator of another store, which would refuse the worker for results that it never leased.
            self.unsaved.clear();
        }
        self.unsaved.iter().for_each(|finished| self.send(Kind::Finished(finished.clone())));
        if !self.draining {
            self.send(Kind::Offer(Offer { threads: u32::try_from(threads).unwrap_or(u32::MAX) }));
        }
    }

    pub fn obey(&mut self, orders: Orders, inputs: &mut InputCache) -> Result<(), Error> {
        let Some(session) = &mut self.session else { return Ok(()) };
        session.unanswered = 0;
        let newly_saved = orders.saved.saturating_sub(session.saved).min(self.unsaved.len() as u64);
        self.unsaved.drain(..newly_saved as usize);
        session.saved += newly_saved;
        let mut supplied = Vec::new();
        for task in orders.tasks.into_iter().filter(|_| !self.draining) {
            let job = Job::new(task).map_err(Error::Task)?;
            self.jobs.push((job.ticket.task, job.brake.clone()));
            supplied.extend(inputs.supply(job, &session.client));
        }
        self.start(supplied);
        let revoked = self.jobs.iter().filter(|(task, _)| orders.revoked.contains(task));
        revoked.for_each(|(_, brake)| brake.stop_at_once());
        Ok(())
    }

    pub fn start(&mut self, jobs: Vec<Supplied>) {
        for (job, has_inputs) in jobs {
            if has_inputs { self.pool.push(job) } else { self.finish(job.untouched(), &job.brake) }
        }
    }

    pub fn finish(&mut self, finished: Finished, brake: &Arc<Brake>) {
        self.jobs.retain(|(_, other)| !Arc::ptr_eq(other, brake));
        self.idle_since = Instant::now();
        self.send(Kind::Finished(finished.clone()));
        self.unsaved.push_back(finished);
    }

    /// Call it once a second.
    pub fn beat(&mut self) {
        self.brakes().for_each(Brake::enforce);
        let Some(session) = &mut self.session else { return };
        session.unanswered += 1;
        if session.unanswered > MISSED_HEARTBEATS {
            self.lose("it does not answer");
        } else {
            self.send(Kind::Heartbeat(Heartbeat {}));
        }
    }

    /// The leases went with the connection, so the tasks stop. What they have finished is kept for the next one.
    pub fn lose(&mut self, reason: &str) {
        if !self.said_goodbye {
            tracing::warn!(reason, "lost the coordinator");
        }
        self.session = None;
        self.brakes().for_each(Brake::stop_after_drop);
    }

    /// The coordinator has stopped on purpose.
    pub fn dismiss(&mut self) {
        tracing::info!("the coordinator has finished, and has saved the results that it took");
        (self.session, self.dismissed) = (None, true);
        self.brakes().for_each(Brake::stop_at_once);
    }

    pub fn drain(&mut self) {
        tracing::info!("leaving after the drops in hand");
        self.draining = true;
        self.idle_since = Instant::now();
        self.send(Kind::Offer(Offer { threads: 0 }));
        self.brakes().for_each(Brake::stop_after_drop);
    }

    fn send(&self, kind: Kind) {
        if let Some(session) = &self.session {
            // A closed stream shows on the reading side.
            let _ = session.outbox.send(WorkerMessage { kind: Some(kind) });
        }
    }

    fn brakes(&self) -> impl Iterator<Item = &Brake> {
        self.jobs.iter().map(|(_, brake)| &**brake)
    }
}

impl Drop for State {
    fn drop(&mut self) {
        self.brakes().for_each(Brake::stop_at_once);
    }
}
