//! What a series needs of a worker beyond the first release, and which numerics computed it.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use cellfarm_radio::Feature;
use cellfarm_radio::fields::{FIELDS, Field};
use serde::{Deserialize, Serialize};

use crate::error::{CampaignError, excerpt};

/// The fingerprint of a feature that has no drops of its own to hash.
const PLAIN_FINGERPRINT: u64 = 1;
/// So many of the table's keys are those of the first release, or count only along with a feature of the radio.
const COVERED_KEYS: usize = 35;

/// The keys after those. Each is a feature of its own wherever it counts, so that a key can be added to the table
/// alone, and never reaches a worker that does not know it.
pub(crate) fn uncovered_keys() -> &'static [Field] {
    &FIELDS[COVERED_KEYS..]
}

/// One thing that a series may need.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Need {
    Radio(Feature),
    Stacks,
    /// One of [`uncovered_keys`].
    Key(&'static str),
}

impl Need {
    pub fn name(self) -> &'static str {
        match self {
            Self::Radio(feature) => feature.name(),
            Self::Stacks => "stacks",
            Self::Key(name) => name,
        }
    }

    /// In this build. The first call for a feature solves a few drops.
    fn fingerprint(self) -> u64 {
        match self {
            Self::Radio(feature) => feature.fingerprint(),
            Self::Stacks | Self::Key(_) => PLAIN_FINGERPRINT,
        }
    }
}

/// Features by name, each with its numerical fingerprint. As text it is `name=hex,name=hex`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Features(BTreeMap<String, u64>);

impl Features {
    /// All that this build can compute.
    pub fn of_this_build() -> Self {
        let keys = uncovered_keys().iter().map(|field| Need::Key(field.name));
        Self::of(Feature::ALL.iter().copied().map(Need::Radio).chain([Need::Stacks]).chain(keys), &Self::default())
    }

    /// These features, with the fingerprints of `recorded`, or else of this build.
    pub(crate) fn of(needs: impl IntoIterator<Item = Need>, recorded: &Self) -> Self {
        let fingerprint = |need: Need| recorded.0.get(need.name()).copied().unwrap_or_else(|| need.fingerprint());
        Self(needs.into_iter().map(|need| (need.name().into(), fingerprint(need))).collect())
    }

    /// Whether there are none, so that a worker of any release will do.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each name with its fingerprint, sorted by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, u64)> {
        self.0.iter().map(|(name, fingerprint)| (name.as_str(), *fingerprint))
    }

    /// The features of both. Where their fingerprints differ, that of `other` counts.
    pub fn union(&self, other: &Self) -> Self {
        Self(self.iter().chain(other.iter()).map(|(name, fingerprint)| (name.into(), fingerprint)).collect())
    }

    /// The names of those that `offered` lacks, or has with another fingerprint.
    pub fn lacking(&self, offered: &Self) -> Vec<&str> {
        let lacking = self.iter().filter(|(name, fingerprint)| offered.0.get(*name) != Some(fingerprint));
        lacking.map(|(name, _)| name).collect()
    }
}

impl fmt::Display for Features {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries: Vec<_> = self.iter().map(|(name, fingerprint)| format!("{name}={fingerprint:016x}")).collect();
        formatter.write_str(&entries.join(","))
    }
}

impl FromStr for Features {
    type Err = CampaignError;

    /// Keeps names that this build does not know, since a later release may have written them.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let feature = |entry: &str| {
            let (name, fingerprint) = entry.split_once('=')?;
            let is_name = !name.is_empty() && name.bytes().all(|letter| letter.is_ascii_graphic());
            is_name.then_some((name.to_owned(), u64::from_str_radix(fingerprint, 16).ok()?))
        };
        let features: Option<_> = text.split_terminator(',').map(feature).collect();
        features.map(Self).ok_or_else(|| CampaignError::new(format!("{:?} is no list of features", excerpt(text))))
    }
}

impl From<Features> for String {
    fn from(features: Features) -> Self {
        features.to_string()
    }
}

impl TryFrom<String> for Features {
    type Error = CampaignError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}
