//! Maximum ratio: each access point combines with its estimate, v = ĥ.
//!
//! The moments have a closed form. With G = F Fᵀ the covariance of the estimate, user j arrives with the mean
//! tr(F F_jᵀ) if it is on the pilot, and with the variance tr(G R_j). The noise is tr G.

use super::{Air, Combiner, Detail, Effort, Scope, Sizes, Streams};
use crate::math::kernels::rows::combine;
use crate::math::small;

struct MaximumRatio;

pub fn new() -> impl Combiner {
    MaximumRatio
}

impl Combiner for MaximumRatio {
    fn describe(&mut self, Air { cpu, estimates, deployment, .. }: Air, _: Detail, all: &mut [Streams]) {
        Streams::reset_all(all, estimates, deployment);
        // A matrix of one entry stands for N equal ones on a diagonal.
        let (size, repeats) = (estimates.size, (estimates.antennas / estimates.size) as f64);
        let mut known = vec![0.0; estimates.entries()];
        for (user, streams) in all.iter_mut().enumerate() {
            for (stream, ap) in streams.aps.iter().enumerate() {
                let factor = estimates.factor(*ap, user);
                if let [factor] = factor {
                    known[0] = repeats * factor * factor;
                } else {
                    small::product_transposed(&mut known, factor, factor, size);
                }
                combine(cpu, streams.spread.lines_mut(stream), &known, estimates.covariances(*ap));
                streams.noise[stream] = small::trace(&known, size);
                for (place, sharer) in streams.sharers.iter().enumerate() {
                    streams.means[place][stream] = repeats * small::dot(factor, estimates.factor(*ap, *sharer));
                }
            }
        }
    }

    fn scope(&self) -> Scope {
        Scope::Nobody
    }

    fn effort(&self, _: &Sizes) -> Effort {
        Effort::default()
    }
}
