//! What holds between any two events.

use crate::ledger::*;

impl Ledger {
    pub(super) fn check(&self) {
        for (at, series) in self.series.iter().enumerate() {
            let (mut leased, mut claimed) = (Ranges::default(), series.stored.clone());
            for task in self.tasks.values().filter(|task| task.work.series.iter().any(|(_, id)| id.0 == at)) {
                let drops = task.work.drops.clone();
                assert_eq!(leased.first_gap(drops.clone()), Some(drops.clone()), "two tasks overlap");
                leased.insert(drops.clone());
                claimed.insert(drops);
            }
            assert_eq!(claimed, series.claimed, "a drop is claimed if and only if it is stored or in a task");
        }
        for (id, task) in &self.tasks {
            assert!(self.campaigns.contains_key(&task.work.campaign));
            assert_eq!(task.holders.is_empty(), task.set_aside || self.orphans.contains(id), "a task is lost");
            assert!(task.holders.iter().all(|holder| self.workers[holder].held.contains(id)));
            let needs = self.campaigns[&task.work.campaign].points[task.work.index].demand.needs;
            assert!(task.holders.iter().all(|holder| needs.fit(self.workers[holder].means)), "a worker is unfit");
        }
        for (id, worker) in &self.workers {
            assert!(worker.held.iter().all(|task| self.tasks[task].holders.contains(id)));
            assert_eq!(worker.queued, self.hungry.contains(id));
            assert!(worker.queued || worker.isolating.is_some() || worker.held.len() >= 2 * worker.threads as usize);
        }
        for (id, campaign) in &self.campaigns {
            let (mut missing, mut total) = (0, 0);
            for (at, Point { demand, missing: noted }) in campaign.points.iter().enumerate() {
                let series = || demand.series.iter().map(|(id, _)| &self.series[id.0]);
                assert_eq!(*noted, series().map(|series| series.stored.lacking(demand.drops.clone())).sum::<u64>());
                let unclaimed = series().any(|series| series.claimed.first_gap(demand.drops.clone()).is_some());
                assert!(!unclaimed || campaign.open.contains(demand.needs, at), "drops are forgotten");
                missing += noted;
                total += (demand.drops.end - demand.drops.start) * demand.series.len() as u64;
            }
            assert_eq!((campaign.progress.done, campaign.progress.total), (total - missing, total));
            let live = self.tasks.values().filter(|task| task.work.campaign == *id && !task.set_aside);
            assert_eq!(campaign.live_tasks, live.count());
        }
    }
}
