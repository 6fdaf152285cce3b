//! Linear systems of the size of the number of users.

use super::rows::{add_scaled_lanes, dot_lanes, load_strip};
use crate::math::matrix::{Line, Matrix, Vector, numbers, numbers_mut};
use crate::math::simd::{LANES, Lanes, kernel};

const LANE_INDEX: Line = Line([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);

/// Zeroes the entries of a row, given from the diagonal's line on, up to and including the diagonal.
#[inline(always)]
fn clear_through_diagonal<V: Lanes>(cpu: V::Cpu, row: &mut [Line], diagonal: usize) {
    let last = V::splat(cpu, (diagonal % LANES) as f64);
    row[0] = last.if_below(V::load(cpu, &LANE_INDEX), V::load(cpu, &row[0]), last.all(0.0)).line();
}

/// Takes the pivot's `row`, whose last `N` lines are left, from those `below`. It stays in registers, and all of those
/// lines are updated, as what lies under the diagonal is never read.
#[inline(always)]
fn eliminate<V: Lanes, const N: usize>(cpu: V::Cpu, below: &mut [Line], row: &[Line], factor: f64, pivot: usize) {
    let first = row.len() - N;
    let strip = load_strip::<V, N>(cpu, &row[first..]);
    for (next, entry) in below.chunks_exact_mut(row.len()).zip(&numbers(row)[pivot + 1..]) {
        let factor = V::splat(cpu, factor * entry);
        for (line, lanes) in next[first..][..N].iter_mut().zip(&strip) {
            *line = factor.mul_add(*lanes, V::load(cpu, line)).line();
        }
    }
}

kernel! {
    /// Factors the symmetric matrix whose upper triangle is given as Uᵀ D U, with a unit upper triangular U.
    ///
    /// Leaves −U without its diagonal in `matrix`, and D⁻¹ in `inverse_pivots`. Returns false, with both spoilt, unless
    /// the matrix is positive definite.
    pub fn factor_symmetric<V>(cpu, matrix: &mut Matrix, inverse_pivots: &mut [f64]) -> bool {
        let (size, width) = (matrix.rows(), matrix.width());
        for i in 0..size {
            let (row, below) = matrix.block_mut(i..size).split_at_mut(width);
            let pivot = numbers(row)[i];
            if !(pivot > 0.0 && pivot < f64::INFINITY) {
                return false;
            }
            inverse_pivots[i] = 1.0 / pivot;
            let factor = -inverse_pivots[i];
            match width - i / LANES {
                1 => eliminate::<V, 1>(cpu, below, row, factor, i),
                2 => eliminate::<V, 2>(cpu, below, row, factor, i),
                3 => eliminate::<V, 3>(cpu, below, row, factor, i),
                _ => {
                    for (j, next) in (i + 1..size).zip(below.chunks_exact_mut(width)) {
                        add_scaled_lanes::<V>(cpu, &mut next[j / LANES..], factor * numbers(row)[j], &row[j / LANES..]);
                    }
                }
            }
            for line in &mut row[i / LANES..] {
                *line = (V::load(cpu, line) * V::splat(cpu, factor)).line();
            }
            clear_through_diagonal::<V>(cpu, &mut row[i / LANES..], i);
        }
        true
    }
}

kernel! {
    /// Solves in place with what [`factor_symmetric`] left.
    pub fn solve_symmetric<V>(cpu, factors: &Matrix, inverse_pivots: &[f64], vector: &mut Vector) {
        let (size, x) = (factors.rows(), vector.lines_mut());
        for i in 0..size {
            let value = numbers(x)[i];
            add_scaled_lanes::<V>(cpu, &mut x[i / LANES..], value, &factors.lines(i)[i / LANES..]);
        }
        // Backwards, a line at a time: the solved lines enter as vectors, and the line's own triangle as scalars.
        for line in (0..x.len()).rev() {
            let mut solved = [0.0; LANES];
            for lane in (0..LANES.min(size - line * LANES)).rev() {
                let i = line * LANES + lane;
                let row = factors.lines(i);
                let mut value = x[line].0[lane] * inverse_pivots[i] + dot_lanes::<V>(cpu, &row[line + 1..], &x[line + 1..]);
                for later in (lane + 1..LANES).rev() {
                    value += row[line].0[later] * solved[later];
                }
                solved[lane] = value;
            }
            x[line] = Line(solved);
        }
    }
}

kernel! {
    /// Solves A x = b in place for two right sides, where A has the off-diagonal entries −`couplings` ≤ 0 and the row
    /// sums `surplus` > 0. Spoils both.
    ///
    /// Each pivot is found as a sum of positive terms, so nothing cancels however close to singular A is
    /// (Grassmann, Taksar and Heyman's form of Gaussian elimination).
    pub fn solve_dominant<V>(cpu, couplings: &mut Matrix, surplus: &mut [f64], sides: [&mut Vector; 2]) {
        let (size, width) = (couplings.rows(), couplings.width());
        let [first, second] = sides;
        for i in 0..size {
            let (row, mut below) = couplings.block_mut(i..size).split_at_mut(width);
            let row = &mut row[i / LANES..];
            clear_through_diagonal::<V>(cpu, row, i);
            let mut rest = V::splat(cpu, 0.0);
            for line in row.iter() {
                rest = rest + V::load(cpu, line);
            }
            let inverse_pivot = 1.0 / (surplus[i] + rest.sum());
            for j in i + 1..size {
                let next;
                (next, below) = below.split_at_mut(width);
                let factor = numbers(next)[i] * inverse_pivot;
                add_scaled_lanes::<V>(cpu, &mut next[i / LANES..], factor, row);
                surplus[j] += factor * surplus[i];
                first[j] += factor * first[i];
                second[j] += factor * second[i];
            }
            surplus[i] = inverse_pivot;
        }
        for side in [first, second] {
            let x = side.lines_mut();
            for i in (0..size).rev() {
                let known = dot_lanes::<V>(cpu, &couplings.lines(i)[i / LANES..], &x[i / LANES..]);
                numbers_mut(x)[i] = (numbers(x)[i] + known) * surplus[i];
            }
        }
    }
}
