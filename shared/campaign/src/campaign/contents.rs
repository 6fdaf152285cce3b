//! What the files of a campaign held.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::Arc;

use cellfarm_radio::Gains;

use crate::definition::{Definition, Refusal};
use crate::error::CampaignError;
use crate::features::Features;
use crate::gains::GainsId;
use crate::inputs::Placed;
use crate::keys::{Extra, GAINS, POSITIONS};
use crate::layers::{Layers, Networks};
use crate::point::Point;
use crate::value::Settings;

#[derive(Debug, Default)]
pub(crate) struct Contents {
    /// By the [`settings_key`] of the keys that read them.
    pub networks: HashMap<String, Networks>,
    pub placed: HashMap<String, Placed>,
    /// The single networks and the packed positions.
    pub matrices: HashMap<GainsId, Arc<Gains>>,
    pub chunk_ids: HashSet<GainsId>,
}

pub(crate) fn settings_key(settings: &Settings) -> String {
    format!("{settings:?}")
}

impl Contents {
    /// Makes a point, and leaves it to the caller to check its scenario.
    pub fn point(
        &self,
        definition: &Definition,
        layers: &Layers,
        index: usize,
        recorded: &Arc<Features>,
    ) -> Result<Point, Refusal> {
        let (networks, placed) = (find(&self.networks, layers, GAINS)?, find(&self.placed, layers, POSITIONS)?);
        Ok(Point {
            index,
            variant: layers.variant_name().map(Into::into),
            values: layers.swept().map(|(_, value)| value.clone()).collect(),
            scenario: layers.scenario(networks, placed)?,
            gains_id: networks.map(|networks| networks.id),
            stack: networks.and_then(|networks| networks.stack.clone()),
            positions: placed.map(|placed| placed.ids).unwrap_or_default(),
            seed: definition.seed,
            link_level_samples: definition.link_level_samples,
            recorded: recorded.clone(),
        })
    }
}

/// What `keys` read at a point, if they name a file there.
fn find<'a, T>(read: &'a HashMap<String, T>, layers: &Layers, keys: &[Extra]) -> Result<Option<&'a T>, Refusal> {
    let absent = || Refusal::new(keys[0].name, "names a file whose contents are not in the definition".into());
    layers.file_settings(keys).map(|settings| read.get(&settings_key(&settings)).ok_or_else(absent)).transpose()
}

type Fetch = dyn Fn(GainsId) -> Result<Arc<Gains>, CampaignError> + Send + Sync;

/// Where the chunks of a campaign's stacks come from: a file in memory, a store or a connection.
#[derive(Clone)]
pub(crate) struct Chunks(Arc<Fetch>);

impl Chunks {
    pub fn new(fetch: impl Fn(GainsId) -> Result<Arc<Gains>, CampaignError> + Send + Sync + 'static) -> Self {
        Self(Arc::new(fetch))
    }

    pub fn fetch(&self, id: GainsId) -> Result<Arc<Gains>, CampaignError> {
        (self.0)(id)
    }
}

impl fmt::Debug for Chunks {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Chunks")
    }
}

// A source only reads, so a panic cannot leave it half changed. `Campaign` has these traits in every release.
impl std::panic::UnwindSafe for Chunks {}
impl std::panic::RefUnwindSafe for Chunks {}
