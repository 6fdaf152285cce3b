//! Results on their way from a worker to the store.

use std::sync::Arc;
use std::time::{Duration, Instant};

use cellfarm_campaign::SeriesKey;
use cellfarm_campaign::results::Batch;
use cellfarm_proto::v1::{Finished, Ticket};

use super::{Farm, State};
use crate::ledger::{TaskId, WorkerId};
use crate::store::StoreError;

/// Results that are well formed, and answer a ticket of this coordinator.
pub struct HandedIn {
    ticket: Ticket,
    drops: u64,
    batches: Vec<(SeriesKey, Batch)>,
    elapsed: Duration,
}

impl Farm {
    /// Checks results against their ticket. It takes no lock.
    pub fn check(&self, finished: Finished) -> Result<HandedIn, String> {
        let ticket = finished.ticket.filter(|ticket| self.signer.is_genuine(ticket));
        let ticket = ticket.ok_or("results for a task that this coordinator never leased")?;
        let keys = if finished.drops == 0 { &[] } else { ticket.series.as_chunks().0 };
        if finished.drops > ticket.drops || finished.batches.len() != keys.len() {
            return Err("results for other drops or schemes than the task's".into());
        }
        let drops = ticket.first_drop..ticket.first_drop + finished.drops;
        let mut batches = Vec::with_capacity(keys.len());
        for (key, bytes) in keys.iter().zip(&finished.batches) {
            let batch = Batch::decode(bytes).map_err(|error| error.to_string())?;
            batch.check(drops.clone(), ticket.users as usize, ticket.link_level).map_err(|error| error.to_string())?;
            batches.push((SeriesKey(*key), batch));
        }
        Ok(HandedIn { ticket, drops: finished.drops, batches, elapsed: Duration::from_micros(finished.elapsed_us) })
    }

    /// Stores what is new, whether or not the worker still holds the lease.
    pub fn accept(self: &Arc<Self>, worker: WorkerId, results: HandedIn) {
        self.update(|state, now| self.store_new(state, worker, results, now).unwrap_or_else(|error| self.fail(error)));
    }

    fn store_new(
        &self,
        state: &mut State,
        worker: WorkerId,
        results: HandedIn,
        now: Instant,
    ) -> Result<(), StoreError> {
        let Some(session) = state.sessions.get_mut(&worker).filter(|_| !state.closed) else { return Ok(()) };
        for (key, batch) in results.batches {
            let series = match state.series.get(&key) {
                Some(series) => *series,
                None => {
                    let series =
                        state.ledger.add_series(self.store.stored(key, self.fingerprint)?.into_iter().collect());
                    *state.series.entry(key).or_insert(series)
                }
            };
            let new = state.ledger.record(series, batch.drops());
            session.computed += new.iter().map(|drops| drops.end - drops.start).sum::<u64>();
            if new == [batch.drops()] {
                state.written = self.store.insert(key, self.fingerprint, batch)?;
            } else {
                for drops in new {
                    state.written = self.store.insert(key, self.fingerprint, batch.slice(drops))?;
                }
            }
        }
        session.meter.set(session.computed as f64, now);
        if state.written <= state.flushed {
            session.saved += 1;
        } else {
            session.unsaved.push_back(state.written);
        }

        // A ticket from before a restart may carry the number of another task.
        let (task, ticket) = (TaskId(results.ticket.task), results.ticket);
        let is_the_lease = state.ledger.leased(worker, task).is_some_and(|work| {
            let series = ticket.series.as_chunks().0.iter().map(|key| state.series.get(&SeriesKey(*key)));
            work.drops == (ticket.first_drop..ticket.first_drop + ticket.drops)
                && series.eq(work.series.iter().map(|(_, series)| Some(series)))
        });
        state.ledger.heard(worker, now);
        if is_the_lease {
            state.ledger.finish(worker, task, results.drops, results.elapsed);
        }
        Ok(())
    }
}

impl State {
    /// Notes that results up to `receipt` are on disk. Workers hear of it with their next orders.
    pub(super) fn acknowledge(&mut self, receipt: u64) {
        self.flushed = receipt;
        for session in self.sessions.values_mut() {
            let saved = session.unsaved.partition_point(|unsaved| *unsaved <= receipt);
            session.unsaved.drain(..saved);
            session.saved += saved as u64;
            if saved > 0 && session.threads == 0 {
                session.ring();
            }
        }
    }
}
