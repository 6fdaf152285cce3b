//! A proof that two builds compute the same bits.

use std::sync::OnceLock;

use crate::{
    Bits, Distortion, Floors, Outcome, PathLoss, PerUser, PilotRule, Pilots, Scenario, Scheme, Shadowing, Solver,
};

/// Not [`Scheme::ALL`]: a new scheme must not change the fingerprint, or all stored results would be computed again.
const SCHEMES: [Scheme; 8] = {
    use Scheme::*;
    [MaxEe, MaxEeSca, MaxSumSe, MinPower, MaxMin, Fractional, FullPower, EqualPower]
};

/// A hash of the results of a few fixed drops, which between them use every scheme and model of the first release.
///
/// Builds that agree on it compute the same bits. It takes a few milliseconds, once.
pub fn fingerprint() -> u64 {
    static FINGERPRINT: OnceLock<u64> = OnceLock::new();
    *FINGERPRINT.get_or_init(|| Solver::new().fingerprint())
}

impl Solver {
    fn fingerprint(&mut self) -> u64 {
        let small = Scenario { aps: 9, users: 3, pilot_length: 2, side_m: 400.0, ..Scenario::default() };
        let floors = |se| Floors::Fixed(PerUser::All(se));
        let exact = Scenario {
            antennas: 4,
            users: 10,
            pilot_length: 4,
            distortion: Distortion::ExactVariance,
            pilots: Pilots::Rule(PilotRule::Greedy),
            path_loss: PathLoss::UrbanMicro,
            min_se: floors(0.0),
            ..small.clone()
        };
        let correlated = Scenario {
            bits: Bits::Best,
            backhaul_mbps: 4.0,
            shadowing: Shadowing::Correlated,
            pilots: Pilots::Rule(PilotRule::LeastInterference),
            min_se: floors(0.5),
            ..small.clone()
        };
        let thin = Scenario { aps: 2, bits: Bits::Unquantized, side_m: 100.0, ..small.clone() };
        // Its correlations are indefinite.
        let crowded = Scenario { aps: 30, side_m: 150.0, bits: Bits::Fixed(1), ..correlated.clone() };
        let newton = &[Scheme::MaxEe, Scheme::MinPower][..];

        let mut digest = Digest::default();
        for (scenario, schemes) in [
            (&small, &SCHEMES[..]),
            (&exact, newton),
            (&correlated, newton),
            (&thin, newton),
            (&crowded, &[Scheme::FullPower]),
        ] {
            digest.add_drop(self, scenario, schemes);
        }
        digest.finish()
    }
}

/// FNV-1a, a word at a time, with a rotation so that high bits reach the low ones.
pub struct Digest(u64);

impl Default for Digest {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl Digest {
    /// Adds what each scheme makes of one drop, with a short simulation of it.
    pub fn add_drop(&mut self, solver: &mut Solver, scenario: &Scenario, schemes: &[Scheme]) {
        let Ok(mut network) = solver.draw(scenario, 2019, 0) else { return };
        for scheme in schemes {
            match network.solve(*scheme) {
                Outcome::Solved(allocation) => {
                    let can_measure = scenario.supports(*scheme, true).is_ok();
                    let measured = if can_measure { network.link_se_bps_hz(&allocation, 10) } else { Vec::new() };
                    let values = allocation.powers_w.iter().chain(&allocation.se_bps_hz).chain(&measured);
                    values.chain([&allocation.ee_mbit_per_j]).for_each(|value| self.add(*value));
                }
                Outcome::Infeasible => self.add(-1.0),
                Outcome::OverCapacity | Outcome::Failed(_) => self.add(-2.0),
            }
        }
    }

    pub fn finish(self) -> u64 {
        self.0
    }

    fn add(&mut self, value: f64) {
        self.0 = (self.0 ^ value.to_bits()).wrapping_mul(0x0100_0000_01b3).rotate_left(23);
    }
}

#[cfg(test)]
mod tests {
    use crate::{Simd, Solver};

    /// A new value makes every store compute afresh, and turns away the workers of earlier releases.
    #[test]
    fn every_path_has_the_released_fingerprint() {
        for mut solver in Simd::ALL.iter().filter_map(|path| Solver::with_simd(*path).ok()) {
            assert_eq!(solver.fingerprint(), 0xf329_574a_87ab_ff40);
        }
    }
}
