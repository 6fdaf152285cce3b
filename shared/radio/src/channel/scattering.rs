//! The correlation of a line of antennas under local scattering.
//!
//! Antennas d apart have the correlation r(d) = E exp(iπ d sin(φ + δ) cos(θ + ϵ)), over Gaussian δ and ϵ. Since
//! sin φ cos θ = (sin(φ + θ) + sin(φ − θ))/2, two Jacobi–Anger series make that a double Fourier series,
//!
//! ```text
//! r(d) = Σ_n Σ_q J_{(n+q)/2}(πd/2) J_{(n−q)/2}(πd/2) exp(−(n σ_φ)²/2 − (q σ_θ)²/2) exp(inφ + iqθ),
//! ```
//!
//! over whole n and q of equal parity. The terms of even n give the real part, and those of odd n the imaginary one.
//!
//! The matrix is Hermitian and Toeplitz. With J the reversal of the antennas, the unitary (I + iJ)/√2 turns it into
//! the real matrix with the entries Re r(b − a) − Im r(N − 1 − a − b). Noise looks the same in every unitary basis, so
//! all receivers work in that one.

use std::f64::consts::FRAC_PI_2;

use super::layout::Layout;
use crate::math::Stop;
use crate::math::bessel;
use crate::math::matrix::{Line, Matrix};
use crate::math::simd::{Cpu, kernel};
use crate::scenario::Scenario;

/// How far an access point stands above the users.
const HEIGHT_M: f64 = 10.0;
/// A harmonic whose order times the angle's spread exceeds this is damped to under 1e-12.
const DAMPED: f64 = 7.5;

/// The series of one distance between antennas. Row n holds the terms of q = n mod 2, and on in steps of two.
fn series(distance: usize, spreads_rad: [f64; 2]) -> Vec<Vec<f64>> {
    let bessel = bessel::orders(FRAC_PI_2 * distance as f64);
    let orders = 2 * bessel.len() - 1;
    // Each harmonic but the first stands for its negative too.
    let [across, down] = spreads_rad.map(|spread| {
        let spans = (0..orders).map(|order| order as f64 * spread).take_while(|span| *span <= DAMPED);
        let weigh = |(order, span): (usize, f64)| if order == 0 { 1.0 } else { 2.0 * libm::exp(-span * span / 2.0) };
        spans.enumerate().map(weigh).collect::<Vec<f64>>()
    });
    let term = |n: usize, q: usize| {
        let lower = n.abs_diff(q) / 2;
        let sign = if q > n && lower % 2 == 1 { -1.0 } else { 1.0 };
        sign * bessel[(n + q) / 2] * bessel[lower] * across[n] * down[q]
    };
    (0..across.len()).map(|n| (n % 2..down.len().min(orders - n)).step_by(2).map(|q| term(n, q)).collect()).collect()
}

kernel! {
    /// Sums the series for the links of one AP, given cos φ, sin φ and cos θ. `cosines` has room for every q.
    fn correlations<V>(cpu, out: [&mut [Line]; 2], series: &[Vec<f64>], angles: [&[Line]; 3], cosines: &mut [Line]) {
        let [real, imaginary] = out;
        for at in 0..real.len() {
            let (cos, sin) = (V::load(cpu, &angles[0][at]), V::load(cpu, &angles[1][at]));
            let cos_down = V::load(cpu, &angles[2][at]);
            let (mut before, mut cosine) = (cos_down, cos.all(1.0));
            for slot in cosines.iter_mut() {
                *slot = cosine.line();
                (before, cosine) = (cosine, (cos_down + cos_down) * cosine - before);
            }
            let (mut turn, mut even, mut odd) = ([cos.all(1.0), cos.all(0.0)], cos.all(0.0), cos.all(0.0));
            for (n, terms) in series.iter().enumerate() {
                let mut sum = cos.all(0.0);
                for (i, term) in terms.iter().enumerate() {
                    sum = cos.all(*term).mul_add(V::load(cpu, &cosines[n % 2 + 2 * i]), sum);
                }
                if n % 2 == 0 { even = sum.mul_add(turn[0], even) } else { odd = sum.mul_add(turn[1], odd) }
                turn = [turn[1].neg_mul_add(sin, turn[0] * cos), turn[1].mul_add(cos, turn[0] * sin)];
            }
            (real[at], imaginary[at]) = (even.line(), odd.line());
        }
    }
}

/// cos φ, sin φ and cos θ of every link, each with a row for each access point.
fn angles(layout: &Layout) -> [Matrix; 3] {
    let (aps, users) = (layout.aps.x.len(), layout.users.x.len());
    let mut angles = <[Matrix; 3]>::default();
    angles.iter_mut().for_each(|matrix| matrix.reset(aps, users));
    for (ap, user) in (0..aps).flat_map(|ap| (0..users).map(move |user| (ap, user))) {
        let [x, y] = layout.way_m(ap, user);
        let (squared, distance) = (x * x + y * y, (x * x + y * y).sqrt());
        (angles[0][ap][user], angles[1][ap][user]) =
            if distance > 0.0 { (x / distance, y / distance) } else { (1.0, 0.0) };
        angles[2][ap][user] = distance / (squared + HEIGHT_M * HEIGHT_M).sqrt();
    }
    angles
}

