//! The three-slope model of Ngo et al. (2017), which the paper uses.

use std::f64::consts::LOG10_2;

use crate::math::simd::Elementwise;

/// The loss L at 1 km.
const LOSS_DB: f64 = 140.7151;
/// log10 of the outer breakpoint, 0.05 km.
const LOG10_BREAKPOINT: f64 = -1.0 - LOG10_2;

#[inline(always)]
pub fn counted_m2<V: Elementwise>(ground_m2: V) -> V {
    ground_m2.max(ground_m2.all(10.0 * 10.0))
}

/// With d in km: −L − 35 log10 d + shadowing beyond 50 m, and −L − 15 log10 0.05 − 20 log10 max(d, 0.01) within it.
#[inline(always)]
pub fn gain_db<V: Elementwise>(counted_m2: V, log10_m: V, shadowing_db: V) -> V {
    let d = counted_m2;
    let log10_km = log10_m - d.all(3.0);
    let far = log10_km.mul_add(d.all(-35.0), shadowing_db - d.all(LOSS_DB));
    let near = log10_km.mul_add(d.all(-20.0), d.all(-LOSS_DB - 15.0 * LOG10_BREAKPOINT));
    d.all(50.0 * 50.0).if_below(d, far, near)
}
