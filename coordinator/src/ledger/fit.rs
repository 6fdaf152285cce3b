//! Which workers can compute which points: they need the features and the memory.

use std::collections::{BTreeMap, BTreeSet};

/// Every worker is taken to have this much memory, so points up to this size run in the order of the grid.
const SMALL_BYTES: u64 = 16 << 20;

/// Features, a bit for each. What the bits stand for is the caller's matter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct FeatureSet(pub u64);

/// What a point needs of a worker, or what a worker has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Means {
    pub features: FeatureSet,
    pub memory_bytes: u64,
}

/// A campaign's points that may have unclaimed drops, sorted so that the first one that fits a worker is found at once.
#[derive(Default)]
pub struct OpenPoints(BTreeMap<FeatureSet, BTreeSet<(u64, usize)>>);

impl FeatureSet {
    pub const ALL: Self = Self(u64::MAX);

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Those of its features that `offered` lacks.
    pub fn without(self, offered: Self) -> Self {
        Self(self.0 & !offered.0)
    }
}

impl Means {
    /// Whether a worker that has `offered` can compute a point that needs these.
    pub fn fit(self, offered: Self) -> bool {
        self.features.without(offered.features).is_empty() && self.memory_class() <= offered.memory_bytes
    }

    fn memory_class(self) -> u64 {
        if self.memory_bytes <= SMALL_BYTES { 0 } else { self.memory_bytes }
    }
}

impl OpenPoints {
    pub fn insert(&mut self, needs: Means, point: usize) {
        self.0.entry(needs.features).or_default().insert((needs.memory_class(), point));
    }

    pub fn remove(&mut self, needs: Means, point: usize) {
        let Some(points) = self.0.get_mut(&needs.features) else { return };
        points.remove(&(needs.memory_class(), point));
        if points.is_empty() {
            self.0.remove(&needs.features);
        }
    }

    #[cfg(test)]
    pub fn contains(&self, needs: Means, point: usize) -> bool {
        self.0.get(&needs.features).is_some_and(|points| points.contains(&(needs.memory_class(), point)))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// For each set of features, the point that needs the least memory, or the first of several.
    pub fn smallest(&self) -> impl Iterator<Item = (Means, usize)> {
        self.0.iter().filter_map(|(&features, points)| {
            points.first().map(|&(memory_bytes, point)| (Means { features, memory_bytes }, point))
        })
    }

    /// The next point for a worker: small ones in the order of the grid, and then the others by size.
    pub fn first_for(&self, offered: Means) -> Option<usize> {
        let fitting = self.smallest().filter(|(needs, _)| needs.fit(offered));
        fitting.min_by_key(|(needs, point)| (needs.memory_bytes, *point)).map(|(_, point)| point)
    }
}
