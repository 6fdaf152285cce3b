//! A campaign whose every point is known to be valid.

mod contents;
mod render;
mod sweeps;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use cellfarm_radio::{Gains, Scenario, Scheme};
pub(crate) use contents::{Chunks, Contents, settings_key};
pub use render::shell_quote;

use crate::definition::Definition;
use crate::error::{CampaignError, Note};
use crate::features::{Features, Need};
use crate::gains::GainsId;
use crate::inputs::{OpenInputs, missing};
use crate::layers::Layers;
use crate::point::Point;
use crate::value::Value;

/// A checked campaign with its gains. Clones share one copy.
#[derive(Clone, Debug)]
pub struct Campaign(pub(crate) Arc<Parts>);

#[derive(Clone, Debug)]
pub(crate) struct Parts {
    pub definition: Definition,
    pub contents: Arc<Contents>,
    pub chunks: Option<Chunks>,
    pub notes: Vec<Note>,
    /// What its points need, each once.
    pub needs: Vec<Need>,
    /// The axes, the number of points and the features of the definition, which each point asks for.
    pub axes: Vec<Vec<usize>>,
    pub point_count: usize,
    pub features: Arc<Features>,
    pub derived_keys: OnceLock<Vec<String>>,
}

impl Campaign {
    /// Its name, for which [`crate::is_safe_name`] holds.
    pub fn name(&self) -> &str {
        &self.0.definition.name
    }

    /// The seed of all its random numbers.
    pub fn seed(&self) -> u64 {
        self.0.definition.seed
    }

    /// The drops at each point, or the most of them under [`Self::precision`].
    pub fn drops(&self) -> u64 {
        self.0.definition.drops
    }

    /// The schemes that solve each drop: at least one, and none twice.
    pub fn schemes(&self) -> &[Scheme] {
        &self.0.definition.schemes
    }

    /// The half-width of the 95% interval on EE, as a fraction of the mean, at which a point may stop.
    pub fn precision(&self) -> Option<f64> {
        self.0.definition.precision
    }

    /// The symbols on which each allocation is also simulated.
    pub fn link_level_samples(&self) -> Option<u64> {
        self.0.definition.link_level_samples
    }

    /// The swept keys, in the order of the file.
    pub fn swept_keys(&self) -> Vec<&str> {
        self.0.definition.sweep.iter().map(|(key, _)| key.as_str()).collect()
    }

    /// Each swept key with its values, in the order of the file.
    pub fn sweep(&self) -> &[(String, Vec<Value>)] {
        &self.0.definition.sweep
    }

    /// Whether its points have a variant's name.
    pub fn has_variants(&self) -> bool {
        !self.0.definition.variants.is_empty()
    }

    /// The names of the variants, in the order of the file.
    pub fn variant_names(&self) -> Vec<&str> {
        self.0.definition.variants.iter().map(|(name, _)| name.as_str()).collect()
    }

    /// From 1 to [`crate::MAX_POINTS`].
    pub fn point_count(&self) -> usize {
        self.0.point_count
    }

    /// Makes a point.
    ///
    /// # Panics
    /// If `index` is not below [`Self::point_count`].
    pub fn point(&self, index: usize) -> Point {
        assert!(index < self.point_count(), "no point {index}");
        let point = self.0.contents.point(&self.0.definition, &self.layers(index), index, &self.0.features);
        point.ok().expect("every point was made when the campaign was built")
    }

    /// Makes each point in turn.
    pub fn points(&self) -> impl ExactSizeIterator<Item = Point> + '_ {
        (0..self.point_count()).map(|index| self.point(index))
    }

    /// A point in words, such as `variant = wide, bits = 3`. Empty without a sweep or variants.
    pub fn label(&self, point: &Point) -> String {
        self.layers(point.index).label()
    }

    /// What reading the files turned up. Empty if the campaign was built from a definition.
    pub fn notes(&self) -> &[Note] {
        &self.0.notes
    }

    /// What [`Self::from_definition`] needs, besides the gains.
    pub fn definition(&self) -> &Definition {
        &self.0.definition
    }

    /// The matrix for one of [`Definition::gains_ids`].
    pub fn gains(&self, id: GainsId) -> Option<&Arc<Gains>> {
        self.0.contents.matrices.get(&id)
    }

    /// The matrix for one of [`Definition::gains_ids`] or [`Definition::chunk_ids`].
    ///
    /// A chunk is made or read on each call, which takes milliseconds, and is not kept.
    pub fn fetch_gains(&self, id: GainsId) -> Result<Arc<Gains>, CampaignError> {
        match (self.gains(id), &self.0.chunks) {
            (Some(gains), _) => Ok(gains.clone()),
            (None, Some(chunks)) if self.0.contents.chunk_ids.contains(&id) => chunks.fetch(id),
            _ => Err(missing(id)),
        }
    }

    /// The same campaign, taking the chunks of its stacks from `source`. What that gives is checked against its id.
    pub fn with_chunks(&self, source: impl Fn(GainsId) -> Result<Arc<Gains>, String> + Send + Sync + 'static) -> Self {
        if self.0.contents.chunk_ids.is_empty() {
            return self.clone();
        }
        let checked = move |id| match source(id).map_err(CampaignError::new)? {
            chunk if GainsId::of(&chunk) == id => Ok(chunk),
            _ => Err(missing(id)),
        };
        Self(Arc::new(Parts { chunks: Some(Chunks::new(checked)), ..Parts::clone(&self.0) }))
    }

    /// The gains and positions of these drops of one of its points.
    pub fn open_inputs(&self, point: &Point, drops: Range<u64>) -> Result<OpenInputs, CampaignError> {
        match point.networks() {
            Some(networks) if drops.end > networks => Err(CampaignError::new(format!(
                "there is no drop {}, as the gains hold {networks} networks; use drops 0 to {}",
                drops.end - 1,
                networks - 1
            ))),
            _ => point.inputs(drops).open_with(|id| self.fetch_gains(id)),
        }
    }

    /// The scenario of one drop of one of its points. It differs from the point's only with a stack of networks.
    pub fn scenario_at(&self, point: &Point, drop: u64) -> Result<Scenario, CampaignError> {
        let mut scenario = point.scenario.clone();
        if point.stack.is_some() {
            self.open_inputs(point, drop..drop.saturating_add(1))?.fill(&mut scenario, drop);
        }
        Ok(scenario)
    }

    /// What its points need beyond the first release, with the fingerprints that are part of their series keys.
    pub fn features(&self) -> &Features {
        &self.0.features
    }

    /// The same campaign under the fingerprints of this build. Only such a one may be computed.
    pub fn for_this_build(&self) -> Self {
        self.with_features(&Features::default())
    }

    /// The same campaign with the series keys that it had under these fingerprints. Those absent are this build's.
    pub fn with_features(&self, recorded: &Features) -> Self {
        let features = Features::of(self.0.needs.iter().copied(), recorded);
        if features == *self.features() {
            return self.clone();
        }
        let mut parts = Parts::clone(&self.0);
        (parts.definition.features, parts.features) = (features.clone(), Arc::new(features));
        Self(Arc::new(parts))
    }

    pub(crate) fn layers(&self, index: usize) -> Layers<'_> {
        Layers::new(&self.0.definition, &self.0.axes, index)
    }
}
