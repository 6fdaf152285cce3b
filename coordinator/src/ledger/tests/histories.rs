//! Seeded histories of joins, deaths, delays, duplicates, cancellations and restarts.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::ledger::*;

const SERIES: usize = 3;
const DROPS: u64 = 12;
const FIRST_STAGE: u64 = 3;

/// A campaign: each point is a list of series, and needs the drops from `first_drop` to `drops`, in stages if `staged`.
struct Plan {
    points: Vec<Vec<usize>>,
    first_drop: u64,
    drops: u64,
    staged: bool,
    /// Its admission in the ledger, until it has ended.
    running: Option<CampaignId>,
    complete: bool,
}

struct World {
    rng: ChaCha8Rng,
    now: Instant,
    ledger: Ledger,
    /// How often each drop of each series has been stored.
    store: [[u8; DROPS as usize]; SERIES],
    /// Stored, but lost if the coordinator dies now.
    unflushed: Vec<(usize, u64)>,
    plans: Vec<Plan>,
    workers: Vec<WorkerId>,
    /// Results that may yet arrive, whatever has become of their workers and leases.
    in_flight: Vec<(WorkerId, TaskId, Work)>,
    verdicts: Vec<(CampaignId, usize, u64)>,
    /// What ended campaigns have counted as computed, and what was stored while a campaign wanted it.
    counted: u64,
    wanted: u64,
    last_id: u64,
}

impl World {
    fn new(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let plan = |rng: &mut ChaCha8Rng| {
            let schemes = rng.random_range(1..=2);
            let firsts: Vec<_> = (0..rng.random_range(1..=2)).map(|_| rng.random_range(0..SERIES)).collect();
            let points = firsts.iter().map(|first| (0..schemes).map(|at| (first + at) % SERIES).collect()).collect();
            let (drops, staged) = (rng.random_range(1..=DROPS), rng.random_bool(0.3));
            let first_drop = if !staged && rng.random_bool(0.3) { rng.random_range(0..drops) } else { 0 };
            Plan { points, first_drop, drops, staged, running: None, complete: false }
        };
        let mut world = Self {
            plans: (0..rng.random_range(1..=2)).map(|_| plan(&mut rng)).collect(),
            store: std::array::from_fn(|_| std::array::from_fn(|_| u8::from(rng.random_bool(0.15)))),
            rng,
            now: Instant::now(),
            ledger: Ledger::default(),
            unflushed: Vec::new(),
            workers: Vec::new(),
            in_flight: Vec::new(),
            verdicts: Vec::new(),
            counted: 0,
            wanted: 0,
            last_id: 0,
        };
        world.restart();
        world
    }

    fn restart(&mut self) {
        self.unflushed.drain(..).for_each(|(series, drop)| self.store[series][drop as usize] -= 1);
        self.ledger = Ledger::default();
        for stored in &self.store {
            self.ledger
                .add_series((0..DROPS).filter(|drop| stored[*drop as usize] > 0).map(|drop| drop..drop + 1).collect());
        }
        self.workers.clear();
        self.verdicts.clear();
        self.plans.iter_mut().for_each(|plan| plan.running = None);
        (self.counted, self.wanted) = (0, 0);
    }

    fn admit(&mut self) {
        for plan in self.plans.iter_mut().filter(|plan| plan.running.is_none() && !plan.complete) {
            self.last_id += 1;
            let id = *plan.running.insert(CampaignId(self.last_id));
            self.ledger.add_campaign(id);
            for (index, series) in plan.points.iter().enumerate() {
                let needs = Means { features: FeatureSet(series[0] as u64), memory_bytes: 0 };
                let series = series.iter().map(|series| (SeriesId(*series), 0.004)).collect();
                let drops = plan.first_drop..if plan.staged { FIRST_STAGE.min(plan.drops) } else { plan.drops };
                self.ledger
                    .add_point(id, Demand { index, series, drops, staged: plan.staged, needs, max_task_drops: 4 });
            }
            self.ledger.all_points_added(id);
        }
    }

    fn join(&mut self, features: FeatureSet) {
        let means = Means { features, memory_bytes: 0 };
        self.last_id += 1;
        self.ledger.join(WorkerId(self.last_id), ProcessId(self.rng.random_range(0..8)), means, self.now);
        self.ledger.offer(WorkerId(self.last_id), self.rng.random_range(1..=2));
        self.workers.push(WorkerId(self.last_id));
    }

