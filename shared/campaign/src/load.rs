//! The ways to a [`Campaign`].
#![allow(unused_variables)]
use std::path::Path;
use std::sync::Arc;

use cellfarm_radio::Gains;

use crate::{Campaign, CampaignError, Definition, GainsId};

impl Campaign {
    /// Reads a campaign file and the gains files that it names.
    pub fn load(file: &Path) -> Result<Self, CampaignError> {
        Err(CampaignError::new("not built yet"))
    }

    /// Like [`Self::load`], as if `file` held `text`.
    pub fn parse(text: &str, file: &Path) -> Result<Self, CampaignError> {
        Err(CampaignError::new("not built yet"))
    }

    /// Checks a stored or received definition, and opens no file. `gains` supplies each of [`Definition::gains_ids`].
    pub fn from_definition(
        definition: Definition,
        gains: impl FnMut(GainsId) -> Option<Arc<Gains>>,
    ) -> Result<Self, CampaignError> {
        Err(CampaignError::new("not built yet"))
    }
}
