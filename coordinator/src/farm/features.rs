//! Features by name, as campaigns and workers state them, and as the ledger's bits.

use cellfarm_campaign::{Features, Point};
use cellfarm_proto::SAME_PROCESS;
use cellfarm_radio::Scheme;

use crate::ledger::FeatureSet;

/// What a worker can compute beyond the first release.
pub enum Announced {
    /// It runs in this very process.
    Everything,
    /// Those of this build's features for which it has the same fingerprint.
    Names(Vec<String>),
}

/// Gives each feature a bit when it is first met. It meets only those of this build.
#[derive(Default)]
pub struct FeatureBits(Vec<String>);

impl Announced {
    /// Reads the header of a worker's call. The first call for another process solves a few drops for each feature.
    ///
    /// A header that cannot be read announces nothing, which leaves the worker the tasks that any release can compute.
    pub fn read(header: Option<&str>) -> Self {
        match header.map(|header| (header, header.parse::<Features>())) {
            Some((SAME_PROCESS, _)) => Self::Everything,
            Some((_, Ok(theirs))) => {
                let ours = Features::of_this_build();
                let lacking = ours.lacking(&theirs);
                let shared = ours.iter().filter(|(name, _)| !lacking.contains(name));
                Self::Names(shared.map(|(name, _)| name.into()).collect())
            }
            _ => Self::Names(Vec::new()),
        }
    }
}

impl FeatureBits {
    pub fn of_worker(&mut self, announced: &Announced) -> FeatureSet {
        match announced {
            Announced::Everything => FeatureSet::ALL,
            Announced::Names(names) => self.of_names(names.iter().map(String::as_str)),
        }
    }

    pub fn of_needs(&mut self, needs: &Features) -> FeatureSet {
        self.of_names(needs.iter().map(|(name, _)| name))
    }

    /// Says that no worker has `lacking`, if that holds any.
    pub fn explain(&self, campaign: &str, lacking: FeatureSet) -> Option<String> {
        let names = self.0.iter().enumerate().filter(|(bit, _)| lacking.0 >> bit & 1 == 1);
        let names: Vec<_> = names.map(|(_, name)| format!("`{name}`")).collect();
        let (noun, release) = (if names.len() == 1 { "feature" } else { "features" }, env!("CARGO_PKG_VERSION"));
        (!names.is_empty()).then(|| {
            format!(
                "`{campaign}` waits, as no connected worker has the {noun} {}; start a worker from the coordinator's \
                 build of cellfarm {release}",
                names.join(" and ")
            )
        })
    }

    fn of_names<'a>(&mut self, names: impl Iterator<Item = &'a str>) -> FeatureSet {
        let mut bit_of = |name: &str| {
            self.0.iter().position(|known| known == name).unwrap_or_else(|| {
                self.0.push(name.into());
                self.0.len() - 1
            })
        };
        FeatureSet(names.fold(0, |bits, name| bits | 1 << bit_of(name)))
    }
}

/// What a worker needs for a point. A task may hold any of its schemes, as each drop is drawn once for all.
pub fn needed_at(point: &Point, schemes: &[Scheme]) -> Features {
    schemes.iter().fold(Features::default(), |all, scheme| all.union(&point.features(*scheme)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_feature_of_this_build_has_a_bit() {
        let ours = Features::of_this_build();
        let bits = FeatureBits::default().of_worker(&Announced::read(Some(&format!("{ours},of-a-later-release=1"))));
        assert_eq!(bits.0.count_ones() as usize, ours.iter().count());
    }
}
