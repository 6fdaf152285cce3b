//! Waits for the disk on a thread of its own, so that the writer can go on, and tells which results have reached it.

use std::sync::{Condvar, Mutex, PoisonError};

use tokio::sync::watch;

use crate::{Result, Shared, Store, lock};

pub(crate) struct Syncer {
    orders: Mutex<Orders>,
    wake: Condvar,
    /// Held during a sync, so that the seal never goes back.
    turn: Mutex<()>,
    durable: watch::Sender<Result<u64>>,
}

#[derive(Default)]
struct Orders {
    unsynced: Option<Written>,
    stopped: bool,
}

/// How much sled has written to its log.
pub(crate) struct Written {
    pub commits: u64,
    pub receipt: u64,
}

impl Default for Syncer {
    fn default() -> Self {
        let (orders, wake, turn) = Default::default();
        Self { orders, wake, turn, durable: watch::Sender::new(Ok(0)) }
    }
}

impl Syncer {
    pub fn stop(&self) {
        lock(&self.orders).stopped = true;
        self.wake.notify_all();
    }

    pub fn request(&self, written: Written) {
        lock(&self.orders).unsynced = Some(written);
        self.wake.notify_all();
    }

    /// Wakes those who watch [`Store::durability`], as they may be waiting for the store to catch up.
    pub fn announce_relief(&self) {
        self.durable.send_modify(|_| {});
    }

    /// The failure that ended all writing, if any.
    pub fn health(&self) -> Result<()> {
        self.durable.borrow().clone().map(drop)
    }

    /// The first failure is final: sled's state in memory is then unknown.
    pub fn attempt(&self, write: impl FnOnce() -> Result<()>) -> Result<()> {
        self.health()?;
        write().inspect_err(|error| self.announce(Err(error.clone())))
    }

    fn announce(&self, news: Result<u64>) {
        self.durable.send_modify(|durable| *durable = durable.clone().and(news));
    }
}

impl Store {
    /// The receipt up to which all results are on the disk, or why no more will be.
    ///
    /// It also counts as changed when the store has stopped being behind.
    pub fn durability(&self) -> watch::Receiver<Result<u64>> {
        self.0.shared.syncer.durable.subscribe()
    }
}

impl Shared {
    pub(crate) fn sync_regularly(&self) {
        loop {
            let idle = |orders: &mut Orders| !orders.stopped && orders.unsynced.is_none();
            let waited = self.syncer.wake.wait_while(lock(&self.syncer.orders), idle);
            let is_stopped = waited.unwrap_or_else(PoisonError::into_inner).stopped;
            if is_stopped || self.sync().is_err() {
                return;
            }
        }
    }

    /// Returns when all that was requested is on the disk.
    pub(crate) fn sync(&self) -> Result<()> {
        let _turn = lock(&self.syncer.turn);
        self.syncer.attempt(|| {
            let Some(Written { commits, receipt }) = lock(&self.syncer.orders).unsynced.take() else { return Ok(()) };
            self.with_database(|database| database.sync(commits))?;
            self.syncer.announce(Ok(receipt));
            Ok(())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::StoreError;

    #[test]
    fn a_sync_that_ends_after_a_failure_does_not_hide_it() {
        let syncer = Syncer::default();
        let synced = syncer.attempt(|| {
            assert!(syncer.attempt(|| Err(StoreError::Closed)).is_err());
            syncer.announce(Ok(5));
            Ok(())
        });
        assert!(synced.is_ok());
        assert!(matches!(syncer.health(), Err(StoreError::Closed)));
        assert!(syncer.attempt(|| unreachable!("nothing is written after a failure")).is_err());
    }
}
