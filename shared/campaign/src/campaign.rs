//! A campaign whose every point is known to be valid.

use std::collections::HashMap;
use std::sync::Arc;

use cellfarm_radio::{Gains, Scheme};

use crate::definition::Settings;
use crate::point::{Layers, Refusal};
use crate::{Definition, GainsId, Note, Point, Value};

/// A checked campaign with its gains. Clones share one copy.
#[derive(Clone, Debug)]
pub struct Campaign(pub(crate) Arc<Parts>);

#[derive(Debug)]
pub(crate) struct Parts {
    pub definition: Definition,
    /// By the [`gains_key`] of the settings that read them.
    pub gains: HashMap<String, (GainsId, Arc<Gains>)>,
    pub notes: Vec<Note>,
}

pub(crate) fn gains_key(settings: &Settings) -> String {
    format!("{settings:?}")
}

impl Parts {
    pub fn resolve(&self, layers: &Layers) -> Result<Point, Refusal> {
        let find = |settings| self.gains.get(&gains_key(&settings));
        let absent = || Refusal::new("gains", "names a file whose contents are not in the definition".into());
        layers.resolve(layers.gains_settings().map(|settings| find(settings).ok_or_else(absent)).transpose()?)
    }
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
        self.0.definition.point_count()
    }

    /// Makes a point.
    ///
    /// # Panics
    /// If `index` is not below [`Self::point_count`].
    pub fn point(&self, index: usize) -> Point {
        assert!(index < self.point_count(), "no point {index}");
        let point = self.0.resolve(&Layers::new(&self.0.definition, index));
        point.ok().expect("every point was resolved when the campaign was built")
    }

    /// Makes each point in turn.
    pub fn points(&self) -> impl ExactSizeIterator<Item = Point> + '_ {
        (0..self.point_count()).map(|index| self.point(index))
    }

    /// A point in words, such as `variant = wide, bits = 3`. Empty without a sweep or variants.
    pub fn label(&self, point: &Point) -> String {
        Layers::new(&self.0.definition, point.index).label()
    }

    /// What reading the files turned up. Empty if the campaign was built from a definition.
    pub fn notes(&self) -> &[Note] {
        &self.0.notes
    }

    /// What [`Self::from_definition`] needs, besides the gains.
    pub fn definition(&self) -> &Definition {
        &self.0.definition
    }

    /// The gains for one of [`Definition::gains_ids`].
    pub fn gains(&self, id: GainsId) -> Option<&Arc<Gains>> {
        self.0.gains.values().find(|(own, _)| *own == id).map(|(_, gains)| gains)
    }
}
