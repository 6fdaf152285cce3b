//! Workers in the ledger: how they come and go, and what becomes of the tasks that they hold.

use std::time::{Duration, Instant};

use super::fit::Means;
use super::{Action, DEATHS, LEASE, Ledger, ProcessId, TaskId, Work, Worker, WorkerId};

/// How a worker went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// It said goodbye, or was sent away. Its tasks are not to blame.
    Orderly,
    /// It died, froze or was cut off.
    Vanished,
}

impl Ledger {
    /// Adds a worker. It gets no tasks until it offers threads.
    pub fn join(&mut self, id: WorkerId, process: ProcessId, means: Means, now: Instant) {
        let earlier = self.workers.iter().find(|(_, worker)| worker.process == process).map(|(id, _)| *id);
        if let Some(earlier) = earlier {
            self.leave(earlier, Exit::Orderly);
            self.actions.push(Action::Expel(earlier));
        }
        // It is alive, so it was only cut off.
        for task in self.tasks.values_mut() {
            task.victims.retain(|victim| *victim != process);
        }
        let worker = Worker {
            process,
            threads: 0,
            means,
            heard: now,
            held: Vec::new(),
            held_s: 0.0,
            isolating: None,
            slowness: None,
            queued: false,
        };
        self.workers.insert(id, worker);
    }

    /// Sets how many tasks a worker runs at once. With 0 it gets no more.
    pub fn offer(&mut self, id: WorkerId, threads: u32) {
        let Some(worker) = self.workers.get_mut(&id) else { return };
        self.threads = self.threads + u64::from(threads) - u64::from(worker.threads);
        worker.threads = threads;
        self.wake(id);
    }

    /// Renews the leases of all the worker's tasks.
    pub fn heard(&mut self, id: WorkerId, now: Instant) {
        if let Some(worker) = self.workers.get_mut(&id) {
            worker.heard = now;
        }
    }

    /// The task's work, if the worker holds it.
    pub fn leased(&self, worker: WorkerId, task: TaskId) -> Option<&Work> {
        self.tasks.get(&task).filter(|task| task.holders.contains(&worker)).map(|task| &task.work)
    }

    /// The worker has stopped work on a task after `drops` drops, which [`Ledger::record`] has counted.
    /// Whatever is still missing will go into new tasks.
    pub fn finish(&mut self, worker_id: WorkerId, task_id: TaskId, drops: u64, elapsed: Duration) {
        let Some(task) = self.tasks.get_mut(&task_id).filter(|task| task.holders.contains(&worker_id)) else { return };
        task.holders.retain(|holder| *holder != worker_id);
        let (cost_s, size) = (task.cost_s, task.work.drops.end - task.work.drops.start);
        // A copy that stopped early leaves the task to the other holders.
        let close = drops == size || task.holders.is_empty();
        if let Some(worker) = self.workers.get_mut(&worker_id).filter(|_| drops > 0) {
            let measured = (elapsed.as_secs_f64() / (cost_s * drops as f64 / size as f64)).clamp(1e-3, 1e4);
            worker.slowness = Some(worker.slowness.map_or(measured, |before| (before + measured) / 2.0));
        }
        self.unhold(worker_id, task_id, cost_s);
        if close {
            self.close_task(task_id);
        }
    }

    /// Removes a worker. Its tasks go to others.
    pub fn leave(&mut self, id: WorkerId, exit: Exit) {
        self.offer(id, 0);
        let Some(worker) = self.workers.remove(&id) else { return };
        self.hungry.retain(|hungry| *hungry != id);
        let alone = worker.held.len() == 1;
        for task_id in worker.held {
            let Some(task) = self.tasks.get_mut(&task_id) else { continue };
            task.holders.retain(|holder| *holder != id);
            let was_sent = alone || worker.isolating != Some(task_id);
            let blamed = exit == Exit::Vanished && was_sent;
            if blamed {
                task.victims.push(worker.process);
            }
            if !task.holders.is_empty() {
                continue;
            }
            if blamed && alone && task.victims.len() >= DEATHS {
                task.set_aside = true;
                if let Some(campaign) = self.campaigns.get_mut(&task.work.campaign) {
                    campaign.set_aside += 1;
                    campaign.live_tasks -= 1;
                }
                self.actions.push(Action::SetAside(task.work.clone()));
            } else if task.victims.is_empty() {
                self.close_task(task_id);
            } else {
                self.orphans.insert(task_id);
            }
        }
    }

    pub(super) fn expire_leases(&mut self, now: Instant) {
        // After a pause of the coordinator itself, the workers' silence says nothing about them.
        if self.last_tick.replace(now).is_some_and(|last| now - last > LEASE / 2) {
            self.workers.values_mut().for_each(|worker| worker.heard = now);
        }
        let silent = self.workers.iter().filter(|(_, worker)| now - worker.heard > LEASE);
        for id in silent.map(|(id, _)| *id).collect::<Vec<_>>() {
            self.leave(id, Exit::Vanished);
            self.actions.push(Action::Expel(id));
        }
    }

    /// Ends a task for all who hold it, and frees those of its drops that are not stored.
    pub(super) fn close_task(&mut self, id: TaskId) {
        let Some(task) = self.tasks.remove(&id) else { return };
        self.orphans.remove(&id);
        for holder in task.holders {
            self.actions.push(Action::Revoke(holder, id));
            self.unhold(holder, id, task.cost_s);
        }
        if let Some(campaign) = self.campaigns.get_mut(&task.work.campaign).filter(|_| !task.set_aside) {
            campaign.live_tasks -= 1;
            campaign.live_s -= task.cost_s;
        }
        for (_, series) in task.work.series {
            let series = &mut self.series[series.0];
            let mut freed = false;
            for gap in series.stored.gaps(task.work.drops.clone()) {
                series.claimed.remove(gap);
                freed = true;
            }
            for watcher in series.watchers.iter().filter(|_| freed) {
                let Some(campaign) = self.campaigns.get_mut(&watcher.campaign) else { continue };
                let point = &campaign.points[watcher.point];
                if point.missing > 0 {
                    campaign.open.insert(point.demand.needs, watcher.point);
                }
            }
        }
    }

    fn unhold(&mut self, id: WorkerId, task: TaskId, cost_s: f64) {
        let Some(worker) = self.workers.get_mut(&id) else { return };
        worker.held.retain(|held| *held != task);
        worker.held_s -= cost_s;
        worker.isolating = worker.isolating.filter(|suspect| *suspect != task);
        if let Some(suspect) = worker.isolating.filter(|_| worker.held.len() == 1) {
            self.actions.push(Action::Assign(id, suspect, self.tasks[&suspect].work.clone()));
        }
        self.wake(id);
    }
}
