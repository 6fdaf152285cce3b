//! Matrix products. Each entry is one chain of fused multiply-adds, so the tiling leaves no trace in the bits.

use std::ops::Range;

use super::rows::load_strip;
use crate::math::matrix::{Matrix, TILE_ROWS, numbers};
use crate::math::simd::{LANES, Lanes, kernel};

/// Lines of the right factor that one pass keeps in the first-level cache.
const PANEL_LINES: usize = 320;

/// A tile of the result, `TILE_ROWS` by `N` lines, held in registers.
struct Tile<V, const N: usize>([[V; N]; TILE_ROWS]);

impl<V: Lanes, const N: usize> Tile<V, N> {
    #[inline(always)]
    fn load(cpu: V::Cpu, out: &Matrix, row: usize, line: usize) -> Self {
        let mut tile = [[V::splat(cpu, 0.0); N]; TILE_ROWS];
        for (i, sums) in tile.iter_mut().enumerate() {
            *sums = load_strip(cpu, &out.lines(row + i)[line..line + N]);
        }
        Self(tile)
    }

    #[inline(always)]
    fn add_outer(&mut self, cpu: V::Cpu, left: [f64; TILE_ROWS], right: [V; N]) {
        for (sums, left) in self.0.iter_mut().zip(&left) {
            let left = V::splat(cpu, *left);
            for (sum, right) in sums.iter_mut().zip(&right) {
                *sum = left.mul_add(*right, *sum);
            }
        }
    }

    #[inline(always)]
    fn store(&self, out: &mut Matrix, row: usize, line: usize) {
        for (i, sums) in self.0.iter().enumerate() {
            for (sum, out) in sums.iter().zip(&mut out.lines_mut(row + i)[line..line + N]) {
                *out = sum.line();
            }
        }
    }
}

/// Calls `$function::<V, N>` with `N` equal to `$lines`, which is at most `V::TILE_LINES`.
macro_rules! with_lines {
    ($lines:expr, $function:ident $arguments:tt) => {
        match $lines {
            5 if V::TILE_LINES >= 5 => $function::<V, 5> $arguments,
            4 if V::TILE_LINES >= 4 => $function::<V, 4> $arguments,
            3 if V::TILE_LINES >= 3 => $function::<V, 3> $arguments,
            2 if V::TILE_LINES >= 2 => $function::<V, 2> $arguments,
            _ => $function::<V, 1> $arguments,
        }
    };
}

#[inline(always)]
fn product_panel<V: Lanes, const N: usize>(cpu: V::Cpu, out: &mut Matrix, left: &Matrix, right: &Matrix, line: usize) {
    let width = right.width();
    assert!(line < width && N <= width - line);
    for start in (0..right.rows()).step_by(PANEL_LINES / N) {
        let depth = start..right.rows().min(start + PANEL_LINES / N);
        let panel = right.block(depth.clone());
        for row in (0..left.rows()).step_by(TILE_ROWS) {
            let a = &numbers(left.lines(row))[depth.clone()];
            let b = &numbers(left.lines(row + 1))[depth.clone()];
            let c = &numbers(left.lines(row + 2))[depth.clone()];
            let d = &numbers(left.lines(row + 3))[depth.clone()];
            let mut tile = Tile::<V, N>::load(cpu, out, row, line);
            for ((((right, a), b), c), d) in panel.chunks_exact(width).zip(a).zip(b).zip(c).zip(d) {
                tile.add_outer(cpu, [*a, *b, *c, *d], load_strip(cpu, &right[line..line + N]));
            }
            tile.store(out, row, line);
        }
    }
}

kernel! {
    /// out += left · right.
    pub fn add_product<V>(cpu, out: &mut Matrix, left: &Matrix, right: &Matrix) {
        for line in (0..right.width()).step_by(V::TILE_LINES) {
            with_lines!((right.width() - line).min(V::TILE_LINES), product_panel(cpu, out, left, right, line));
        }
    }
}

#[inline(always)]
fn gram_tile<V: Lanes, const N: usize>(
    cpu: V::Cpu,
    out: &mut Matrix,
    (rows, weights, depth): (&Matrix, &[f64], Range<usize>),
    (row, line): (usize, usize),
) {
    let width = rows.width();
    assert!(line < width && N <= width - line && row / LANES < width);
    let mut tile = Tile::<V, N>::load(cpu, out, row, line);
    for (lines, weight) in rows.block(depth.clone()).chunks_exact(width).zip(&weights[depth]) {
        let (mut strip, weight) = (load_strip::<V, N>(cpu, &lines[line..line + N]), V::splat(cpu, *weight));
        for lanes in &mut strip {
            *lanes = *lanes * weight;
        }
        let left = lines[row / LANES].0.as_chunks::<TILE_ROWS>().0[row / TILE_ROWS % 2];
        tile.add_outer(cpu, left, strip);
    }
    tile.store(out, row, line);
}

kernel! {
    /// out += rowsᵀ diag(weights) rows, in the upper triangle of the corner that `rows` spans.
    ///
    /// It also writes below the diagonal, within the diagonal's own lines.
    pub fn add_gram<V>(cpu, out: &mut Matrix, rows: &Matrix, weights: &[f64]) {
        let step = (PANEL_LINES / rows.width().clamp(1, 10)).max(1);
        for start in (0..weights.len()).step_by(step) {
            let depth = start..weights.len().min(start + step);
            for row in (0..rows.columns()).step_by(TILE_ROWS) {
                for line in (row / LANES..rows.width()).step_by(V::TILE_LINES) {
                    let lines = (rows.width() - line).min(V::TILE_LINES);
                    with_lines!(lines, gram_tile(cpu, out, (rows, weights, depth.clone()), (row, line)));
                }
            }
        }
    }
}

kernel! {
    /// Sets `out` to the transpose of `matrix`, whose rows must be padded with zeros.
    pub fn transpose<V>(cpu, out: &mut Matrix, matrix: &Matrix) {
        out.reshape(matrix.columns(), matrix.rows());
        let padded_rows = out.rows().next_multiple_of(TILE_ROWS);
        for down in 0..out.width() {
            for across in 0..matrix.width() {
                let mut square = [V::splat(cpu, 0.0); LANES];
                for (i, lanes) in square.iter_mut().enumerate() {
                    if down * LANES + i < matrix.rows() {
                        *lanes = V::load(cpu, &matrix.lines(down * LANES + i)[across]);
                    }
                }
                for (i, lanes) in V::transpose(square).iter().enumerate() {
                    if across * LANES + i < padded_rows {
                        out.lines_mut(across * LANES + i)[down] = lanes.line();
                    }
                }
            }
        }
    }
}
