//! The 3GPP urban microcell at 2 GHz.

use super::log10_distance;
use crate::math::simd::Elementwise;

/// How far an access point stands above the users.
const HEIGHT_M: f64 = 10.0;

/// With d in metres, height included: −30.5 − 36.7 log10 d + shadowing.
#[inline(always)]
pub fn gain_db<V: Elementwise>(distance_m2: V, shadowing_db: V) -> V {
    let d = distance_m2;
    log10_distance(d + d.all(HEIGHT_M * HEIGHT_M)).mul_add(d.all(-36.7), shadowing_db - d.all(30.5))
}
