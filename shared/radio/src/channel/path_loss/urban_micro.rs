//! The 3GPP urban microcell at 2 GHz.

use crate::math::simd::Elementwise;

/// How far an access point stands above the users.
const HEIGHT_M: f64 = 10.0;

#[inline(always)]
pub fn counted_m2<V: Elementwise>(ground_m2: V) -> V {
    ground_m2 + ground_m2.all(HEIGHT_M * HEIGHT_M)
}

/// With d in metres, height included: −30.5 − 36.7 log10 d + shadowing.
#[inline(always)]
pub fn gain_db<V: Elementwise>(_: V, log10_m: V, shadowing_db: V) -> V {
    log10_m.mul_add(log10_m.all(-36.7), shadowing_db - log10_m.all(30.5))
}
