//! A campaign as plain data.

use std::path::PathBuf;

use cellfarm_radio::Scheme;
use serde::{Deserialize, Serialize};

use crate::{CampaignError, GainsId, Value};

/// The most points in a campaign.
pub const MAX_POINTS: usize = 100_000;
/// The most drops at a point.
pub const MAX_DROPS: u64 = 1_000_000_000;
/// The most bytes in a campaign file.
pub const MAX_FILE_BYTES: usize = 1 << 20;
/// The most gains in a campaign, over all its files.
pub const MAX_GAINS: usize = 50_000_000;

pub(crate) const MAX_NAME_BYTES: usize = 100;

/// Scenario keys and their values, in the order of the file.
pub(crate) type Settings = Vec<(String, Value)>;

/// All that a campaign file says, with its gains named by content. The store keeps it and `submit` sends it.
///
/// Two definitions are equal if they define the same campaign, wherever their files were.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    pub(crate) name: String,
    /// Where the campaign file was.
    pub(crate) file: String,
    pub(crate) seed: u64,
    pub(crate) drops: u64,
    pub(crate) schemes: Vec<Scheme>,
    pub(crate) precision: Option<f64>,
    pub(crate) link_level_samples: Option<u64>,
    pub(crate) scenario: Settings,
    pub(crate) sweep: Vec<(String, Vec<Value>)>,
    pub(crate) variants: Vec<(String, Settings)>,
    /// What each combination of the `gains*` keys read.
    pub(crate) gains: Vec<(Settings, GainsId)>,
}

impl Definition {
    /// The campaign's name. It is known to be safe only once a [`crate::Campaign`] is built from this.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The gains that it needs, each once.
    pub fn gains_ids(&self) -> Vec<GainsId> {
        let ids: std::collections::BTreeSet<_> = self.gains.iter().map(|(_, id)| *id).collect();
        ids.into_iter().collect()
    }

    /// The form that is stored and sent.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a definition has no map and no fallible field")
    }

    /// The inverse of [`Self::to_json`].
    pub fn from_json(json: &[u8]) -> Result<Self, CampaignError> {
        serde_json::from_slice(json).map_err(|error| {
            CampaignError::new(format!("a campaign's definition is damaged, or from a later release: {error}"))
        })
    }

    pub(crate) fn folder(&self) -> PathBuf {
        PathBuf::from(&self.file).parent().map(Into::into).unwrap_or_default()
    }

    /// Saturates, so that an absurd sweep is refused rather than wrapped around.
    pub(crate) fn point_count(&self) -> usize {
        self.sweep.iter().fold(self.variants.len().max(1), |count, (_, values)| count.saturating_mul(values.len()))
    }
}

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        let parts = |definition| {
            let Self {
                name,
                file: _,
                seed,
                drops,
                schemes,
                precision,
                link_level_samples,
                scenario,
                sweep,
                variants,
                gains,
            } = definition;
            (name, seed, drops, schemes, precision, link_level_samples, scenario, sweep, variants, gains)
        };
        parts(self.clone()) == parts(other.clone())
    }
}

/// Whether `name` may name a campaign. Such a name is one harmless component of a path on every system.
pub fn is_safe_name(name: &str) -> bool {
    (1..=MAX_NAME_BYTES).contains(&name.len())
        && name.chars().all(is_name_letter)
        && !name.starts_with(['.', '-', ' '])
        && !name.ends_with(['.', ' '])
}

pub(crate) fn is_name_letter(letter: char) -> bool {
    letter.is_alphanumeric() || " ._-+(),".contains(letter)
}
