//! What a series needs beyond the first release, so that it goes only to workers that compute it alike.

use std::sync::{Arc, OnceLock};

use crate::fingerprint::Digest;
use crate::network::Solver;
use crate::scenario::{
    ApLayout, Bits, ClusterRule, Combining, Fading, Floors, PathLoss, PerUser, Positions, Scenario, Shadowing,
};
use crate::schemes::Scheme;

/// How many choices of each list the first release had. They come first, and every later one is a feature.
const FIRST_RECEIVERS: usize = 1;
const FIRST_SCHEMES: usize = 8;
const FIRST_SHADOWINGS: usize = 2;
const FIRST_PATH_LOSSES: usize = 2;

/// A receiver, scheme or model that the first release lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Feature(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Kind {
    Clusters,
    LocalScattering,
    Grid,
    Positions,
    Receiver(Combining),
    Scheme(Scheme),
    Shadowing(Shadowing),
    PathLoss(PathLoss),
}

/// The array of some single features, and of the choices of each list from a given place on.
macro_rules! listed {
    ([$($single:expr),*], $($kind:ident: $list:ident from $first:ident),*) => {{
        const SINGLES: &[Kind] = &[$($single),*];
        let (mut all, mut filled) = ([Feature(Kind::Grid); SINGLES.len() $(+ $list::ALL.len() - $first)*], 0);
        while filled < SINGLES.len() {
            all[filled] = Feature(SINGLES[filled]);
            filled += 1;
        }
        $(let mut at = $first;
        while at < $list::ALL.len() {
            all[filled] = Feature(Kind::$kind($list::ALL[at]));
            (filled, at) = (filled + 1, at + 1);
        })*
        assert!(filled == all.len());
        all
    }};
}

impl Feature {
    /// Every feature of this build.
    pub const ALL: &'static [Self] = &listed!(
        [Kind::Clusters, Kind::LocalScattering, Kind::Grid, Kind::Positions],
        Receiver: Combining from FIRST_RECEIVERS,
        Scheme: Scheme from FIRST_SCHEMES,
        Shadowing: Shadowing from FIRST_SHADOWINGS,
        PathLoss: PathLoss from FIRST_PATH_LOSSES
    );

    /// Its name, which is what a campaign file calls it.
    pub fn name(self) -> &'static str {
        match self.0 {
            Kind::Clusters => "clusters",
            Kind::LocalScattering => Fading::LocalScattering.name(),
            Kind::Grid => ApLayout::Grid.name(),
            Kind::Positions => "positions",
            Kind::Receiver(receiver) => receiver.name(),
            Kind::Scheme(scheme) => scheme.name(),
            Kind::Shadowing(shadowing) => shadowing.name(),
            Kind::PathLoss(path_loss) => path_loss.name(),
        }
    }

    /// A hash of the results of a few small drops that use it. It takes a few milliseconds, once.
    pub fn fingerprint(self) -> u64 {
        static FINGERPRINTS: [OnceLock<u64>; Feature::ALL.len()] = [const { OnceLock::new() }; _];
        let at = Self::ALL.iter().position(|feature| *feature == self).unwrap_or(0);
        *FINGERPRINTS[at].get_or_init(|| self.fingerprint_on(&mut Solver::new()))
    }

    fn fingerprint_on(self, solver: &mut Solver) -> u64 {
        let mut digest = Digest::default();
        for (scenario, schemes) in self.samples() {
            digest.add_drop(solver, &scenario, &schemes);
        }
        digest.finish()
    }

    /// Its drops. They name their receivers and rules, as a later one must not change this fingerprint.
    fn samples(self) -> Vec<(Scenario, Vec<Scheme>)> {
        let small = Scenario {
            aps: 5,
            antennas: 2,
            users: 3,
            pilot_length: 2,
            side_m: 300.0,
            fading_samples: 12,
            ..Scenario::default()
        };
        let with = |change: &dyn Fn(&mut Scenario), schemes: &[Scheme]| {
            let mut scenario = small.clone();
            change(&mut scenario);
            (scenario, schemes.to_vec())
        };
        let (plain, newton) = (&[Scheme::FullPower][..], &[Scheme::MaxEe, Scheme::EqualPower][..]);
        let places =
            |count: usize| Positions::new((0..count).map(|at| [37.0 * at as f64, 9.0 * (at * at) as f64]).collect());
        match self.0 {
            Kind::Clusters => {
                use ClusterRule::*;
                let rules = [(OnePerPilot, newton), (StrongestUsers, plain), (StrongestAps, plain), (GainShare, plain)];
                rules
                    .map(|(rule, schemes)| {
                        with(
                            &|s| (s.clusters, s.cluster_size, s.backhaul_mbps, s.sleep_power_w) = (rule, 2, 2.0, 0.1),
                            schemes,
                        )
                    })
                    .into()
            }
            Kind::LocalScattering => {
                let receivers = [Combining::Mr, Combining::LocalMmse, Combining::CentralMmse];
                receivers
                    .map(|receiver| {
                        with(&|s| (s.fading, s.antennas, s.receiver) = (Fading::LocalScattering, 3, receiver), newton)
                    })
                    .into()
            }
            Kind::Grid => vec![with(&|s| s.ap_layout = ApLayout::Grid, plain)],
            Kind::Positions => vec![with(
                &|s| [s.ap_positions, s.user_positions] = [5, 4].map(|count| places(count).ok().map(Arc::new)),
                plain,
            )],
            Kind::Receiver(receiver) => vec![
                with(&|s| (s.receiver, s.antennas) = (receiver, 3), newton),
                with(
                    &|s| (s.receiver, s.clusters, s.cluster_size) = (receiver, ClusterRule::StrongestAps, 1),
                    &[Scheme::MaxMin],
                ),
                // At so high an SNR the last steps and the new starts change the answer.
                with(
                    &|s| {
                        (s.receiver, s.users, s.side_m, s.min_se) =
                            (receiver, 4, 40.0, Floors::Fixed(PerUser::All(0.0)))
                    },
                    &[Scheme::MaxEe],
                ),
            ],
            Kind::Scheme(scheme) => vec![
                with(&|s| (s.aps, s.min_se) = (9, Floors::Fixed(PerUser::All(0.5))), &[scheme]),
                with(&|s| (s.receiver, s.bits) = (Combining::LocalMmse, Bits::Fixed(3)), &[scheme]),
            ],
            Kind::Shadowing(shadowing) => {
                vec![with(&|s| (s.shadowing, s.side_m, s.path_loss) = (shadowing, 30.0, PathLoss::UrbanMicro), plain)]
            }
            Kind::PathLoss(path_loss) => vec![with(&|s| s.path_loss = path_loss, plain)],
        }
    }
}

