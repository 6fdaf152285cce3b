//! The ledger: which drops are stored, which are leased to whom, and which come next.
//!
//! It does no I/O and reads no clock. Events are method calls, time is an argument, and what must happen in the
//! world comes out of [`Ledger::actions`]. Tasks exist only while they are leased, so a campaign of any length takes
//! the same memory.

mod campaigns;
mod dispatch;
mod fit;
mod leases;
mod ranges;
#[cfg(test)]
mod tests;
mod unfit;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Range;
use std::time::{Duration, Instant};

use fit::OpenPoints;
pub use fit::{FeatureSet, Means};
pub use leases::Exit;
pub use ranges::Ranges;

/// A worker that is silent for this long loses its tasks.
pub const LEASE: Duration = Duration::from_secs(10);
/// A task is set aside when this many workers have died with it, the last one running nothing else.
pub const DEATHS: usize = 3;

/// One admission of a campaign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CampaignId(pub u64);
/// One connection of a worker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WorkerId(pub u64);
/// One worker process, through all its connections.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ProcessId(pub u64);
/// One task, through all its leases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TaskId(pub u64);
/// The drops of one scheme in one scenario, which any number of points and campaigns may share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SeriesId(usize);

/// What the ledger needs to know of a point.
#[derive(Clone, Debug)]
pub struct Demand {
    /// Its place in the campaign's grid.
    pub index: usize,
    /// A series for each scheme, with the estimated seconds of one drop.
    pub series: Vec<(SeriesId, f64)>,
    /// The drops that it needs, or those of its first stage. Only a shard's start above 0.
    pub drops: Range<u64>,
    /// Whether to ask by [`Action::Judge`] for another stage when those are stored.
    pub staged: bool,
    /// What a worker needs for it.
    pub needs: Means,
    /// The most drops whose results fit one message, and whose networks a worker should hold at once.
    pub max_task_drops: u64,
}

/// A range of drops of one point, for all the schemes that lack it.
#[derive(Clone, Debug, PartialEq)]
pub struct Work {
    pub campaign: CampaignId,
    /// The point's place in the campaign's grid.
    pub index: usize,
    pub drops: Range<u64>,
    /// Each scheme's place in the campaign's list, and its series.
    pub series: Vec<(usize, SeriesId)>,
}

/// What the ledger asks of the world.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Assign(WorkerId, TaskId, Work),
    /// The worker should stop the task: someone else has finished it, or nobody wants it any more.
    Revoke(WorkerId, TaskId),
    /// The worker fell silent, and has been removed.
    Expel(WorkerId),
    /// A stage is complete. Answer with [`Ledger::judged`].
    Judge {
        campaign: CampaignId,
        point: usize,
        index: usize,
        drops: u64,
    },
    /// The task has killed too many workers.
    SetAside(Work),
    /// The campaign has left the ledger.
    Ended(CampaignId, Ending, Progress),
}

/// Why a campaign left the ledger by itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Complete,
    /// Only tasks that were set aside are missing, or there are too many of them.
    SetAside,
    /// Only points that fit no worker are missing. This is the smallest.
    TooLarge {
        index: usize,
        needed_bytes: u64,
        largest_bytes: u64,
    },
}

/// How far a campaign is. Counts are in drops of one scheme at one point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Progress {
    pub done: u64,
    pub total: u64,
    /// The part of `done` that was computed for it, rather than found in the store or shared with another point.
    pub computed: u64,
    /// The estimated cost of what is missing.
    pub left_s: f64,
    /// The estimated cost of what has arrived since it was admitted.
    pub arrived_s: f64,
}

#[derive(Default)]
pub struct Ledger {
    series: Vec<Series>,
    campaigns: BTreeMap<CampaignId, Campaign>,
    workers: BTreeMap<WorkerId, Worker>,
    tasks: BTreeMap<TaskId, Task>,
    /// Tasks whose workers are gone.
    orphans: BTreeSet<TaskId>,
    /// Workers that may have room for a task, in the order in which they are served.
    hungry: VecDeque<WorkerId>,
    threads: u64,
    /// The `served_s` of the campaign that was served last. None can bank credit from before it.
    fair_clock_s: f64,
    last_task: u64,
    last_tick: Option<Instant>,
    actions: Vec<Action>,
}

struct Series {
    stored: Ranges,
    /// What is stored or belongs to a task.
    claimed: Ranges,
    /// The points that want it.
    watchers: Vec<Watcher>,
}

#[derive(Clone, Copy)]
struct Watcher {
    campaign: CampaignId,
    point: usize,
    cost_s: f64,
}

#[derive(Default)]
struct Campaign {
    points: Vec<Point>,
    open: OpenPoints,
    /// Points that lack drops or a verdict.
    unsettled: usize,
    /// Points that wait for a verdict.
    judging: usize,
    has_all_points: bool,
    progress: Progress,
    /// Its tasks that are not set aside, and their estimated cost.
    live_tasks: usize,
    live_s: f64,
    set_aside: usize,
    served_s: f64,
    /// Since when all that it has left is too large for every worker.
    unfit_since: Option<Instant>,
    /// Features that it needs and the connected workers lack, and since when they have lacked any.
    lacking: Option<(FeatureSet, Instant)>,
}

struct Point {
    demand: Demand,
    missing: u64,
}

struct Worker {
    process: ProcessId,
    /// 0 until it is ready, and again when it drains.
    threads: u32,
    means: Means,
    heard: Instant,
    held: Vec<TaskId>,
    held_s: f64,
    /// A suspect task that it holds. It is sent when the worker's other tasks are done, and none follows it.
    isolating: Option<TaskId>,
    /// Measured seconds for each estimated second.
    slowness: Option<f64>,
    queued: bool,
}

struct Task {
    work: Work,
    cost_s: f64,
    needs: Means,
    holders: Vec<WorkerId>,
    leased: Instant,
    /// The processes that vanished while they held it.
    victims: Vec<ProcessId>,
    set_aside: bool,
}

impl Ledger {
    /// Hands out whatever work there is room for, and returns all that must now happen.
    pub fn actions(&mut self, now: Instant) -> Vec<Action> {
        self.dispatch(now);
        self.actions_without_work()
    }

    /// The same, but makes no new tasks. For when the store is behind.
    pub fn actions_without_work(&mut self) -> Vec<Action> {
        self.end_campaigns();
        std::mem::take(&mut self.actions)
    }

    /// Lets time pass. Call it several times a second.
    pub fn tick(&mut self, now: Instant) {
        self.expire_leases(now);
        self.copy_stragglers(now);
        self.review_unfit(now);
    }

    /// A new series, of which the store holds `stored`.
    pub fn add_series(&mut self, stored: Ranges) -> SeriesId {
        self.series.push(Series { claimed: stored.clone(), stored, watchers: Vec::new() });
        SeriesId(self.series.len() - 1)
    }

    /// Forgets all series if no campaign is left, and says whether it did. Their ids are then void.
    pub fn forget_series(&mut self) -> bool {
        if self.campaigns.is_empty() {
            self.series = Vec::new();
        }
        self.campaigns.is_empty()
    }
}
