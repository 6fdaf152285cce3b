//! A campaign as plain data.

mod differences;
mod release;
mod rules;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use cellfarm_radio::Scheme;
pub(crate) use release::is_first_release_key;
pub(crate) use rules::{Breach, Place, Refusal, too_many_points};
use serde::{Deserialize, Serialize};

use crate::error::CampaignError;
use crate::features::Features;
use crate::gains::GainsId;
use crate::inputs::{PositionIds, Stack};
use crate::keys::{self, Takes};
use crate::name::default_name;
use crate::value::{Settings, Value};

const DEFAULT_DROPS: u64 = 1000;

/// All that a campaign file says, with its gains named by content. The store keeps it and `submit` sends it.
///
/// Two definitions are equal if they define the same campaign, wherever their files were and whichever release read
/// them. The fields that the first release lacks are left out while they are empty, so that it reads what it can run.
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
    /// What each combination of the `gains*` keys read, where that is a single network.
    pub(crate) gains: Vec<(Settings, GainsId)>,
    /// The same, where it is a stack of networks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) stacks: Vec<(Settings, Stack)>,
    /// What each combination of the `*_positions*` keys read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) positions: Vec<(Settings, PositionIds)>,
    /// The groups of swept keys that move as one axis.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) together: Vec<Vec<String>>,
    /// The user's own words for a name, a value or `key.value`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) labels: Vec<(String, String)>,
    #[serde(default, skip_serializing_if = "Features::is_empty")]
    pub(crate) features: Features,
}

impl Definition {
    /// That of a file which sets nothing.
    pub(crate) fn new(file: &Path) -> Self {
        Self {
            name: default_name(file),
            file: std::path::absolute(file).as_deref().unwrap_or(file).display().to_string(),
            seed: 1,
            drops: DEFAULT_DROPS,
            schemes: vec![Scheme::MaxEe, Scheme::EqualPower],
            precision: None,
            link_level_samples: None,
            scenario: Vec::new(),
            sweep: Vec::new(),
            variants: Vec::new(),
            gains: Vec::new(),
            stacks: Vec::new(),
            positions: Vec::new(),
            together: Vec::new(),
            labels: Vec::new(),
            features: Features::default(),
        }
    }

    /// The campaign's name. It is known to be safe only once a [`crate::Campaign`] is built from this.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the campaign file was when it was read.
    pub fn file(&self) -> &Path {
        Path::new(&self.file)
    }

    /// The files that it was read from, each once: the campaign file, and those of its gains and positions.
    pub fn input_files(&self) -> Vec<PathBuf> {
        let names_a_file = |key: &str| keys::find(key).and_then(keys::Key::takes) == Some(Takes::File);
        let names = self.given().filter(|(key, _)| names_a_file(key)).filter_map(|(_, value)| value.as_text());
        let named: BTreeSet<_> = names.map(|name| locate(&self.folder(), name)).collect();
        [self.file().to_owned()].into_iter().chain(named).collect()
    }

    /// The gains and packed positions that it needs in order to be built, each once.
    pub fn gains_ids(&self) -> Vec<GainsId> {
        let positions = self.positions.iter().flat_map(|(_, positions)| positions.ids());
        let ids: BTreeSet<_> = self.gains.iter().map(|(_, id)| *id).chain(positions).collect();
        ids.into_iter().collect()
    }

    /// The chunks of its stacks of networks, each once. Only those who compute its drops need them.
    pub fn chunk_ids(&self) -> Vec<GainsId> {
        let ids: BTreeSet<_> = self.stacks.iter().flat_map(|(_, stack)| stack.chunks.iter().copied()).collect();
        ids.into_iter().collect()
    }

    /// What its series need beyond the first release, with the fingerprints that their keys were made with.
    pub fn features(&self) -> &Features {
        &self.features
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
        self.file().parent().map(Into::into).unwrap_or_default()
    }

    /// `[scenario]`, and then each variant with its number.
    pub(crate) fn sections(&self) -> impl Iterator<Item = (Option<usize>, &Settings)> {
        let variants = self.variants.iter().enumerate().map(|(index, (_, settings))| (Some(index), settings));
        [(None, &self.scenario)].into_iter().chain(variants)
    }

    /// Every value that is given to a scenario key, wherever it stands.
    pub(crate) fn given(&self) -> impl Iterator<Item = (&str, &Value)> {
        let set = self.sections().flat_map(|(_, settings)| settings).map(|(key, value)| (key.as_str(), value));
        set.chain(self.sweep.iter().flat_map(|(key, values)| values.iter().map(|value| (key.as_str(), value))))
    }

    /// Which of the swept keys is `key`, in whatever unit.
    pub(crate) fn swept_at(&self, key: &str) -> Option<usize> {
        self.sweep.iter().position(|(swept, _)| keys::own_name(swept) == keys::own_name(key))
    }

    /// Takes `key`, in whatever unit, out of `[scenario]` and of every variant.
    pub(crate) fn unset_in_sections(&mut self, key: &str) {
        for settings in self.variants.iter_mut().map(|(_, settings)| settings).chain([&mut self.scenario]) {
            settings.retain(|(own, _)| keys::own_name(own) != keys::own_name(key));
        }
    }

    /// Lets a swept key move on its own.
    pub(crate) fn detach(&mut self, key: &str) {
        self.together.retain_mut(|group| {
            let before = group.len();
            group.retain(|own| keys::own_name(own) != keys::own_name(key));
            group.len() == before || group.len() > 1
        });
    }

    /// The swept keys that move on each axis, slowest first. A group stands in the place of its first key.
    pub(crate) fn axes(&self) -> Vec<Vec<usize>> {
        let members = |group: &Vec<String>| group.iter().filter_map(|key| self.swept_at(key)).collect::<Vec<_>>();
        let groups: Vec<_> = self.together.iter().map(members).collect();
        let axis = |at: usize| match groups.iter().find(|group| group.contains(&at)) {
            Some(group) => (group[0] == at).then(|| group.clone()),
            None => Some(vec![at]),
        };
        (0..self.sweep.len()).filter_map(axis).collect()
    }

    /// Saturates, so that an absurd sweep is refused rather than wrapped around.
    pub(crate) fn point_count(&self) -> usize {
        let lengths = self.axes().into_iter().map(|axis| self.sweep[axis[0]].1.len());
        lengths.fold(self.variants.len().max(1), usize::saturating_mul)
    }
}

/// The file that a campaign in `folder` means by `name`, which may have been written on Windows.
pub(crate) fn locate(folder: &Path, name: &str) -> PathBuf {
    let plain = folder.join(name);
    if name.contains('\\') && !plain.exists() { folder.join(name.replace('\\', "/")) } else { plain }
}
