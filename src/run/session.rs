//! A run from the opening of its store to the end of its campaigns.

use std::net::Ipv4Addr;
use std::time::Duration;

use cellfarm_analysis::summary_table;
use cellfarm_campaign::Campaign;
use cellfarm_campaign::compute::Shard;
use cellfarm_coordinator::Coordinator;
use cellfarm_proto::WORKER_ACCESS_FILE;
use cellfarm_proto::v1::CampaignStatus;
use cellfarm_store::{CampaignState, Store, StoreError, StoredCampaign};

use super::Ended;
use super::settings::Run;
use super::suppliers::Suppliers;
use crate::error::Error;
use crate::monitor::Event;
use crate::results::{Reader, changed_keys};
use crate::runtime::Runtime;

const STATUS_INTERVAL: Duration = Duration::from_millis(200);

/// A run that holds its store, for a front end that must look at the store before it computes. [`Run::campaign`] and
/// [`Run::resume`] take all the steps at once.
pub struct Session {
    run: Run,
    store: Store,
}

impl Session {
    /// Opens the run's store, and makes it if there is none.
    pub fn open(run: &Run) -> Result<Self, Error> {
        let mut run = run.clone();
        if run.slurm.is_some() {
            run.hosting.listen.get_or_insert((Ipv4Addr::UNSPECIFIED, 0).into());
        }
        Ok(Self { store: run.hosting.open_store(&run.monitor)?, run })
    }

    /// Opens the run's store, which must exist. With `salvage`, a damaged one is set aside, and what passes its
    /// checksums is kept.
    pub fn open_existing(run: &Run, salvage: bool) -> Result<Self, Error> {
        let folder = &run.hosting.store;
        if !folder.is_dir() {
            return Err(StoreError::Missing(folder.clone()).into());
        }
        if salvage {
            run.monitor.note(Store::salvage(folder)?.map_or("the store is sound".into(), |done| done.to_string()));
        }
        Self::open(run)
    }

    /// The names of the campaigns that lack drops or have failed ones, without those that were cancelled.
    pub fn unfinished(&self) -> Result<Vec<String>, Error> {
        let lacks_drops = |stored: &StoredCampaign| {
            let loaded = self.store.load(stored);
            let progress = loaded.and_then(|campaign| self.store.progress(&campaign, stored.fingerprint));
            progress.is_ok_and(|(done, total)| done < total)
        };
        let is_unfinished = |stored: &&StoredCampaign| match stored.state {
            CampaignState::Unfinished | CampaignState::Failed => true,
            // A shard lacks the drops of all the others.
            CampaignState::Done if stored.shard.is_some() => false,
            // Someone may have deleted the database.
            CampaignState::Done => lacks_drops(stored),
            CampaignState::Cancelled => false,
        };
        let all = self.store.campaigns()?;
        Ok(all.iter().filter(is_unfinished).map(|stored| stored.definition.name().into()).collect())
    }

    /// Computes what the store lacks of a campaign, and closes the store.
    pub fn run(self, campaign: &Campaign) -> Result<Ended, Error> {
        let earlier = self.store.campaign(campaign.name()).ok();
        if let Some(keys) = earlier.and_then(|earlier| changed_keys(&earlier.definition, campaign.definition())) {
            self.run.monitor.note(format!("`{}` differs from its last run in {keys}", campaign.name()));
        }
        let shard = self.run.shard;
        Ok(self.finish(&[(campaign.for_this_build(), shard)])?.remove(0))
    }

    /// Computes what the store lacks of its campaigns of these names, and closes it.
    pub fn resume(self, names: &[String]) -> Result<Vec<Ended>, Error> {
        let load = |name: &String| {
            let stored = self.store.campaign(name)?;
            Ok((self.store.load(&stored)?.for_this_build(), stored.shard.unwrap_or(Shard::WHOLE)))
        };
        let campaigns = names.iter().map(load).collect::<Result<Vec<_>, Error>>()?;
        campaigns.iter().try_for_each(|(campaign, _)| self.run.check_memory(campaign))?;
        self.finish(&campaigns)
    }

    fn finish(self, campaigns: &[(Campaign, Shard)]) -> Result<Vec<Ended>, Error> {
        let ended = self.compute(campaigns).and_then(|statuses| {
            let summarize = |((campaign, shard), status): (&(Campaign, Shard), _)| {
                let rows = Reader::of_store(&self.store, campaign, cellfarm_radio::fingerprint()).rows()?;
                Ok(Ended { shard: *shard, ..Ended::new(campaign.clone(), status, summary_table(campaign, &rows)) })
            };
            campaigns.iter().zip(statuses).map(summarize).collect::<Result<_, Error>>()
        });
        let closed = self.store.close();
        ended.and_then(|ended| Ok(closed.map(|()| ended)?))
    }

    /// Returns a status for each campaign.
    fn compute(&self, campaigns: &[(Campaign, Shard)]) -> Result<Vec<CampaignStatus>, Error> {
        if campaigns.is_empty() {
            return Ok(Vec::new());
        }
        let is_local = !self.run.expects_remote_workers();
        if is_local { Runtime::on_this_thread() } else { Runtime::for_many_workers() }?.block_on(async {
            let coming: Vec<_> = campaigns.iter().map(|(campaign, _)| campaign).collect();
            let coordinator = self.run.hosting.start(&self.store, &coming)?;
            let mut suppliers = Suppliers::new(&self.run);
            let ended = self.supervise(&coordinator, &mut suppliers, campaigns).await;
            suppliers.dismiss(matches!(ended, Err(Error::Stopped))).await;
            let status = |(campaign, _): &(Campaign, _)| coordinator.status(campaign.name()).unwrap_or_default();
            let statuses: Vec<_> = campaigns.iter().map(status).collect();
            self.run.monitor.tell(Event::Campaigns(&statuses));
            match (ended, coordinator.finish().await) {
                (Ok(()) | Err(Error::Stopped), Err(unsaved)) => Err(unsaved.into()),
                (ended, _) => ended.map(|()| statuses),
            }
        })
    }

    async fn supervise(
        &self,
        coordinator: &Coordinator,
        suppliers: &mut Suppliers<'_>,
        campaigns: &[(Campaign, Shard)],
    ) -> Result<(), Error> {
        let monitor = &self.run.monitor;
        for (campaign, shard) in campaigns {
            coordinator.submit_shard(campaign.clone(), *shard)?.notices.iter().for_each(|notice| monitor.note(notice));
        }
        if self.run.takes_any_worker() {
            let worker_access = &self.run.hosting.store.join(WORKER_ACCESS_FILE);
            monitor.tell(Event::Listening { address: coordinator.bound(), worker_access });
        }
        suppliers.start_local(coordinator);
        let (mut ticks, mut has_launched) = (tokio::time::interval(STATUS_INTERVAL), false);
        loop {
            tokio::select! {
                () = coordinator.idle() => return Ok(()),
                error = coordinator.failure() => return Err(error.into()),
                () = monitor.stopped() => return Err(Error::Stopped),
                error = suppliers.failure() => return Err(error),
                _ = ticks.tick() => {
                    let running = coordinator.running();
                    // Other machines are only asked once it is known that there is work for them.
                    if running.iter().any(|each| each.done < each.total) && !std::mem::replace(&mut has_launched, true) {
                        suppliers.launch(coordinator)?;
                    }
                    monitor.tell(Event::Campaigns(&running));
                }
            }
        }
    }
}
