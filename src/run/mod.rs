//! Runs campaigns: a coordinator and a worker in this process, and any workers from elsewhere.

mod session;
mod settings;
mod suppliers;

use cellfarm_analysis::Table;
use cellfarm_campaign::Campaign;
use cellfarm_campaign::compute::Shard;
use cellfarm_proto::v1::{CampaignStatus, RunState};
pub use session::Session;
pub use settings::{Run, Slurm};

use crate::error::Error;

/// A campaign on which nothing more is computed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ended {
    /// The campaign.
    pub campaign: Campaign,
    /// The share of it that was asked for.
    pub shard: Shard,
    /// How it ended, how many drops were computed for it, and what went wrong.
    pub status: CampaignStatus,
    /// Its results, as [`Results::summary`](crate::Results::summary) gives them.
    pub summary: Table,
}

impl Ended {
    pub(crate) fn new(campaign: Campaign, status: CampaignStatus, summary: Table) -> Self {
        Self { campaign, shard: Shard::WHOLE, status, summary }
    }

    /// An error unless it has all its drops, and no solver gave up on one.
    pub fn check(&self) -> Result<(), Error> {
        let CampaignStatus { name, done, total, failed, .. } = self.status.clone();
        match self.status.state() {
            RunState::Done if failed == 0 => Ok(()),
            RunState::Done => Err(Error::FailedDrops { name, failed, total }),
            RunState::Cancelled => Err(Error::Cancelled { name, done, total }),
            _ => Err(Error::Unfinished { name, done, total }),
        }
    }
}

impl Run {
    /// Computes what the store lacks of a campaign, and saves the campaign in place of any of that name.
    pub fn campaign(&self, campaign: &Campaign) -> Result<Ended, Error> {
        self.check_memory(campaign)?;
        Session::open(self)?.run(campaign)
    }

    /// Finishes the campaign of that name, or else all that are unfinished. It needs none of their files.
    pub fn resume(&self, name: Option<&str>) -> Result<Vec<Ended>, Error> {
        let session = Session::open_existing(self, false)?;
        let names = name.map_or_else(|| session.unfinished(), |name| Ok(vec![name.into()]))?;
        session.resume(&names)
    }
}
