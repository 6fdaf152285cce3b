//! A campaign's way through the farm: admission, the stages of `precision`, and its end.

use std::ops::Range;
use std::sync::{Arc, MutexGuard, PoisonError};
use std::time::Instant;

use cellfarm_campaign::compute::{Shard, memory_bytes};
use cellfarm_campaign::results::Batch;
use cellfarm_campaign::{Campaign, Features, Point, SeriesKey};
use cellfarm_proto::v1::{CampaignStatus, RunState, Submitted};

use super::features::needed_at;
use super::{Farm, Run, State, status};
use crate::ledger::{CampaignId, DEATHS, Demand, Ending, FeatureSet, Means, Progress, Ranges, Work};
use crate::meter::Meter;
use crate::store::{CampaignState, StoreError};

/// The results of one task stay below this, which is well within what gRPC takes in one message.
const MAX_RESULT_BYTES: usize = 1 << 20;
/// Points enter the ledger in groups, so that work starts at once and the lock is never held for long.
const POINTS_AT_ONCE: usize = 64;

/// A point, and what the store has of it.
struct Surveyed {
    demand: Demand,
    features: Features,
    series: Vec<(SeriesKey, Ranges, f64)>,
}

impl Run {
    fn new(campaign: Campaign, shard: Shard, now: Instant) -> Self {
        let (chunks, drops, cost) = (campaign.definition().chunk_ids(), Meter::new(now), Meter::new(now));
        Self { campaign, shard, chunks, ending: None, problems: Vec::new(), lacking: None, drops, cost }
    }
}

impl Farm {
    /// Saves a campaign and starts a share of it, in place of any of that name. It blocks.
    pub fn submit(self: &Arc<Self>, campaign: Campaign, shard: Shard) -> Result<Submitted, StoreError> {
        let _books = self.books();
        let (mut campaign, name) = (campaign.for_this_build(), campaign.name().to_owned());
        let mut notices = Vec::new();
        if let Some(other) = self.other_release(&campaign)? {
            notices.push(format!(
                "the stored results of `{name}` are from a release whose last digits differ (fingerprint \
                 {other:016x}); they are kept, and this one computes its own"
            ));
        }
        if self.store.save_shard(&campaign, self.fingerprint, shard)? {
            notices.push(format!("replaced the definition of `{name}`; every stored result is kept"));
        }
        if !campaign.definition().chunk_ids().is_empty() {
            // The store's copy does not hold a whole stack in memory.
            campaign = self.store.load(&self.store.campaign(&name)?)?;
        }
        let is_the_same = |run: &Run| run.campaign.definition() == campaign.definition() && run.shard == shard;
        let id = self.update(|state, now| {
            match state.find(&name) {
                Some((_, run)) if run.ending.is_none() && is_the_same(run) => return None,
                Some((earlier, _)) => _ = (state.runs.remove(&earlier), state.ledger.cancel(earlier)),
                None => {}
            }
            let id = CampaignId(state.next_id());
            state.resting.remove(&name);
            state.runs.insert(id, Run::new(campaign.clone(), shard, now));
            state.ledger.add_campaign(id);
            Some(id)
        });
        match id {
            Some(id) => {
                tracing::info!(campaign = name, points = campaign.point_count(), "started");
                self.in_background(move |farm| farm.load_points(id, &campaign, shard));
            }
            None => notices.push(format!("`{name}` is already running")),
        }
        Ok(Submitted { name, notices })
    }

    /// Stops a campaign, and returns its status if it is known. It blocks.
    pub fn cancel(self: &Arc<Self>, name: &str) -> Result<Option<CampaignStatus>, StoreError> {
        let books = self.books();
        let cancelled = self.update(|state, _| {
            let (id, _) = state.find(name)?;
            state.withdraw(id).map(|_| id)
        });
        if let Some(id) = cancelled {
            self.conclude(id, RunState::Cancelled, &books)?;
        }
        drop(books);
        self.status_of(name)
    }

