//! Adds up the results of running campaigns as they arrive, so that a query never has many to read.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};

use cellfarm_campaign::Campaign;

use crate::{Result, Shared, lock};

/// A pass starts after this many new records.
const PASS_RECORDS: u64 = 1 << 17;
/// A large campaign waits for this many for each of its unfinished points, so that looking at them stays cheap.
const RECORDS_PER_POINT: u64 = 32;

#[derive(Default)]
pub(crate) struct Summarizer {
    state: Mutex<State>,
    wake: Condvar,
    stopped: AtomicBool,
    in_pass: AtomicBool,
}

#[derive(Default)]
struct State {
    /// The last word on each campaign since the last pass: its name, and what to watch, if anything.
    news: Vec<(String, Option<Watched>)>,
    new_records: u64,
}

struct Watched {
    campaign: Campaign,
    fingerprint: u64,
    unfinished_points: Vec<usize>,
}

impl Summarizer {
    pub fn watch(&self, campaign: &Campaign, fingerprint: u64) {
        let unfinished_points = (0..campaign.point_count()).collect();
        self.tell(campaign.name(), Some(Watched { campaign: campaign.clone(), fingerprint, unfinished_points }));
    }

    pub fn forget(&self, name: &str) {
        self.tell(name, None);
    }

    fn tell(&self, name: &str, watched: Option<Watched>) {
        let news = &mut lock(&self.state).news;
        news.retain(|(other, _)| other != name);
        news.push((name.into(), watched));
    }

    pub fn count(&self, records: u64) {
        lock(&self.state).new_records += records;
        self.wake.notify_all();
    }

    /// Whether the next pass is already overdue. A query would then have ever more to read.
    pub fn is_behind(&self) -> bool {
        self.in_pass.load(Relaxed) && lock(&self.state).new_records > 2 * PASS_RECORDS
    }

    pub fn stop(&self) {
        let _state = lock(&self.state);
        self.stopped.store(true, Relaxed);
        self.wake.notify_all();
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }
}

impl Shared {
    pub(crate) fn summarize_regularly(&self) {
        let summarizer = &self.summarizer;
        let mut watched: Vec<Watched> = Vec::new();
        while !summarizer.is_stopped() {
            let points: usize = watched.iter().map(|each| each.unfinished_points.len()).sum();
            let due = PASS_RECORDS.max(RECORDS_PER_POINT * points as u64);
            let idle = |state: &mut State| state.new_records < due && !summarizer.is_stopped();
            let waited = summarizer.wake.wait_while(lock(&summarizer.state), idle);
            let news = std::mem::take(&mut *waited.unwrap_or_else(PoisonError::into_inner)).news;
            for (name, new) in news {
                watched.retain(|each| each.campaign.name() != name);
                watched.extend(new);
            }
            summarizer.in_pass.store(true, Relaxed);
            // Whatever goes wrong here goes wrong again for the query that needs the sum, which reports it.
            watched.retain_mut(|each| self.pass(each).is_ok() && !each.unfinished_points.is_empty());
            summarizer.in_pass.store(false, Relaxed);
        }
    }

    fn pass(&self, watched: &mut Watched) -> Result<()> {
        for index in std::mem::take(&mut watched.unfinished_points) {
            if self.summarizer.is_stopped() {
                break;
            }
            let stage = self.stage(&watched.campaign, &watched.campaign.point(index), watched.fingerprint)?;
            stage.sums().try_for_each(|sum| self.prepare(sum))?;
            if !stage.is_complete() {
                watched.unfinished_points.push(index);
            }
        }
        Ok(())
    }
}
