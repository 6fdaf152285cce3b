//! Campaigns in the ledger: their points, their stages, their counts and their ends.

use std::ops::Range;

use super::ranges::Ranges;
use super::{Action, Campaign, CampaignId, Demand, Ending, Ledger, Point, Progress, SeriesId, Watcher};

/// So many tasks set aside end a campaign, which would otherwise go on killing workers.
const MAX_SET_ASIDE: usize = 8;

impl Ledger {
    /// Starts a campaign. Work on its first points begins while the later ones are still being added.
    pub fn add_campaign(&mut self, id: CampaignId) {
        self.campaigns.insert(id, Campaign::default());
    }

    pub fn add_point(&mut self, id: CampaignId, demand: Demand) {
        let Some(campaign) = self.campaigns.get_mut(&id) else { return };
        let (point, Range { start, end }) = (campaign.points.len(), demand.drops.clone());
        for &(series, cost_s) in &demand.series {
            let watchers = &mut self.series[series.0].watchers;
            if watchers.is_empty() {
                watchers.reserve_exact(1);
            }
            watchers.push(Watcher { campaign: id, point, cost_s });
        }
        campaign.points.push(Point { demand: Demand { drops: start..start, ..demand }, missing: 0 });
        campaign.unsettled += 1;
        self.raise(id, point, end);
    }

    /// Says that the campaign may end once its points are done.
    pub fn all_points_added(&mut self, id: CampaignId) {
        if let Some(campaign) = self.campaigns.get_mut(&id) {
            campaign.has_all_points = true;
        }
    }

    /// Answers [`Action::Judge`] with the drops that the point needs. No more than it has means that it is done.
    pub fn judged(&mut self, id: CampaignId, point: usize, drops: u64) {
        let Some(campaign) = self.campaigns.get_mut(&id) else { return };
        campaign.judging -= 1;
        if drops > campaign.points[point].demand.drops.end {
            self.raise(id, point, drops);
        } else {
            campaign.unsettled -= 1;
        }
    }

    /// Removes a campaign, and revokes its tasks.
    pub fn cancel(&mut self, id: CampaignId) -> Option<Progress> {
        let tasks: Vec<_> = self.tasks.iter().filter(|(_, task)| task.work.campaign == id).map(|(id, _)| *id).collect();
        tasks.into_iter().for_each(|task| self.close_task(task));
        let campaign = self.campaigns.remove(&id)?;
        let mut series: Vec<_> =
            campaign.points.iter().flat_map(|point| &point.demand.series).map(|(id, _)| id.0).collect();
        series.sort_unstable();
        series.dedup();
        for series in series {
            self.series[series].watchers.retain(|watcher| watcher.campaign != id);
        }
        Some(campaign.progress)
    }

    pub fn progress(&self, id: CampaignId) -> Option<Progress> {
        self.campaigns.get(&id).map(|campaign| campaign.progress)
    }

    /// Counts `drops` of a series as stored, and returns the parts that are new. The rest are duplicates.
    pub fn record(&mut self, id: SeriesId, drops: Range<u64>) -> Vec<Range<u64>> {
        let series = &mut self.series[id.0];
        let new: Vec<_> = series.stored.gaps(drops.clone()).collect();
        series.stored.insert(drops.clone());
        series.claimed.insert(drops);
        // A drop counts as computed for the first point that wants it, and as reused for the others.
        let mut credited = Ranges::default();
        for watcher in &series.watchers {
            let Some(campaign) = self.campaigns.get_mut(&watcher.campaign) else { continue };
            let point = &mut campaign.points[watcher.point];
            let (wanted, mut arrived) = (&point.demand.drops, 0);
            for part in new.iter().map(|part| part.start.max(wanted.start)..part.end.min(wanted.end)) {
                arrived += part.end.saturating_sub(part.start);
                campaign.progress.computed += credited.lacking(part.clone());
                credited.insert(part);
            }
            point.missing -= arrived;
            campaign.progress.done += arrived;
            campaign.progress.left_s -= arrived as f64 * watcher.cost_s;
            campaign.progress.arrived_s += arrived as f64 * watcher.cost_s;
            if arrived > 0 && point.missing == 0 {
                self.actions.extend(campaign.end_stage(watcher.campaign, watcher.point));
            }
        }
        new
    }

    /// Raises the drops that a point wants.
    fn raise(&mut self, id: CampaignId, at: usize, drops: u64) {
        let Some(campaign) = self.campaigns.get_mut(&id) else { return };
        let point = &mut campaign.points[at];
        let added = point.demand.drops.end..drops;
        for &(series, cost_s) in &point.demand.series {
            let lacking = self.series[series.0].stored.lacking(added.clone());
            point.missing += lacking;
            campaign.progress.total += added.end - added.start;
            campaign.progress.done += added.end - added.start - lacking;
            campaign.progress.left_s += lacking as f64 * cost_s;
        }
        point.demand.drops.end = drops;
        if point.missing == 0 {
            self.actions.extend(campaign.end_stage(id, at));
        } else {
            campaign.open.insert(point.demand.needs, at);
        }
    }

    pub(super) fn end_campaigns(&mut self) {
        let ending = |campaign: &Campaign| {
            let stuck = campaign.is_idle() && campaign.open.is_empty() && campaign.set_aside > 0;
            if campaign.has_all_points && campaign.unsettled == 0 {
                Some(Ending::Complete)
            } else {
                (stuck || campaign.set_aside >= MAX_SET_ASIDE).then_some(Ending::SetAside)
            }
        };
        let ended: Vec<_> = self.campaigns.iter().filter_map(|(id, campaign)| Some((*id, ending(campaign)?))).collect();
        ended.into_iter().for_each(|(id, ending)| self.end(id, ending));
    }

    pub(super) fn end(&mut self, id: CampaignId, ending: Ending) {
        let progress = self.cancel(id);
        self.actions.extend(progress.map(|progress| Action::Ended(id, ending, progress)));
    }
}

impl Campaign {
    pub(super) fn is_idle(&self) -> bool {
        self.has_all_points && self.live_tasks == 0 && self.judging == 0
    }

    fn end_stage(&mut self, campaign: CampaignId, point: usize) -> Option<Action> {
        let demand = &self.points[point].demand;
        self.open.remove(demand.needs, point);
        if demand.staged {
            self.judging += 1;
        } else {
            self.unsettled -= 1;
        }
        demand.staged.then_some(Action::Judge { campaign, point, index: demand.index, drops: demand.drops.end })
    }
}