/// Sets `out` to each link's covariance in the real basis. It has a column for each user, and N² rows for each access
/// point, which are the entries row by row. `gains` has a row for each access point.
pub fn covariances(cpu: Cpu, scenario: &Scenario, layout: &Layout, gains: &Matrix, stop: &Stop, out: &mut Matrix) {
    let (size, angles) = (scenario.antennas, angles(layout));
    let spreads_rad = [scenario.azimuth_spread_deg, scenario.elevation_spread_deg].map(f64::to_radians);
    out.reset(scenario.aps * size * size, scenario.users);
    let mut add = |ap: usize, (a, b): (usize, usize), sign: f64, part: &[Line]| {
        let (row, part) = (&mut out[(ap * size + a) * size + b], crate::math::matrix::numbers(part));
        row.iter_mut().zip(gains[ap].iter().zip(part)).for_each(|(entry, (gain, part))| *entry += sign * gain * part);
    };
    let (mut real, mut imaginary) = (vec![Line([1.0; _]); gains.width()], vec![Line::default(); gains.width()]);
    (0..scenario.aps).for_each(|ap| (0..size).for_each(|a| add(ap, (a, a), 1.0, &real)));
    for distance in (1..size).take_while(|_| !stop.is_asked()) {
        let series = series(distance, spreads_rad);
        let mut cosines = vec![Line::default(); 2 * series[0].len()];
        for ap in 0..scenario.aps {
            let angles = [0, 1, 2].map(|which| angles[which].lines(ap));
            correlations(cpu, [&mut real, &mut imaginary], &series, angles, &mut cosines);
            for a in 0..size - distance {
                add(ap, (a, a + distance), 1.0, &real);
                add(ap, (a + distance, a), 1.0, &real);
                add(ap, (a, size - 1 - distance - a), -1.0, &imaginary);
                add(ap, (a + distance, size - 1 - a), 1.0, &imaginary);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use nalgebra::{Complex, DMatrix};

    use super::*;
    use crate::channel::random::DropId;
    use crate::testing::on_every_path;

    /// r(d) by the trapezoid rule, which converges geometrically under a Gaussian weight.
    fn correlation(distance: usize, [azimuth, elevation]: [f64; 2], spreads_rad: [f64; 2]) -> Complex<f64> {
        let nodes = |centre: f64, spread: f64| -> Vec<(f64, f64)> {
            let half = 12 + (6.0 * spread * (distance + 4) as f64) as i32;
            let step = 7.0 / f64::from(half);
            let node = |x: f64| (centre + spread * x, step * libm::exp(-x * x / 2.0) / (2.0 * PI).sqrt());
            (-half..=half).map(|i| node(f64::from(i) * step)).collect()
        };
        let (mut sum, down) = (Complex::new(0.0, 0.0), nodes(elevation, spreads_rad[1]));
        for (across, weight) in nodes(azimuth, spreads_rad[0]) {
            for (down, other) in &down {
                let (sin, cos) = libm::sincos(PI * distance as f64 * libm::sin(across) * libm::cos(*down));
                sum += Complex::new(cos, sin) * weight * *other;
            }
        }
        sum
    }

    #[test]
    fn covariances_are_the_integrals_in_the_real_basis() {
        for (antennas, spreads_deg) in
            [(4, [15.0, 15.0]), (5, [0.0, 40.0]), (3, [200.0, 0.0]), (64, [3.0, 5.0]), (200, [0.0, 0.0])]
        {
            let [azimuth_spread_deg, elevation_spread_deg] = spreads_deg;
            let scenario = Scenario {
                aps: 1,
                users: 2,
                antennas,
                side_m: 60.0,
                azimuth_spread_deg,
                elevation_spread_deg,
                ..Scenario::default()
            };
            let (mut layout, mut gains, mut out) = (Layout::default(), Matrix::default(), Matrix::default());
            layout.draw(Cpu::detect(), &scenario, DropId { seed: antennas as u64, index: 0 });
            gains.reset(1, 2);
            gains[0].fill(1.0);
            on_every_path(|cpu| {
                covariances(cpu, &scenario, &layout, &gains, &Stop::default(), &mut out);
                (0..out.rows()).flat_map(|row| out[row].to_vec()).collect()
            });
            for user in 0..2 {
                let [x, y] = layout.way_m(0, user);
                assert!(x.abs() <= 30.0 && y.abs() <= 30.0);
                let angles = [libm::atan2(y, x), libm::atan2(10.0, libm::hypot(x, y))];
                let row: Vec<_> =
                    (0..antennas).map(|d| correlation(d, angles, spreads_deg.map(f64::to_radians))).collect();
                let toeplitz =
                    DMatrix::from_fn(antennas, antennas, |a, b| if b >= a { row[b - a] } else { row[a - b].conj() });
                // (I − iJ) R (I + iJ) / 2, entry by entry.
                for (a, b) in (0..antennas).flat_map(|a| (0..antennas).map(move |b| (a, b))) {
                    let (back_a, back_b) = (antennas - 1 - a, antennas - 1 - b);
                    let mixed = (toeplitz[(a, back_b)] - toeplitz[(back_a, b)]) * Complex::new(0.0, 1.0);
                    let entry = (toeplitz[(a, b)] + toeplitz[(back_a, back_b)] + mixed) / 2.0;
                    let error = (entry.re - out[a * antennas + b][user]).abs() + entry.im.abs();
                    assert!(error < 1e-8, "{antennas} antennas, entry ({a}, {b}): {error:e}");
                }
            }
        }
    }
}
