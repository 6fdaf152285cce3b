//! Matrix products. Each entry is one chain of fused multiply-adds, so the tiling leaves no trace in the bits.

use std::ops::Range;

use crate::math::matrix::{Matrix, TILE_ROWS, numbers, numbers_mut};
use crate::math::simd::{Elementwise, LANES, Lanes, Register, kernel};

/// Numbers of the right factor that one pass keeps in the first-level cache.
const PANEL_NUMBERS: usize = 2560;

/// A tile of the result, of `R` rows of `N` registers.
struct Tile<V: Lanes, const R: usize, const N: usize>([[V::Register; N]; R]);

impl<V: Lanes, const R: usize, const N: usize> Tile<V, R, N> {
    const COLUMNS: usize = N * V::Register::WIDTH;

    #[inline(always)]
    fn strip(cpu: V::Cpu, row: &[f64], column: usize) -> [V::Register; N] {
        let row = &row[column..][..Self::COLUMNS];
        let mut strip = [V::Register::read(cpu, row); N];
        for (at, slot) in strip.iter_mut().enumerate() {
            *slot = V::Register::read(cpu, &row[at * V::Register::WIDTH..]);
        }
        strip
    }

    #[inline(always)]
    fn load(cpu: V::Cpu, out: &Matrix, row: usize, column: usize) -> Self {
        let mut tile = [Self::strip(cpu, numbers(out.lines(row)), column); R];
        for (i, sums) in tile.iter_mut().enumerate().skip(1) {
            *sums = Self::strip(cpu, numbers(out.lines(row + i)), column);
        }
        Self(tile)
    }

    #[inline(always)]
    fn add_outer(&mut self, left: [f64; R], right: [V::Register; N]) {
        // The shorter side stays in registers while the longer one passes.
        for at in 0..R * N {
            let (i, j) = if R < N { (at % R, at / R) } else { (at / N, at % N) };
            self.0[i][j] = right[j].all(left[i]).mul_add(right[j], self.0[i][j]);
        }
    }

    #[inline(always)]
    fn store(&self, out: &mut Matrix, row: usize, column: usize) {
        for (i, sums) in self.0.iter().enumerate() {
            let out = &mut numbers_mut(out.lines_mut(row + i))[column..][..Self::COLUMNS];
            for (at, sum) in sums.iter().enumerate() {
                sum.write(&mut out[at * V::Register::WIDTH..]);
            }
        }
    }
}

/// Calls `$function::<V, N>` for each tile of `N` registers across the columns, with its first column as the last
/// argument. `N` is at most five, and leaves room for so many rows.
macro_rules! across {
    ($columns:expr, $rows:expr, $function:ident($($argument:expr),*)) => {
        let (width, most) = (V::Register::WIDTH, (V::Register::MOST_SUMS / $rows).min(5));
        let (mut at, end) = ($columns.start / width, $columns.end.div_ceil(width));
        while at < end {
            // A tile of one register would wait for its own sums.
            let count = if end - at == most + 1 && most > 2 { most - 1 } else { (end - at).min(most) };
            match count {
                5 if most >= 5 => $function::<V, 5>($($argument,)* at * width),
                4 if most >= 4 => $function::<V, 4>($($argument,)* at * width),
                3 if most >= 3 => $function::<V, 3>($($argument,)* at * width),
                2 if most >= 2 => $function::<V, 2>($($argument,)* at * width),
                _ => $function::<V, 1>($($argument,)* at * width),
            }
            at += count;
        }
    };
}

#[inline(always)]
fn product_tiles<V: Lanes, const R: usize, const N: usize>(
    cpu: V::Cpu,
    out: &mut Matrix,
    [left, right]: [&Matrix; 2],
    column: usize,
) {
    let (stride, columns) = (right.width() * LANES, Tile::<V, R, N>::COLUMNS);
    assert!(column < stride && columns <= stride - column);
    for start in (0..right.rows()).step_by(PANEL_NUMBERS / columns) {
        let depth = (right.rows() - start).min(PANEL_NUMBERS / columns);
        for row in (0..left.rows()).step_by(R) {
            let (mut rest, mut factors) = (numbers(right.block(start..start + depth)), [&[][..]; R]);
            for (i, factors) in factors.iter_mut().enumerate() {
                *factors = &numbers(left.lines(row + i))[start..][..depth];
            }
            let mut tile = Tile::<V, R, N>::load(cpu, out, row, column);
            for at in 0..depth {
                let Some(entries) = rest.split_off(..stride) else { break };
                let mut left = [0.0; R];
                for (left, factors) in left.iter_mut().zip(&factors) {
                    *left = factors[at];
                }
                tile.add_outer(left, Tile::<V, R, N>::strip(cpu, entries, column));
            }
            tile.store(out, row, column);
        }
    }
}

