//! Who gets which drops next, and how many.

use std::time::Instant;

use super::fit::Means;
use super::{Action, CampaignId, DEATHS, Demand, Ledger, Series, Task, TaskId, Work, Worker, WorkerId};

/// The length of a task. It bounds the work that a crash loses, and makes the cost of a task's messages negligible.
const TASK_S: f64 = 0.2;
/// Tasks grow up to this length where so many threads would otherwise hand in more than `TASKS_PER_S`.
const LONGEST_TASK_S: f64 = 0.8;
const TASKS_PER_S: f64 = 2000.0;
/// The length of a worker's first tasks, which measure its speed.
const FIRST_TASK_S: f64 = 0.02;
/// Towards the end of a campaign tasks shrink to this length, so that all threads finish together.
const SHORTEST_TASK_S: f64 = 0.002;
/// Each thread has a task waiting, and more of them, up to `DEEPEST_QUEUE`, until they would last this long.
const QUEUE_S: f64 = 0.01;
const DEEPEST_QUEUE: usize = 32;
/// An idle worker gets a copy of a task that has been out for twice the time that it would need, plus this.
const STRAGGLER_S: f64 = 0.5;
const MAX_COPIES: usize = 3;

impl Worker {
    fn has_room(&self) -> bool {
        let (threads, held) = (self.threads as usize, self.held.len());
        let shallow = self.held_s * self.slowness.unwrap_or(1.0) < QUEUE_S * threads as f64;
        self.isolating.is_none() && (held < 2 * threads || (shallow && held < DEEPEST_QUEUE * threads))
    }
}

impl Task {
    /// Whether one more death sets it aside. It then runs alone, so that no other task is blamed with it.
    fn is_suspect(&self) -> bool {
        self.victims.len() + 1 >= DEATHS
    }
}

impl Ledger {
    pub(super) fn wake(&mut self, id: WorkerId) {
        if let Some(worker) = self.workers.get_mut(&id)
            && !std::mem::replace(&mut worker.queued, true)
        {
            self.hungry.push_back(id);
        }
    }

    /// Deals tasks to the hungry workers in turn, one at a time.
    pub(super) fn dispatch(&mut self, now: Instant) {
        let mut unserved = Vec::new();
        while (!self.orphans.is_empty() || self.campaigns.values().any(|campaign| !campaign.open.is_empty()))
            && let Some(id) = self.hungry.pop_front()
        {
            let Some(worker) = self.workers.get_mut(&id) else { continue };
            if !worker.has_room() {
                worker.queued = false;
                continue;
            }
            let (means, slowness) = (worker.means, worker.slowness);
            let orphan = self.orphans.iter().copied().find(|task| self.tasks[task].needs.fit(means));
            match orphan.or_else(|| self.new_task(means, slowness, now)) {
                Some(task) => {
                    self.lease(id, task, now);
                    self.hungry.push_back(id);
                }
                None => unserved.push(id),
            }
        }
        self.hungry.extend(unserved);
    }

    /// Gives idle threads copies of the tasks that are taking long elsewhere. The first result wins.
    pub(super) fn copy_stragglers(&mut self, now: Instant) {
        let is_idle = |worker: &Worker| worker.isolating.is_none() && worker.held.len() < worker.threads as usize;
        let idle: Vec<_> = self.workers.iter().filter(|(_, worker)| is_idle(worker)).map(|(id, _)| *id).collect();
        if idle.is_empty() {
            return;
        }
        let age_s = |task: &Task| (now - task.leased).as_secs_f64();
        let may_copy = |task: &Task| (1..MAX_COPIES).contains(&task.holders.len()) && !task.is_suspect();
        let old = self.tasks.iter().filter(|(_, task)| may_copy(task) && age_s(task) > STRAGGLER_S);
        let mut old: Vec<_> = old.map(|(id, _)| *id).collect();
        for id in idle {
            while let Some(worker) = self.workers.get(&id).filter(|worker| is_idle(worker))
                && let Some(at) = old.iter().position(|task| {
                    let task = &self.tasks[task];
                    let overdue = age_s(task) > STRAGGLER_S + 2.0 * task.cost_s * worker.slowness.unwrap_or(1.0);
                    overdue && task.needs.fit(worker.means) && !task.holders.contains(&id)
                })
            {
                self.lease(id, old.swap_remove(at), now);
            }
        }
    }

