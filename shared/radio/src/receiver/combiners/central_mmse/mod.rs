//! Central MMSE: the antennas of all serving access points are stacked, and combined with
//! v_k = (Σ_j p_j ĥ_j ĥ_jᴴ + Z)⁻¹ ĥ_k, where Z holds the errors, the noise and the quantizers' distortion.
//!
//! The SE is a mean of ln(1 + SINR) over the samples, and power control sees the SINR that gives that mean, γ̄. With the
//! combiners held, each sample's 1/SINR is linear in the interfering powers, and 1/γ̄ is a concave function of those.
//! Its tangent makes the user a single stream with a linear disturbance. That stream has the true SINR and the true
//! slopes at the powers in hand, and elsewhere it promises no more than the held combiners give.

mod sums;
mod team;

use self::sums::Sums;
use self::team::Team;
use super::{Air, Combiner, Detail, Effort, Scope, Sizes, Streams};
use crate::math::kernels::batch::total_outer;
use crate::math::kernels::rows::combine;
use crate::math::small;
use crate::receiver::FAINTEST_POWER_W;

/// Under this SINR, the part of the slope that is due to the spread of the samples is lost in rounding.
const LEAST_BENT_SINR: f64 = 1e-6;

pub struct Central {
    scope: Scope,
    sums: Sums,
}

pub fn new() -> impl Combiner {
    Central::new(Scope::Everyone)
}

impl Central {
    pub fn new(scope: Scope) -> Self {
        Self { scope, sums: Sums::default() }
    }

    /// Writes the stream of the team's member number `member`.
    fn write_stream(&self, air: &Air, team: &Team, member: usize, detail: Detail, streams: &mut Streams) {
        let (user, samples) = (team.users[team.members[member]], air.samples.count() as f64);
        let watts = |user: usize| air.powers_w[user].max(FAINTEST_POWER_W);
        let sinr = libm::expm1(self.sums.rates[member].total() / samples).max(1e-200);
        streams.aps.push(team.aps[0]);
        streams.reset(user, &[user], air.estimates.users());
        streams.means[0][0] = 1.0;
        streams.noise[0] = watts(user) / sinr;
        if detail == Detail::Values {
            return;
        }

        let noise = self.write_disturbance(air, team, member, streams);
        let disturbance =
            noise + streams.spread[0].iter().enumerate().map(|(j, spread)| spread * watts(j)).sum::<f64>();
        // How ln γ̄ follows a change of all the samples' ln SINR alike. The rest acts as the user's own interference.
        let mut elasticity = 1.0;
        if sinr > LEAST_BENT_SINR {
            elasticity = ((1.0 + sinr) / sinr * self.sums.elasticities[member].total() / samples).min(1.0);
        }
        let scale = elasticity * watts(user) / sinr;
        streams.spread[0].iter_mut().for_each(|spread| *spread = *spread / disturbance * scale);
        streams.spread[0][user] += (1.0 - elasticity) / sinr;
        streams.noise[0] = noise / disturbance * scale;
    }

    /// Writes the weighted sum of the disturbance that each user causes per watt, and returns that of the noise.
    fn write_disturbance(&self, air: &Air, team: &Team, member: usize, streams: &mut Streams) -> f64 {
        let (estimates, size, entries) = (air.estimates, air.estimates.size, air.estimates.entries());
        for (user, sum) in team.users.iter().zip(&self.sums.leaks[member * team.users.len()..]) {
            streams.spread[0][*user] = sum.total() / air.powers_w[*user].max(FAINTEST_POWER_W);
        }
        let [mut outer, mut half, mut whitener] = [0; 3].map(|_| vec![0.0; entries]);
        let mut noise = 0.0;
        for (at, ap) in team.aps.iter().enumerate() {
            total_outer(&mut outer, &self.sums.outer[(member * team.aps.len() + at) * entries..], size, 1.0);
            // From the whitened combiner back to the antennas.
            whitener.copy_from_slice(&team.whiteners[at * entries..][..entries]);
            small::transpose(&mut whitener, size);
            small::product(&mut half, &whitener, &outer, size);
            small::product_transposed(&mut outer, &half, &whitener, size);
            let (norm, epsilon) = (small::trace(&outer, size), team.distortion_ratios[at]);
            combine(air.cpu, streams.spread.lines_mut(0), &outer, estimates.errors(*ap));
            combine(air.cpu, streams.spread.lines_mut(0), &[epsilon * norm], estimates.snr_per_watt.lines(*ap));
            noise += (1.0 + epsilon) * norm;
        }
        streams.spread[0].iter_mut().for_each(|spread| *spread = spread.max(0.0));
        noise
    }
}

impl Combiner for Central {
    fn describe(&mut self, air: Air, detail: Detail, all: &mut [Streams]) {
        for (user, streams) in all.iter_mut().enumerate() {
            streams.aps.clear();
            streams.reset(user, &[user], air.estimates.users());
        }
        for (aps, members) in team::clusters(&air) {
            let team = Team::new(&air, self.scope, aps, &members);
            self.sums.reset(&team, air.estimates.entries(), air.samples.dimension(), detail);
            for block in (0..air.samples.blocks()).take_while(|_| !air.stop.is_asked()) {
                for (at, ap) in team.aps.iter().enumerate() {
                    sums::whiten(air.cpu, &mut self.sums, &team, at, air.samples.block(air.cpu, *ap, block));
                }
                sums::add_block(air.cpu, &mut self.sums, &team);
            }
            for (member, user) in members.iter().enumerate() {
                self.write_stream(&air, &team, member, detail, &mut all[*user]);
            }
        }
    }

    fn scope(&self) -> Scope {
        self.scope
    }

    fn effort(&self, sizes: &Sizes) -> Effort {
        let (users, cluster) = (sizes.users, sizes.links / sizes.users);
        let (teams, depth) = (if cluster < sizes.aps { users } else { 1.0 }, cluster * sizes.dimension);
        let (short, long) = (users.min(depth), users.max(depth));
        let inverting = 2.0 * short * short * (long + short / 3.0) + 4.0 * users * depth * sizes.entries.sqrt();
        let multiply_adds = teams * inverting + users * 4.0 * short * (short + long);
        let kept = users / teams * (2.0 * (users + depth) + users + cluster * sizes.entries);
        Effort { multiply_adds, lines: 4.0 * users * depth + 2.0 * short * short + kept }
    }
}
