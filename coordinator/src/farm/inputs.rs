//! The gains, positions and networks that workers ask for.

use std::sync::Arc;

use cellfarm_campaign::GainsId;
use cellfarm_radio::Gains;

use super::{Farm, Run};

impl Farm {
    /// A matrix of a running campaign, as a worker's key opens no others. It blocks.
    ///
    /// If a chunk of a stack cannot be read, its campaign fails. Its workers would otherwise ask for ever.
    pub fn matrix(self: &Arc<Self>, id: GainsId) -> Option<Arc<Gains>> {
        let has_it = |run: &Run| run.chunks.binary_search(&id).is_ok() || run.campaign.gains(id).is_some();
        let found = self.lock().runs.iter().find(|(_, run)| has_it(run)).map(|(id, run)| (*id, run.campaign.clone()));
        let (run, campaign) = found?;
        let fetched = campaign.fetch_gains(id);
        if let Err(error) = &fetched {
            let problem = format!("cannot read the networks of `{}`: {error}", campaign.name());
            self.abandon(run, problem).unwrap_or_else(|error| self.fail(error));
        }
        fetched.ok()
    }
}