impl Scenario {
    /// What the results of `scheme` here depend on beyond the first release. It is empty for all that that computes.
    pub fn features(&self, scheme: Scheme) -> Vec<Feature> {
        let is_drawn = self.gains.is_none();
        let is_used = |feature: &Feature| match feature.0 {
            Kind::Clusters => self.clusters != ClusterRule::All,
            Kind::LocalScattering => self.fading == Fading::LocalScattering,
            Kind::Grid => is_drawn && self.ap_positions.is_none() && self.ap_layout == ApLayout::Grid,
            Kind::Positions => self.ap_positions.is_some() || self.user_positions.is_some(),
            Kind::Receiver(receiver) => self.receiver == receiver,
            Kind::Scheme(own) => scheme == own,
            Kind::Shadowing(shadowing) => is_drawn && self.shadowing == shadowing,
            Kind::PathLoss(path_loss) => is_drawn && self.path_loss == path_loss,
        };
        Feature::ALL.iter().copied().filter(is_used).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Outcome, Simd};

    #[test]
    fn each_sample_uses_its_feature_and_is_solved() {
        for (feature, (scenario, schemes)) in
            Feature::ALL.iter().flat_map(|f| f.samples().into_iter().map(move |sample| (f, sample)))
        {
            for scheme in schemes.into_iter().filter(|scheme| scenario.supports(*scheme, false).is_ok()) {
                assert!(scenario.features(scheme).contains(feature), "{feature:?}");
                let outcome = Solver::new().draw(&scenario, 2019, 0).unwrap().solve(scheme);
                assert!(matches!(outcome, Outcome::Solved(_)), "{feature:?}, {scheme}: {outcome:?}");
            }
        }
        assert!(Scheme::ALL[..FIRST_SCHEMES].iter().all(|scheme| Scenario::default().features(*scheme).is_empty()));
    }

    #[test]
    fn every_path_has_the_same_fingerprints() {
        for mut solver in Simd::ALL.iter().filter_map(|path| Solver::with_simd(*path).ok()) {
            for feature in Feature::ALL {
                assert_eq!(feature.fingerprint_on(&mut solver), feature.fingerprint(), "{feature:?}");
            }
        }
    }
}