    fn deliver(&mut self, whole: bool, again_later: bool) {
        if self.in_flight.is_empty() {
            return;
        }
        let (worker, task, work) = self.in_flight.swap_remove(self.rng.random_range(0..self.in_flight.len()));
        let end = if whole { work.drops.end } else { self.rng.random_range(work.drops.clone()) };
        for (_, series) in &work.series {
            for drop in self.ledger.record(*series, work.drops.start..end).into_iter().flatten() {
                self.store[series.0][drop as usize] += 1;
                self.unflushed.push((series.0, drop));
                let mut points = self.ledger.campaigns.values().flat_map(|campaign| &campaign.points);
                let wants = |point: &Point| {
                    point.demand.drops.contains(&drop) && point.demand.series.iter().any(|(id, _)| id == series)
                };
                self.wanted += u64::from(points.any(wants));
            }
        }
        self.ledger.finish(worker, task, end - work.drops.start, Duration::from_millis(self.rng.random_range(0..50)));
        if again_later {
            self.in_flight.push((worker, task, work));
        }
    }

    fn judge(&mut self) {
        for (campaign, point, drops) in self.verdicts.drain(..) {
            let most = self.plans.iter().find(|plan| plan.running == Some(campaign)).map_or(0, |plan| plan.drops);
            self.ledger.judged(campaign, point, most.min(2 * drops));
        }
    }

    fn random_event(&mut self) {
        let worker = self.workers.get(self.rng.random_range(0..self.workers.len().max(1))).copied();
        match (self.rng.random_range(0..20), worker) {
            (0..3, _) | (_, None) => {
                let features = FeatureSet(self.rng.random_range(0..4));
                self.join(features);
            }
            (3..6, Some(worker)) => {
                self.ledger.leave(worker, if self.rng.random_bool(0.8) { Exit::Vanished } else { Exit::Orderly });
                self.workers.retain(|other| *other != worker);
            }
            (6..9, Some(worker)) => {
                self.now += Duration::from_millis(self.rng.random_range(0..5500));
                self.ledger.heard(worker, self.now);
                self.ledger.tick(self.now);
            }
            (9, _) => self.restart(),
            (10, _) => self.unflushed.clear(),
            (11, _) => {
                let cancelled = self.plans[0].running.take().and_then(|id| self.ledger.cancel(id));
                self.counted += cancelled.map_or(0, |progress| progress.computed);
            }
            (12, Some(worker)) => self.ledger.offer(worker, 0),
            (13, _) => self.judge(),
            (14, _) => self.deliver(false, true),
            (15, _) => self.deliver(true, true),
            _ => self.deliver(true, false),
        }
    }

    fn act(&mut self) {
        for action in self.ledger.actions(self.now) {
            match action {
                Action::Assign(worker, task, work) => self.in_flight.push((worker, task, work)),
                Action::Expel(worker) => self.workers.retain(|other| *other != worker),
                Action::Judge { campaign, point, drops, .. } => self.verdicts.push((campaign, point, drops)),
                Action::Ended(id, ending, progress) => {
                    self.unflushed.clear();
                    self.counted += progress.computed;
                    let plan = self.plans.iter_mut().find(|plan| plan.running == Some(id)).unwrap();
                    (plan.running, plan.complete) = (None, ending == Ending::Complete);
                    let total = (plan.drops - plan.first_drop) * plan.points.concat().len() as u64;
                    assert!(!plan.complete || (progress.done, progress.total) == (total, total));
                }
                Action::Revoke(..) | Action::SetAside(_) => {}
            }
        }
        self.ledger.check();
    }
}

fn run(seed: u64) {
    let mut world = World::new(seed);
    for _ in 0..30 {
        world.admit();
        world.random_event();
        world.act();
    }
    // Once the faults stop, every campaign must finish.
    world.join(FeatureSet::ALL);
    for step in 0.. {
        if world.plans.iter().all(|plan| plan.complete) {
            break;
        }
        assert!(step < 500, "the campaigns do not finish");
        world.admit();
        world.judge();
        world.deliver(true, false);
        world.act();
    }
    assert!(world.store.as_flattened().iter().all(|times| *times <= 1), "a drop was stored twice");
    for plan in &world.plans {
        let is_whole = |series: &usize| {
            world.store[*series][plan.first_drop as usize..plan.drops as usize].iter().all(|times| *times == 1)
        };
        assert!(plan.points.concat().iter().all(is_whole), "a drop is missing");
    }
    assert_eq!(world.counted, world.wanted, "the count of computed drops is off");
}

#[test]
fn every_drop_is_counted_exactly_once_in_ten_thousand_histories() {
    for seed in 0..10_000 {
        assert!(std::panic::catch_unwind(|| run(seed)).is_ok(), "history {seed}");
    }
}
