//! The ledger's rules one by one, and then all together in random histories.

mod histories;
mod invariants;

use super::*;

/// A ledger with a clock, whose invariants are checked at each step.
struct Bench {
    ledger: Ledger,
    now: Instant,
}

impl Bench {
    fn new() -> Self {
        Self { ledger: Ledger::default(), now: Instant::now() }
    }

    fn campaign(&mut self, id: u64, drops: u64, cost_s: f64, memory_bytes: u64) {
        self.campaign_that_needs(id, drops, cost_s, Means { memory_bytes, ..Means::default() });
    }

    fn campaign_that_needs(&mut self, id: u64, drops: u64, cost_s: f64, needs: Means) {
        let series = vec![(self.ledger.add_series(Ranges::default()), cost_s)];
        let demand = Demand { index: 0, series, drops: 0..drops, staged: false, needs, max_task_drops: 1 << 20 };
        self.ledger.add_campaign(CampaignId(id));
        self.ledger.add_point(CampaignId(id), demand);
        self.ledger.all_points_added(CampaignId(id));
    }

    fn worker(&mut self, id: u64, memory_bytes: u64) -> WorkerId {
        self.worker_that_has(id, Means { memory_bytes, ..Means::default() })
    }

    fn worker_that_has(&mut self, id: u64, means: Means) -> WorkerId {
        self.ledger.join(WorkerId(id), ProcessId(id), means, self.now);
        self.ledger.offer(WorkerId(id), 1);
        WorkerId(id)
    }

    fn actions(&mut self) -> Vec<Action> {
        let actions = self.ledger.actions(self.now);
        self.ledger.check();
        actions
    }

    fn assigned(&mut self) -> Vec<(WorkerId, TaskId, Work)> {
        let assigned =
            |action| if let Action::Assign(worker, task, work) = action { Some((worker, task, work)) } else { None };
        self.actions().into_iter().filter_map(assigned).collect()
    }

    fn complete(&mut self, (worker, task, work): &(WorkerId, TaskId, Work), seconds_per_drop: f64) {
        let drops = work.drops.end - work.drops.start;
        self.ledger.record(work.series[0].1, work.drops.clone());
        self.ledger.finish(*worker, *task, drops, Duration::from_secs_f64(seconds_per_drop * drops as f64));
    }

    /// Lets time pass while only the workers in `beating` send heartbeats.
    fn wait(&mut self, seconds: u64, beating: &[WorkerId]) {
        for _ in 0..seconds {
            self.now += Duration::from_secs(1);
            beating.iter().for_each(|worker| self.ledger.heard(*worker, self.now));
            self.ledger.tick(self.now);
        }
    }
}

#[test]
fn a_billion_drops_make_a_few_tasks_sized_by_the_measured_rate() {
    let mut bench = Bench::new();
    bench.campaign(1, 1_000_000_000, 1e-4, 0);
    bench.worker(1, 0);
    let first = bench.assigned();
    assert_eq!(first.len(), 2, "one to run and one to wait");
    bench.complete(&first[0], 1e-3);
    let drops = bench.assigned()[0].2.drops.clone();
    assert!((199..=200).contains(&(drops.end - drops.start)), "0.2 s at 1 ms a drop, but {drops:?}");
}

#[test]
fn campaigns_share_the_time_however_late_they_come_and_whatever_their_drops_cost() {
    let mut bench = Bench::new();
    bench.campaign(1, 1_000_000_000, 1e-4, 0);
    bench.worker(1, 0);
    let (mut queue, mut seconds) = (VecDeque::new(), [0.0, 0.0]);
    for step in 0..400 {
        if step == 200 {
            bench.campaign(2, 1_000_000_000, 1.5, 0);
            seconds = [0.0, 0.0];
        }
        queue.extend(bench.assigned());
        let task = queue.pop_front().unwrap();
        let campaign = task.2.campaign.0 as usize - 1;
        bench.complete(&task, [1e-4, 1.5][campaign]);
        seconds[campaign] += [1e-4, 1.5][campaign] * (task.2.drops.end - task.2.drops.start) as f64;
    }
    assert!((0.85..1.15).contains(&(seconds[0] / seconds[1])), "{seconds:?}");
}

#[test]
fn heartbeats_keep_a_slow_task_and_silence_loses_it() {
    let mut bench = Bench::new();
    bench.campaign(1, 1, 3600.0, 0);
    let slow = bench.worker(1, 0);
    let (_, task, work) = bench.assigned().remove(0);
    let other = bench.worker(2, 0);
    bench.wait(600, &[slow, other]);
    assert_eq!(bench.actions(), []);
    bench.wait(11, &[other]);
    assert_eq!(bench.actions(), [Action::Expel(slow), Action::Assign(other, task, work)]);
}

