//! How many multiply-adds one core can do.

use std::hint::black_box;
use std::time::Instant;

use pulp::{Arch, Simd, WithSimd};

/// Enough independent chains to hide the instruction's latency, and few enough to stay in registers.
const CHAINS: usize = 12;
const ROUNDS: usize = 20_000_000;

struct Chains;

impl WithSimd for Chains {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> usize {
        let (factor, term) = black_box((simd.splat_f64s(0.5), simd.splat_f64s(1.0)));
        let mut chains = black_box([term; CHAINS]);
        for _ in 0..ROUNDS {
            for chain in &mut chains {
                *chain = simd.mul_add_f64s(*chain, factor, term);
            }
        }
        black_box(chains);
        ROUNDS * CHAINS * S::F64_LANES
    }
}

/// The best of a few tries, with the widest vectors that the CPU has.
pub fn multiply_adds_per_s() -> f64 {
    let once = |_| {
        let started = Instant::now();
        Arch::new().dispatch(Chains) as f64 / started.elapsed().as_secs_f64()
    };
    (0..10).map(once).fold(0.0, f64::max)
}
