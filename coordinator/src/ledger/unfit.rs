//! What becomes of points that no connected worker can compute.

use std::time::{Duration, Instant};

use super::fit::{FeatureSet, Means};
use super::{CampaignId, Ending, Ledger};

/// How long a point that is too large for every worker waits for a larger one.
const WAIT_FOR_MEMORY: Duration = Duration::from_secs(10);
/// Workers that start together do not arrive together, so a lack of features is reported only after this long.
const WAIT_FOR_FEATURES: Duration = Duration::from_secs(1);

impl Ledger {
    /// The features for want of which some of a campaign's drops wait. It is empty while no worker is connected.
    pub fn lacking_features(&self, id: CampaignId, now: Instant) -> FeatureSet {
        let lacking = self.campaigns.get(&id).and_then(|campaign| campaign.lacking);
        lacking.filter(|(_, since)| now - *since >= WAIT_FOR_FEATURES).map(|(features, _)| features).unwrap_or_default()
    }

    /// Ends the campaigns that lack memory. Those that lack features wait, as a worker of a later release may yet come.
    pub(super) fn review_unfit(&mut self, now: Instant) {
        // An orphan that is too large for everybody must count among its campaign's open points.
        let is_too_large = |task: &_| self.largest_if_too_small(self.tasks[task].needs).is_some();
        for task in self.orphans.iter().copied().filter(is_too_large).collect::<Vec<_>>() {
            self.close_task(task);
        }
        for id in self.campaigns.keys().copied().collect::<Vec<_>>() {
            let (lacking, too_large) = (self.features_missed_by(id), self.too_large(id));
            let Some(campaign) = self.campaigns.get_mut(&id) else { continue };
            let since = campaign.lacking.map_or(now, |(_, since)| since);
            campaign.lacking = (!lacking.is_empty()).then_some((lacking, since));
            match too_large {
                Some(ending) if now - *campaign.unfit_since.get_or_insert(now) >= WAIT_FOR_MEMORY => {
                    self.end(id, ending)
                }
                Some(_) => {}
                None => campaign.unfit_since = None,
            }
        }
    }

    /// For each kind of point that waits, the features that the worker nearest to it lacks.
    fn features_missed_by(&self, id: CampaignId) -> FeatureSet {
        let orphans = self.orphans.iter().map(|task| &self.tasks[task]).filter(|task| task.work.campaign == id);
        let open = self.campaigns[&id].open.smallest().map(|(needs, _)| needs);
        let least_missed = |needs: Means| {
            let missed = self.workers.values().map(|worker| needs.features.without(worker.means.features).0);
            missed.min_by_key(|missed| missed.count_ones())
        };
        let waiting = open.chain(orphans.map(|task| task.needs)).filter(|needs| !needs.features.is_empty());
        FeatureSet(waiting.filter_map(least_missed).fold(0, |all, missed| all | missed))
    }

    /// The smallest point, if nothing is left of the campaign but points that are too large.
    fn too_large(&self, id: CampaignId) -> Option<Ending> {
        let campaign = Some(&self.campaigns[&id]).filter(|campaign| campaign.is_idle())?;
        let sizes =
            |(needs, point): (Means, usize)| Some((needs.memory_bytes, point, self.largest_if_too_small(needs)?));
        let all: Vec<_> = campaign.open.smallest().map(sizes).collect::<Option<_>>()?;
        let (needed_bytes, point, largest_bytes) = all.into_iter().min()?;
        Some(Ending::TooLarge { index: campaign.points[point].demand.index, needed_bytes, largest_bytes })
    }

    /// The memory of the largest worker that has the features, if there is one and even that is too small.
    fn largest_if_too_small(&self, needs: Means) -> Option<u64> {
        let offers = self.workers.values().map(|worker| worker.means);
        let able = offers.filter(|means| needs.features.without(means.features).is_empty());
        able.max_by_key(|means| means.memory_bytes).filter(|means| !needs.fit(*means)).map(|means| means.memory_bytes)
    }
}