#[test]
fn a_pause_of_the_coordinator_expels_nobody() {
    let mut bench = Bench::new();
    let worker = bench.worker(1, 0);
    bench.wait(1, &[worker]);
    bench.now += 10 * LEASE;
    bench.wait(1, &[]);
    assert_eq!(bench.actions(), []);
}

#[test]
fn an_idle_worker_overtakes_a_slow_one() {
    let mut bench = Bench::new();
    bench.campaign(1, 1, 0.1, 0);
    let slow = bench.worker(1, 0);
    let (_, task, _) = bench.assigned().remove(0);
    let fast = bench.worker(2, 0);
    bench.wait(1, &[slow, fast]);
    let copy = bench.assigned().remove(0);
    assert_eq!((copy.0, copy.1), (fast, task));
    bench.complete(&copy, 0.1);
    let actions = bench.actions();
    assert_eq!(actions[0], Action::Revoke(slow, task));
    assert!(matches!(actions[1], Action::Ended(_, Ending::Complete, Progress { computed: 1, .. })));
}

#[test]
fn only_the_task_that_kills_three_workers_is_set_aside() {
    let mut bench = Bench::new();
    bench.campaign(1, 6, 1.0, 0);
    let (mut deaths, mut worker, mut reports) = (0, bench.worker(0, 0), Vec::new());
    for _ in 0..20 {
        for action in bench.actions() {
            match action {
                Action::Assign(holder, ..) if holder != worker => {}
                Action::Assign(_, _, work) if work.drops.contains(&2) => {
                    bench.ledger.leave(worker, Exit::Vanished);
                    deaths += 1;
                    worker = bench.worker(deaths, 0);
                }
                Action::Assign(_, task, work) => bench.complete(&(worker, task, work), 1.0),
                other => reports.push(other),
            }
        }
    }
    assert_eq!(deaths, 3);
    let [Action::SetAside(work), Action::Ended(_, Ending::SetAside, progress)] = &reports[..] else {
        panic!("{reports:?}")
    };
    assert_eq!((work.drops.clone(), progress.done), (2..3, 5));
}

#[test]
fn a_worker_that_comes_back_was_not_killed() {
    let mut bench = Bench::new();
    bench.campaign(1, 1, 1.0, 0);
    for _ in 0..5 {
        let worker = bench.worker(1, 0);
        assert_eq!(bench.assigned().len(), 1);
        bench.ledger.leave(worker, Exit::Vanished);
    }
    assert_eq!(bench.actions(), []);
}

#[test]
fn a_large_point_goes_to_a_large_worker_or_ends_the_campaign() {
    let mut bench = Bench::new();
    bench.campaign(1, 1, 1.0, 4 << 30);
    let small = bench.worker(1, 1 << 30);
    let large = bench.worker(2, 8 << 30);
    assert_eq!(bench.assigned()[0].0, large);
    bench.ledger.leave(large, Exit::Vanished);
    bench.wait(12, &[small]);
    let ending = Ending::TooLarge { index: 0, needed_bytes: 4 << 30, largest_bytes: 1 << 30 };
    assert!(matches!(bench.actions()[..], [Action::Ended(_, found, _)] if found == ending));
}

#[test]
fn a_worker_without_a_feature_gets_no_new_task_nor_copy_nor_orphan_that_needs_it() {
    let with = |bits| Means { features: FeatureSet(bits), memory_bytes: 0 };
    let mut bench = Bench::new();
    bench.campaign_that_needs(1, 1, 0.1, with(0b11));
    let lacking = |bench: &Bench| bench.ledger.lacking_features(CampaignId(1), bench.now);
    bench.wait(5, &[]);
    assert!(lacking(&bench).is_empty(), "nobody is there to lack anything");

    let (oldest, older) = (bench.worker(1, 0), bench.worker_that_has(2, with(0b01)));
    bench.wait(60, &[oldest, older]);
    assert_eq!((bench.actions(), lacking(&bench)), (vec![], FeatureSet(0b10)));

    let able = bench.worker_that_has(3, with(0b111));
    assert_eq!(bench.assigned()[0].0, able);
    bench.wait(5, &[oldest, older, able]);
    assert_eq!((bench.actions(), lacking(&bench)), (vec![], FeatureSet(0)));

    bench.ledger.leave(able, Exit::Vanished);
    bench.wait(5, &[oldest, older]);
    assert_eq!((bench.actions(), lacking(&bench)), (vec![], FeatureSet(0b10)));
    bench.campaign(2, 1, 0.1, 0);
    assert_eq!(bench.assigned()[0].2.campaign, CampaignId(2));
}
