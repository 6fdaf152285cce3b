//! What the radio crate says of the schemes that it has: they need no feature, and are defined everywhere.

use cellfarm_radio::{ClusterRule, Scenario, ScenarioError, Scheme};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Feature {}

impl Feature {
    pub const ALL: &[Self] = &[];

    pub fn name(self) -> &'static str {
        match self {}
    }

    pub fn fingerprint(self) -> u64 {
        match self {}
    }
}

pub(crate) trait Pending {
    fn features(&self, scheme: Scheme) -> Vec<Feature>;
    fn supports(&self, scheme: Scheme, link_level: bool) -> Result<(), ScenarioError>;
    fn varies_deployment(&self, scheme: Scheme) -> bool;
}

impl Pending for Scenario {
    fn features(&self, _: Scheme) -> Vec<Feature> {
        Vec::new()
    }

    fn supports(&self, _: Scheme, _: bool) -> Result<(), ScenarioError> {
        Ok(())
    }

    fn varies_deployment(&self, _: Scheme) -> bool {
        self.clusters != ClusterRule::All
    }
}
