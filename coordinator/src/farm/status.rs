//! What `status` shows, and problems in words.

use std::time::Instant;

use cellfarm_campaign::{Campaign, Point};
use cellfarm_proto::v1::{CampaignStatus, FarmStatus, RunState, WorkerStatus};

use super::{Farm, State};
use crate::ledger::CampaignId;
use crate::store::{CampaignState, Store, StoreError, StoredCampaign};

impl Farm {
    /// The campaigns that are running.
    pub fn running(&self) -> Vec<CampaignStatus> {
        let state = self.lock();
        state.runs.keys().filter_map(|id| state.running_status(*id)).collect()
    }

    /// A campaign's status, if it is running or has been looked at. It does not block.
    pub fn known_status(&self, name: &str) -> Option<CampaignStatus> {
        let state = self.lock();
        match state.find(name) {
            Some((id, _)) => state.running_status(id),
            None => state.resting.get(name).cloned(),
        }
    }

    /// Any campaign's status. It blocks.
    pub fn status_of(&self, name: &str) -> Result<Option<CampaignStatus>, StoreError> {
        if let Some(known) = self.known_status(name) {
            return Ok(Some(known));
        }
        let stored = self.store.campaigns()?.into_iter().find(|stored| stored.definition.name() == name);
        stored.map(|stored| self.status_of_stored(&stored)).transpose()
    }

    /// All campaigns of the store, and all workers. It blocks.
    pub fn status(&self) -> Result<FarmStatus, StoreError> {
        let campaigns: Result<_, _> =
            self.store.campaigns()?.iter().map(|stored| self.status_of_stored(stored)).collect();
        let now = Instant::now();
        let state = self.lock();
        let workers = state.sessions.values().map(|session| WorkerStatus {
            name: session.name.clone(),
            address: session.address.clone(),
            threads: session.threads,
            computed: session.computed,
            rate_per_s: session.meter.per_second(now),
        });
        Ok(FarmStatus { campaigns: campaigns?, workers: workers.collect() })
    }

    fn status_of_stored(&self, stored: &StoredCampaign) -> Result<CampaignStatus, StoreError> {
        if let Some(known) = self.known_status(stored.definition.name()) {
            return Ok(known);
        }
        let status = stored_status(&self.store, stored)?;
        // The counts of the others can still grow, through series that they share with a running campaign.
        if status.state() == RunState::Done {
            self.lock().resting.entry(status.name.clone()).or_insert_with(|| status.clone());
        }
        Ok(status)
    }
}

impl State {
    pub(super) fn running_status(&self, id: CampaignId) -> Option<CampaignStatus> {
        let run = self.runs.get(&id)?;
        let progress = run.ending.or_else(|| self.ledger.progress(id))?;
        let now = Instant::now();
        let speed = run.cost.per_second(now);
        Some(CampaignStatus {
            name: run.campaign.name().into(),
            state: RunState::Running.into(),
            done: progress.done,
            total: progress.total,
            computed: progress.computed,
            rate_per_s: Some(run.drops.per_second(now)),
            time_left_s: (speed > 0.0 && !self.sessions.is_empty()).then(|| progress.left_s.max(0.0) / speed),
            problems: run.problems.iter().chain(run.lacking.iter().filter(|_| run.ending.is_none())).cloned().collect(),
            failed: 0,
        })
    }
}

/// The status of each campaign in a store on which no coordinator is running.
pub fn stored_statuses(store: &Store) -> Result<Vec<CampaignStatus>, StoreError> {
    store.campaigns()?.iter().map(|stored| stored_status(store, stored)).collect()
}

fn stored_status(store: &Store, stored: &StoredCampaign) -> Result<CampaignStatus, StoreError> {
    let (done, total) = store.progress(&store.load(stored)?, stored.fingerprint)?;
    let state = match stored.state {
        _ if done == total => RunState::Done,
        CampaignState::Done if stored.shard.is_some() => RunState::Done,
        CampaignState::Cancelled => RunState::Cancelled,
        CampaignState::Failed => RunState::Failed,
        _ => RunState::Stopped,
    };
    let name = stored.definition.name();
    let shard = stored.shard.filter(|_| done < total);
    let problems =
        shard.map(|shard| format!("this store computes only shard {shard} of `{name}`; merge it with the others"));
    let problems = problems.into_iter().collect();
    Ok(CampaignStatus { name: name.into(), state: state.into(), done, total, problems, ..Default::default() })
}

/// How many drops failed, and how to replay the first few.
pub fn failed_drops(store: &Store, campaign: &Campaign, fingerprint: u64) -> Result<(u64, Vec<String>), StoreError> {
    let (count, first) = store.failed_drops(campaign, fingerprint)?;
    let replays = first.iter().map(|failed| {
        let point = campaign.point(failed.point);
        let command = campaign.solve_command(&point, failed.scheme, failed.drop);
        format!(
            "drop {} of {} failed, as {}. To replay it:\n  {command}",
            failed.drop,
            place(campaign, &point),
            failed.fault
        )
    });
    Ok((count, replays.collect()))
}

/// Says that a point fits no worker, the largest of which has `largest_bytes`.
pub fn too_large(campaign: &Campaign, point: &Point, needed_bytes: u64, largest_bytes: u64) -> String {
    format!(
        "{} needs {} MB of memory, and no worker has more than {} MB; lower `aps` or `users`, or use a larger machine",
        place(campaign, point),
        needed_bytes.div_ceil(1 << 20),
        largest_bytes >> 20,
    )
}

/// Such as "`splits` at bits = 3".
pub fn place(campaign: &Campaign, point: &Point) -> String {
    match campaign.label(point) {
        label if label.is_empty() => format!("`{}`", campaign.name()),
        label => format!("`{}` at {label}", campaign.name()),
    }
}
