//! The 97.5% quantile of Student's t, which bounds a two-sided 95% interval.
//!
//! # References
//! Abramowitz and Stegun, Handbook of Mathematical Functions, 26.7.3 to 26.7.5.

use std::f64::consts::FRAC_PI_2;
use std::sync::OnceLock;

const NORMAL_QUANTILE: f64 = 1.959_963_984_540_054;
/// From this many degrees of freedom on, the expansion is right to 1e-13.
const EXPANSION_FROM: usize = 400;

/// `freedom` is at least 1.
pub(super) fn quantile(freedom: u64) -> f64 {
    static KNOWN: [OnceLock<f64>; EXPANSION_FROM] = [const { OnceLock::new() }; EXPANSION_FROM];
    match usize::try_from(freedom).ok().and_then(|at| KNOWN.get(at)) {
        Some(known) => *known.get_or_init(|| bisect(freedom)),
        None => expansion(freedom as f64),
    }
}

fn expansion(freedom: f64) -> f64 {
    let square = NORMAL_QUANTILE * NORMAL_QUANTILE;
    let terms = [
        (square + 1.0) / 4.0,
        ((5.0 * square + 16.0) * square + 3.0) / 96.0,
        (((3.0 * square + 19.0) * square + 17.0) * square - 15.0) / 384.0,
        ((((79.0 * square + 776.0) * square + 1482.0) * square - 1920.0) * square - 945.0) / 92160.0,
    ];
    NORMAL_QUANTILE * (1.0 + terms.iter().rev().fold(0.0, |sum, term| (sum + term) / freedom))
}

fn bisect(freedom: u64) -> f64 {
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        *if central_share(middle, freedom) < 0.95 { &mut low } else { &mut high } = middle;
    }
    libm::tan(high) * (freedom as f64).sqrt()
}

/// P(|T| < t), where `angle` = atan(t / √freedom).
fn central_share(angle: f64, freedom: u64) -> f64 {
    let (sine, cosine) = libm::sincos(angle);
    let odd = freedom % 2 == 1;
    let (mut sum, mut term) = (0.0, if odd { cosine } else { 1.0 });
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cosine * cosine * (power + 1) as f64 / (power + 2) as f64;
    }
    if odd { (angle + sine * sum) / FRAC_PI_2 } else { sine * sum }
}
