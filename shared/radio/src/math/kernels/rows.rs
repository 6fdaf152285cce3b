//! Sums and products of whole rows.

use crate::math::matrix::Line;
use crate::math::simd::{Lanes, kernel};

#[inline(always)]
pub fn dot_lanes<V: Lanes>(cpu: V::Cpu, left: &[Line], right: &[Line]) -> f64 {
    let mut sum = V::splat(cpu, 0.0);
    for (left, right) in left.iter().zip(right) {
        sum = V::load(cpu, left).mul_add(V::load(cpu, right), sum);
    }
    sum.sum()
}

#[inline(always)]
pub fn add_scaled_lanes<V: Lanes>(cpu: V::Cpu, out: &mut [Line], factor: f64, row: &[Line]) {
    let factor = V::splat(cpu, factor);
    for (out, row) in out.iter_mut().zip(row) {
        *out = factor.mul_add(V::load(cpu, row), V::load(cpu, out)).line();
    }
}

#[inline(always)]
pub fn load_strip<V: Lanes, const N: usize>(cpu: V::Cpu, lines: &[Line]) -> [V; N] {
    let mut strip = [V::splat(cpu, 0.0); N];
    for (slot, line) in strip.iter_mut().zip(&lines[..N]) {
        *slot = V::load(cpu, line);
    }
    strip
}

/// Adds to `N` lines of `out`, from `first` on, keeping them in registers.
#[inline(always)]
fn combine_strip<V: Lanes, const N: usize>(
    cpu: V::Cpu,
    out: &mut [Line],
    first: usize,
    factors: &[f64],
    rows: &[Line],
) {
    assert!(first < out.len() && N <= out.len() - first && factors.len() * out.len() <= rows.len());
    let (mut sums, mut rows) = (load_strip::<V, N>(cpu, &out[first..]), rows);
    for factor in factors {
        let (factor, (row, rest)) = (V::splat(cpu, *factor), rows.split_at(out.len()));
        for (sum, line) in sums.iter_mut().zip(&row[first..][..N]) {
            *sum = factor.mul_add(V::load(cpu, line), *sum);
        }
        rows = rest;
    }
    for (sum, line) in sums.iter().zip(&mut out[first..first + N]) {
        *line = sum.line();
    }
}

#[inline(always)]
pub fn combine_lanes<V: Lanes>(cpu: V::Cpu, out: &mut [Line], factors: &[f64], rows: &[Line]) {
    let mut first = 0;
    while first < out.len() {
        let lines = if V::TILE_LINES > 1 && out.len() - first >= 8 { 8 } else { (out.len() - first).min(5) };
        match lines {
            1 => combine_strip::<V, 1>(cpu, out, first, factors, rows),
            2 => combine_strip::<V, 2>(cpu, out, first, factors, rows),
            3 => combine_strip::<V, 3>(cpu, out, first, factors, rows),
            4 => combine_strip::<V, 4>(cpu, out, first, factors, rows),
            8 => combine_strip::<V, 8>(cpu, out, first, factors, rows),
            _ => combine_strip::<V, 5>(cpu, out, first, factors, rows),
        }
        first += lines;
    }
}

kernel! {
    pub fn total<V>(cpu, row: &[Line]) -> f64 {
        let mut sum = V::splat(cpu, 0.0);
        for line in row {
            sum = sum + V::load(cpu, line);
        }
        sum.sum()
    }
}

kernel! {
    pub fn dot<V>(cpu, left: &[Line], right: &[Line]) -> f64 {
        dot_lanes::<V>(cpu, left, right)
    }
}

kernel! {
    /// out[i] = rows[i] · vector, for consecutive rows as long as the vector.
    pub fn dots<V>(cpu, out: &mut [f64], rows: &[Line], vector: &[Line]) {
        for (i, out) in out.iter_mut().enumerate() {
            *out = dot_lanes::<V>(cpu, &rows[i * vector.len()..][..vector.len()], vector);
        }
    }
}

kernel! {
    /// out += Σ factors[i] · rows[i], for consecutive rows as long as `out`.
    pub fn combine<V>(cpu, out: &mut [Line], factors: &[f64], rows: &[Line]) {
        combine_lanes::<V>(cpu, out, factors, rows);
    }
}

kernel! {
    /// out = factor · left ∘ right.
    pub fn multiply<V>(cpu, out: &mut [Line], factor: f64, left: &[Line], right: &[Line]) {
        let factor = V::splat(cpu, factor);
        for ((out, left), right) in out.iter_mut().zip(left).zip(right) {
            *out = (factor * V::load(cpu, left) * V::load(cpu, right)).line();
        }
    }
}

kernel! {
    /// The entry (i, j) of consecutive rows is multiplied by down[i] · across[j].
    pub fn scale<V>(cpu, rows: &mut [Line], down: &[f64], across: &[Line]) {
        for (i, factor) in down.iter().enumerate() {
            let factor = V::splat(cpu, *factor);
            for (line, across) in rows[i * across.len()..][..across.len()].iter_mut().zip(across) {
                *line = (V::load(cpu, line) * (factor * V::load(cpu, across))).line();
            }
        }
    }
}