    /// Ends a campaign that cannot go on. It blocks.
    pub(super) fn abandon(self: &Arc<Self>, id: CampaignId, problem: String) -> Result<(), StoreError> {
        let books = self.books();
        let ended = self.update(|state, _| state.withdraw(id).map(|run| run.problems.push(problem)));
        ended.map_or(Ok(()), |()| self.conclude(id, RunState::Failed, &books))
    }

    fn books(&self) -> MutexGuard<'_, ()> {
        self.bookkeeping.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The fingerprint of another release that last ran the campaign, or that alone has computed its first series.
    fn other_release(&self, campaign: &Campaign) -> Result<Option<u64>, StoreError> {
        let first = campaign.points().find(|point| !point.scenario.over_capacity());
        let found = match (self.store.campaign(campaign.name()), first) {
            (Ok(stored), _) if stored.fingerprint != self.fingerprint => vec![stored.fingerprint],
            (_, Some(point)) => self.store.fingerprints(point.series_key(campaign.schemes()[0]))?,
            _ => Vec::new(),
        };
        Ok(found.first().copied().filter(|_| !found.contains(&self.fingerprint)))
    }

    fn load_points(self: &Arc<Self>, id: CampaignId, campaign: &Campaign, shard: Shard) -> Result<(), StoreError> {
        let shares = (0..campaign.point_count()).map(|index| (index, shard.drops(campaign, index)));
        let points = shares.filter(|(_, drops)| !drops.is_empty()).map(|(index, drops)| (campaign.point(index), drops));
        let mut points = points.filter(|(point, _)| !point.scenario.over_capacity());
        loop {
            let group = points.by_ref().take(POINTS_AT_ONCE).map(|(point, drops)| self.survey(campaign, &point, drops));
            let group = group.collect::<Result<Vec<_>, _>>()?;
            let is_last = group.len() < POINTS_AT_ONCE;
            let wanted = self.update(|state, _| {
                if state.closed || state.ledger.progress(id).is_none() {
                    return false;
                }
                for Surveyed { mut demand, features, series } in group {
                    demand.needs.features = state.features.of_needs(&features);
                    for (key, stored, cost_s) in series {
                        demand.series.push((
                            *state.series.entry(key).or_insert_with(|| state.ledger.add_series(stored)),
                            cost_s,
                        ));
                    }
                    state.ledger.add_point(id, demand);
                }
                if is_last {
                    state.ledger.all_points_added(id);
                }
                true
            });
            if is_last || !wanted {
                return Ok(());
            }
        }
    }

    fn survey(&self, campaign: &Campaign, point: &Point, share: Range<u64>) -> Result<Surveyed, StoreError> {
        let mut series = Vec::new();
        for &scheme in campaign.schemes() {
            let key = point.series_key(scheme);
            let stored: Ranges = self.store.stored(key, self.fingerprint)?.into_iter().collect();
            series.push((key, stored, point.scenario.cost_s(scheme, campaign.link_level_samples()).max(1e-7)));
        }
        let end = match campaign.precision() {
            Some(_) => self.store.drops_needed(campaign, point, self.fingerprint)?,
            None => share.end,
        };
        let drops_in_a_message = MAX_RESULT_BYTES / (series.len() * Batch::max_record_bytes(point.scenario.users));
        let demand = Demand {
            index: point.index,
            drops: share.start..end,
            staged: end < share.end && series.iter().any(|(_, stored, _)| stored.lacking(0..end) > 0),
            needs: Means {
                features: FeatureSet::default(),
                memory_bytes: memory_bytes(&point.scenario, campaign.schemes()),
            },
            max_task_drops: point.most_drops_in_a_task().min(drops_in_a_message as u64),
            series: Vec::with_capacity(series.len()),
        };
        Ok(Surveyed { demand, features: needed_at(point, campaign.schemes()), series })
    }