    fn lease(&mut self, worker_id: WorkerId, task_id: TaskId, now: Instant) {
        let (Some(worker), Some(task)) = (self.workers.get_mut(&worker_id), self.tasks.get_mut(&task_id)) else {
            return;
        };
        self.orphans.remove(&task_id);
        task.holders.push(worker_id);
        task.leased = now;
        worker.held.push(task_id);
        worker.held_s += task.cost_s;
        worker.isolating = task.is_suspect().then_some(task_id);
        if worker.isolating.is_none() || worker.held.len() == 1 {
            self.actions.push(Action::Assign(worker_id, task_id, task.work.clone()));
        }
    }

    /// Cuts a task from the campaign that has had the least of the workers' time.
    fn new_task(&mut self, means: Means, slowness: Option<f64>, now: Instant) -> Option<TaskId> {
        loop {
            let fitting = self.campaigns.iter_mut().filter_map(|(id, campaign)| {
                let first = campaign.open.first_for(means)?;
                Some((*id, campaign, first))
            });
            let (id, campaign, point) = fitting.min_by(|a, b| a.1.served_s.total_cmp(&b.1.served_s))?;
            let demand = &campaign.points[point].demand;
            let Some(mut work) = unclaimed(&self.series, id, demand) else {
                campaign.open.remove(demand.needs, point);
                continue;
            };

            let threads = self.threads.max(1) as f64;
            let usual_s = slowness.map_or(FIRST_TASK_S, |_| (threads / TASKS_PER_S).clamp(TASK_S, LONGEST_TASK_S));
            let slowness = slowness.unwrap_or(1.0);
            let share_s = (campaign.progress.left_s - campaign.live_s) * slowness / (2.0 * threads);
            let drop_s: f64 = work.series.iter().map(|(scheme, _)| demand.series[*scheme].1).sum();
            let wanted = (share_s.clamp(SHORTEST_TASK_S, usual_s) / (drop_s * slowness)) as u64;
            let drops = wanted.min(demand.max_task_drops).clamp(1, work.drops.end - work.drops.start);
            work.drops.end = work.drops.start + drops;

            let cost_s = drops as f64 * drop_s;
            self.fair_clock_s = self.fair_clock_s.max(campaign.served_s);
            campaign.served_s = self.fair_clock_s + cost_s * slowness;
            campaign.live_tasks += 1;
            campaign.live_s += cost_s;
            for (_, series) in &work.series {
                self.series[series.0].claimed.insert(work.drops.clone());
            }
            self.last_task += 1;
            let (holders, victims) = (Vec::new(), Vec::new());
            let task = Task { work, cost_s, needs: demand.needs, holders, leased: now, victims, set_aside: false };
            self.tasks.insert(TaskId(self.last_task), task);
            return Some(TaskId(self.last_task));
        }
    }
}

/// The first run of a point's drops in which the same schemes are unclaimed.
fn unclaimed(series: &[Series], campaign: CampaignId, demand: &Demand) -> Option<Work> {
    let gaps = || {
        let schemes = demand.series.iter().enumerate();
        schemes
            .filter_map(|(scheme, (id, _))| Some((scheme, *id, series[id.0].claimed.first_gap(demand.drops.clone())?)))
    };
    let start = gaps().map(|(.., gap)| gap.start).min()?;
    let end = gaps().map(|(.., gap)| if gap.start == start { gap.end } else { gap.start }).min()?;
    let series = gaps().filter(|(.., gap)| gap.start == start).map(|(scheme, id, _)| (scheme, id)).collect();
    Some(Work { campaign, index: demand.index, drops: start..end, series })
}
