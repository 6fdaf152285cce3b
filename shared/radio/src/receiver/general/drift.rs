//! What the change of the combiners adds to the derivatives of the SINRs.
//!
//! The best filter q maximizes f = 2 qᵀ a_k − qᵀ B q, so f follows the moments as that does with q held.

use super::General;
use crate::math::matrix::Matrix;
use crate::receiver::LEAST_POWER_W;
use crate::receiver::combiners::{Air, Pull};

impl General {
    pub(super) fn find_drift(&mut self) -> Matrix {
        let mut pulls = Vec::new();
        pulls.resize_with(self.powers_w.len(), Pull::default);
        self.served.iter().for_each(|user| pulls[*user] = self.pull(*user));

        let Self { cpu, stop, estimates, samples, deployments: Some([deployment, _]), powers_w, .. } = self else {
            return Matrix::default();
        };
        let air = Air { cpu: *cpu, estimates, samples, deployment, powers_w, stop };
        let per_watt = self.combiners[self.combining as usize].drift(air, &self.streams, &pulls);
        let mut drift = Matrix::default();
        drift.reset(self.served.len(), self.served.len());
        self.served.iter().enumerate().for_each(|(k, user)| self.gather(&per_watt[*user], 1.0, &mut drift[k]));
        drift
    }

    fn pull(&self, user: usize) -> Pull {
        let (filter, streams, mut pull) = (&self.filters[user], &self.streams[user], Pull::default());
        let per_sinr = 1.0 / filter.sinr_per_watt;
        let loads = filter.squares.iter().zip(streams.distortion_ratios());
        pull.loads.extend(loads.map(|(square, epsilon)| per_sinr * square * (1.0 + epsilon)));
        pull.amounts.reset(streams.sharers.len(), streams.aps.len());
        // The filter keeps all of the user's own mean, and takes away the amount y = p q·a of each other's.
        for (place, kept) in filter.others(streams).map(|(place, y)| (place, -y)).chain([(streams.own, 1.0)]) {
            let watts = self.powers_w[streams.sharers[place]].max(LEAST_POWER_W);
            for ((amount, q), mean) in
                pull.amounts[place].iter_mut().zip(filter.weights.iter()).zip(&streams.means[place])
            {
                *amount = per_sinr * q * (kept + q * watts * mean);
            }
        }
        pull
    }
}