    pub(super) fn judge(self: &Arc<Self>, state: &State, id: CampaignId, point: usize, index: usize, drops: u64) {
        let Some(campaign) = state.runs.get(&id).map(|run| run.campaign.clone()) else { return };
        self.in_background(move |farm| {
            let needed = match drops < campaign.drops() {
                true => farm.store.drops_needed(&campaign, &campaign.point(index), farm.fingerprint)?,
                false => drops,
            };
            farm.update(|state, _| state.ledger.judged(id, point, needed));
            Ok(())
        });
    }

    pub(super) fn end(self: &Arc<Self>, state: &mut State, id: CampaignId, ending: Ending, progress: Progress) {
        let Some(run) = state.runs.get_mut(&id) else { return };
        run.ending = Some(progress);
        if let Ending::TooLarge { index, needed_bytes, largest_bytes } = ending {
            let point = run.campaign.point(index);
            run.problems.push(status::too_large(&run.campaign, &point, needed_bytes, largest_bytes));
        }
        let verdict = if ending == Ending::Complete { RunState::Done } else { RunState::Failed };
        self.in_background(move |farm| farm.conclude(id, verdict, &farm.books()));
    }

    /// Puts a campaign's results and then its end on disk, and only then announces it.
    fn conclude(&self, id: CampaignId, verdict: RunState, _books: &MutexGuard<'_, ()>) -> Result<(), StoreError> {
        let Some(campaign) = self.lock().runs.get(&id).map(|run| run.campaign.clone()) else { return Ok(()) };
        self.store.flush()?;
        let stored_state = match verdict {
            RunState::Done => CampaignState::Done,
            RunState::Cancelled => CampaignState::Cancelled,
            _ => CampaignState::Failed,
        };
        self.store.set_state(campaign.name(), stored_state)?;
        let (failed, replays) = match verdict {
            RunState::Cancelled => (0, Vec::new()),
            _ => status::failed_drops(&self.store, &campaign, self.fingerprint)?,
        };

        let mut state = self.lock();
        let Some(mut status) = state.running_status(id) else { return Ok(()) };
        status.problems.extend(replays);
        let status = CampaignStatus { state: verdict.into(), failed, rate_per_s: None, time_left_s: None, ..status };
        tracing::info!(campaign = status.name, state = ?verdict, status.done, status.total, failed, "ended");
        status.problems.iter().for_each(|problem| tracing::info!(campaign = status.name, "{problem}"));
        state.runs.remove(&id);
        state.resting.insert(status.name.clone(), status);
        self.ended.send_replace(());
        Ok(())
    }
}

impl State {
    pub(super) fn find(&self, name: &str) -> Option<(CampaignId, &Run)> {
        self.runs.iter().find(|(_, run)| run.campaign.name() == name).map(|(id, run)| (*id, run))
    }

    /// Takes a campaign out of the ledger, if it is still there.
    fn withdraw(&mut self, id: CampaignId) -> Option<&mut Run> {
        let run = self.runs.get_mut(&id)?;
        run.ending = Some(self.ledger.cancel(id)?);
        Some(run)
    }

    pub(super) fn set_aside(&mut self, work: &Work) {
        let Some(Run { campaign, problems, .. }) = self.runs.get_mut(&work.campaign) else { return };
        let point = campaign.point(work.index);
        let schemes: Vec<_> = work.series.iter().map(|(scheme, _)| campaign.schemes()[*scheme]).collect();
        let problem = format!(
            "set aside drops {} to {} ({}) of {}, because {DEATHS} workers died computing them, perhaps for lack of memory. \
             `cellfarm resume` tries them again. To replay the first:\n  {}",
            work.drops.start,
            work.drops.end - 1,
            schemes.iter().map(|scheme| scheme.name()).collect::<Vec<_>>().join(", "),
            status::place(campaign, &point),
            campaign.solve_command(&point, schemes[0], work.drops.start),
        );
        tracing::info!(campaign = campaign.name(), first_drop = work.drops.start, "set a task aside");
        problems.push(problem);
    }
}