#[inline(always)]
fn product_panel<V: Lanes, const N: usize>(cpu: V::Cpu, out: &mut Matrix, factors: [&Matrix; 2], column: usize) {
    match TILE_ROWS * N <= V::Register::MOST_SUMS {
        true => product_tiles::<V, TILE_ROWS, N>(cpu, out, factors, column),
        false => product_tiles::<V, 2, N>(cpu, out, factors, column),
    }
}

kernel! {
    /// out += left · right.
    pub fn add_product<V>(cpu, out: &mut Matrix, left: &Matrix, right: &Matrix) {
        across!(0..right.columns(), 2, product_panel(cpu, out, [left, right]));
    }
}

#[inline(always)]
fn gram_tile<V: Lanes, const N: usize>(
    cpu: V::Cpu,
    out: &mut Matrix,
    (rows, weights, depth): (&Matrix, &[f64], Range<usize>),
    row: usize,
    column: usize,
) {
    let stride = rows.width() * LANES;
    assert!(
        column < stride
            && Tile::<V, TILE_ROWS, N>::COLUMNS <= stride - column
            && row < stride
            && TILE_ROWS <= stride - row
    );
    let mut tile = Tile::<V, TILE_ROWS, N>::load(cpu, out, row, column);
    let mut rest = numbers(rows.block(depth.clone()));
    for weight in &weights[depth] {
        let Some(entries) = rest.split_off(..stride) else { break };
        let mut strip = Tile::<V, TILE_ROWS, N>::strip(cpu, entries, column);
        let (weight, left) = (strip[0].all(*weight), &entries[row..][..TILE_ROWS]);
        for register in &mut strip {
            *register = *register * weight;
        }
        tile.add_outer([left[0], left[1], left[2], left[3]], strip);
    }
    tile.store(out, row, column);
}

kernel! {
    /// out += rowsᵀ diag(weights) rows, in the upper triangle of the corner that `rows` spans.
    ///
    /// It spoils what lies below the diagonal, within the diagonal's own lines.
    pub fn add_gram<V>(cpu, out: &mut Matrix, rows: &Matrix, weights: &[f64]) {
        let step = PANEL_NUMBERS / (LANES * rows.width().clamp(1, 10));
        for start in (0..weights.len()).step_by(step) {
            let depth = start..weights.len().min(start + step);
            for row in (0..rows.columns()).step_by(TILE_ROWS) {
                across!(row..rows.columns(), TILE_ROWS, gram_tile(cpu, out, (rows, weights, depth.clone()), row));
            }
        }
    }
}

kernel! {
    /// Sets `out` to the transpose of `matrix`, whose rows must be padded with zeros.
    pub fn transpose<V>(cpu, out: &mut Matrix, matrix: &Matrix) {
        out.reshape(matrix.columns(), matrix.rows());
        let (side, stride) = (V::Register::WIDTH, out.width() * LANES);
        let (padded_rows, zero) = (out.rows().next_multiple_of(TILE_ROWS), V::Register::read(cpu, &[0.0; LANES]));
        let out = numbers_mut(out.block_mut(0..padded_rows));
        for down in (0..stride).step_by(side) {
            let mut rows = [&[][..]; LANES];
            for (i, row) in rows.iter_mut().enumerate().take(side.min(matrix.rows().saturating_sub(down))) {
                *row = numbers(matrix.lines(down + i));
            }
            for across in (0..padded_rows).step_by(side) {
                let mut square = [zero; LANES];
                for i in 0..side {
                    if let Some(entries) = rows[i].get(across..across + side) {
                        square[i] = V::Register::read(cpu, entries);
                    }
                }
                V::Register::transpose(&mut square);
                for (i, column) in square[..side].iter().enumerate() {
                    if let Some(entries) = out.get_mut((across + i) * stride + down..(across + i) * stride + down + side) {
                        column.write(entries);
                    }
                }
            }
        }
    }
}
