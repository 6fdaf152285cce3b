//! Woodbury's identity for a user that shares its pilot.
//!
//! For a group of n users and one of them, k, let C = [b_iᵀ diag(w_k) b_j], with the other n − 1 first and k last, and
//! add 1/(N p_j) to the others' diagonal. In the factors L D Lᵀ of that matrix the last pivot is b_kᵀ B_k⁻¹ b_k, and the
//! last row gives the amounts y of the others' gains that the best filter w ∘ (b_k − Σ y_j b_j) subtracts.

use std::ops::Range;

use crate::math::matrix::{Line, Matrix};
use crate::math::simd::{Lanes, kernel};

/// Where row `i` starts in a lower triangle stored row by row.
pub fn row_start(i: usize) -> usize {
    i * (i + 1) / 2
}

/// The user at `place` when a group is ordered with its member `k` last.
#[inline]
pub fn member(group: &Range<usize>, k: usize, place: usize) -> usize {
    match group.start + place {
        user if user + 1 == group.end => k,
        user if user >= k => user + 1,
        user => user,
    }
}

/// Σ_m w b_i b_j for `N` users j at once, which share the loads and hide each other's latency.
#[inline(always)]
fn weighted_dots<V: Lanes, const N: usize>(cpu: V::Cpu, out: &mut [f64], left: [&[Line]; 2], right: [&[Line]; N]) {
    let [weights, gain] = left;
    let mut sums = [V::splat(cpu, 0.0); N];
    for (at, (weight, gain)) in weights.iter().zip(gain).enumerate() {
        let weighted = V::load(cpu, weight) * V::load(cpu, gain);
        for (sum, row) in sums.iter_mut().zip(&right) {
            *sum = weighted.mul_add(V::load(cpu, &row[at]), *sum);
        }
    }
    for (out, sum) in out.iter_mut().zip(&sums) {
        *out = sum.sum();
    }
}

kernel! {
    /// The lower triangle of C.
    pub fn gram<V>(cpu, out: &mut [f64], weights: &[Line], gain: &Matrix, group: &Range<usize>, k: usize) {
        let row = |place: usize| gain.lines(member(group, k, place));
        for i in 0..group.len() {
            let (left, out) = ([weights, row(i)], &mut out[row_start(i)..=row_start(i) + i]);
            for (chunk, out) in out.chunks_mut(4).enumerate() {
                let j = 4 * chunk;
                match out.len() {
                    1 => weighted_dots::<V, 1>(cpu, out, left, [row(j)]),
                    2 => weighted_dots::<V, 2>(cpu, out, left, [row(j), row(j + 1)]),
                    3 => weighted_dots::<V, 3>(cpu, out, left, [row(j), row(j + 1), row(j + 2)]),
                    _ => weighted_dots::<V, 4>(cpu, out, left, [row(j), row(j + 1), row(j + 2), row(j + 3)]),
                }
            }
        }
    }
}

/// Factors a lower triangle of `size` rows in place: L below the diagonal, and D on it.
pub fn factor(triangle: &mut [f64], size: usize) {
    for i in 1..size {
        let (above, row) = triangle.split_at_mut(row_start(i));
        for j in 1..i {
            let known: f64 = above[row_start(j)..][..j].iter().zip(&row[..j]).map(|(l, ld)| l * ld).sum();
            row[j] -= known;
        }
        for j in 0..i {
            let entry = row[j] / above[row_start(j) + j];
            row[i] -= entry * row[j];
            row[j] = entry;
        }
    }
}

/// Replaces the last row of L by y.
pub fn solve_last_row(triangle: &mut [f64], size: usize) {
    let (above, y) = triangle.split_at_mut(row_start(size - 1));
    for i in (1..size - 1).rev() {
        let (earlier, solved) = y.split_at_mut(i);
        earlier.iter_mut().zip(&above[row_start(i)..]).for_each(|(y, l)| *y -= l * solved[0]);
    }
}
