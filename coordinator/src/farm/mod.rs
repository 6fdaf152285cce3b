//! The running farm: it feeds events to the ledger, and carries out its actions on the store and the workers.

mod campaigns;
mod features;
mod inputs;
mod results;
mod sessions;
mod status;

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use cellfarm_campaign::compute::Shard;
use cellfarm_campaign::{Campaign, GainsId, SeriesKey};
use cellfarm_proto::v1::CampaignStatus;
pub use features::Announced;
pub use status::{stored_statuses, too_large};
use tokio::sync::watch;

use crate::launch::Attendance;
use crate::ledger::{Action, CampaignId, Ledger, Progress, SeriesId, WorkerId};
use crate::meter::Meter;
use crate::store::{Store, StoreError};
use crate::ticket::Signer;

const TICK: Duration = Duration::from_millis(250);

pub struct Farm {
    pub store: Store,
    pub fingerprint: u64,
    signer: Signer,
    state: Mutex<State>,
    /// Held, before `state`, while a campaign's definition or state is written, so that both change in one order.
    bookkeeping: Mutex<()>,
    /// Notified when a campaign has ended.
    pub ended: watch::Sender<()>,
    pub attendance: watch::Sender<Attendance>,
    /// The first error of the store, after which nothing more is leased.
    pub failure: watch::Sender<Option<StoreError>>,
}

#[derive(Default)]
struct State {
    ledger: Ledger,
    series: HashMap<SeriesKey, SeriesId>,
    runs: BTreeMap<CampaignId, Run>,
    /// The last status of campaigns that are not running, by name.
    resting: HashMap<String, CampaignStatus>,
    sessions: BTreeMap<WorkerId, sessions::Session>,
    templates: HashMap<(CampaignId, usize), sessions::Template>,
    features: features::FeatureBits,
    last_id: u64,
    /// The store's receipts for the last results that it has taken, and that it has flushed.
    written: u64,
    flushed: u64,
    closed: bool,
}

/// A campaign from its admission until its end is on disk.
struct Run {
    campaign: Campaign,
    shard: Shard,
    /// The chunks of its stacks, sorted.
    chunks: Vec<GainsId>,
    /// Its last progress, once it has left the ledger.
    ending: Option<Progress>,
    problems: Vec<String>,
    /// A problem that passes: the features that it waits for.
    lacking: Option<String>,
    drops: Meter,
    cost: Meter,
}

impl Farm {
    pub fn new(store: Store, signer: Signer) -> Self {
        Self {
            store,
            fingerprint: cellfarm_radio::fingerprint(),
            signer,
            state: Mutex::default(),
            bookkeeping: Mutex::default(),
            ended: watch::Sender::new(()),
            attendance: watch::Sender::default(),
            failure: watch::Sender::new(None),
        }
    }

    /// Passes time and the store's flushes on, for as long as it is polled.
    pub async fn keep_time(self: Arc<Self>) {
        let mut durability = self.store.durability();
        let mut ticks = tokio::time::interval(TICK);
        ticks.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                _ = ticks.tick() => self.update(State::tick),
                Ok(()) = durability.changed() => {
                    let flushed = durability.borrow_and_update().clone();
                    match flushed {
                        Ok(receipt) => self.update(|state, _| state.acknowledge(receipt)),
                        Err(error) => self.fail(error),
                    }
                }
            }
        }
    }

    /// Takes no more results, puts those that it has on disk, and ends each session with word of that. It blocks.
    pub fn close(&self) -> Result<(), StoreError> {
        self.lock().closed = true;
        let flushed = self.store.flush();
        let mut state = self.lock();
        if flushed.is_ok() {
            let written = state.written;
            state.acknowledge(written);
            state.sessions.values_mut().for_each(sessions::Session::dismiss);
        } else {
            state.sessions.clear();
        }
        flushed
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn fail(&self, error: StoreError) {
        self.failure.send_modify(|failure| _ = failure.get_or_insert(error));
    }

    /// Applies an event, and then does what the ledger asks.
    fn update<T>(self: &Arc<Self>, event: impl FnOnce(&mut State, Instant) -> T) -> T {
        let mut state = self.lock();
        let now = Instant::now();
        let result = event(&mut state, now);
        if state.closed || self.failure.borrow().is_some() {
            return result;
        }
        for action in
            if self.store.is_behind() { state.ledger.actions_without_work() } else { state.ledger.actions(now) }
        {
            match action {
                Action::Assign(worker, task, work) => state.assign(worker, task, &work, &self.signer),
                Action::Revoke(worker, task) => state.revoke(worker, task),
                Action::Expel(worker) => state.expel(worker),
                Action::SetAside(work) => state.set_aside(&work),
                Action::Judge { campaign, point, index, drops } => self.judge(&state, campaign, point, index, drops),
                Action::Ended(campaign, ending, progress) => self.end(&mut state, campaign, ending, progress),
            }
        }
        result
    }

    /// Runs work that may block on the store. Its failure stops the farm.
    fn in_background(self: &Arc<Self>, work: impl FnOnce(&Arc<Self>) -> Result<(), StoreError> + Send + 'static) {
        let farm = self.clone();
        tokio::task::spawn_blocking(move || work(&farm).map_err(|error| farm.fail(error)));
    }
}

impl State {
    fn next_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    fn tick(&mut self, now: Instant) {
        self.ledger.tick(now);
        for (id, run) in &mut self.runs {
            if let Some(progress) = self.ledger.progress(*id) {
                run.drops.set(progress.computed as f64, now);
                run.cost.set(progress.arrived_s, now);
            }
            let lacking = self.features.explain(run.campaign.name(), self.ledger.lacking_features(*id, now));
            if let Some(problem) = lacking.as_ref().filter(|_| lacking != run.lacking) {
                tracing::info!("{problem}");
            }
            run.lacking = lacking;
        }
        if self.ledger.forget_series() {
            self.series = HashMap::new();
            self.templates.clear();
        }
    }
}
