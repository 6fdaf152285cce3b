//! Vectors and matrices in whole cache lines, so that no kernel has a remainder to handle.

use std::ops::{Deref, DerefMut, Index, IndexMut, Range};

use bytemuck::{cast_slice, cast_slice_mut};

use super::line::LANES;
pub use super::line::Line;

/// The rows that a matrix product computes together.
pub const TILE_ROWS: usize = 4;

pub fn numbers(lines: &[Line]) -> &[f64] {
    cast_slice(lines)
}

pub fn numbers_mut(lines: &mut [Line]) -> &mut [f64] {
    cast_slice_mut(lines)
}

/// Dereferences to its numbers without the padding, which starts as zeros.
#[derive(Clone, Debug, Default)]
pub struct Vector {
    lines: Vec<Line>,
    len: usize,
}

impl Vector {
    /// Makes it `len` zeros, keeping its memory.
    pub fn reset(&mut self, len: usize) {
        self.lines.clear();
        self.lines.resize(len.div_ceil(LANES), Line::default());
        self.len = len;
    }

    pub fn set(&mut self, values: impl ExactSizeIterator<Item = f64>) {
        self.len = values.len();
        self.lines.resize(self.len.div_ceil(LANES), Line::default());
        if let Some(last) = self.lines.last_mut() {
            *last = Line::default();
        }
        self.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
    }

    pub fn copy(&mut self, other: &Self) {
        self.lines.clone_from(&other.lines);
        self.len = other.len;
    }

    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    pub fn lines_mut(&mut self) -> &mut [Line] {
        &mut self.lines
    }
}

impl Deref for Vector {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &numbers(&self.lines)[..self.len]
    }
}

impl DerefMut for Vector {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut numbers_mut(&mut self.lines)[..self.len]
    }
}

/// Row-major, with each row padded to whole lines and the rows to whole tiles. Indexing gives a row without padding.
#[derive(Clone, Debug, Default)]
pub struct Matrix {
    lines: Vec<Line>,
    rows: usize,
    columns: usize,
    width: usize,
}

impl Matrix {
    /// Makes it zeros of this shape, keeping its memory.
    pub fn reset(&mut self, rows: usize, columns: usize) {
        self.lines.clear();
        self.reshape(rows, columns);
    }

    /// Gives it this shape and arbitrary finite contents, for a caller that writes every line that it reads.
    pub fn reshape(&mut self, rows: usize, columns: usize) {
        (self.rows, self.columns, self.width) = (rows, columns, columns.div_ceil(LANES));
        self.lines.resize(rows.next_multiple_of(TILE_ROWS) * self.width, Line::default());
    }

    pub fn copy(&mut self, other: &Self) {
        self.lines.clone_from(&other.lines);
        (self.rows, self.columns, self.width) = (other.rows, other.columns, other.width);
    }

    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// Lines in each row.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub fn lines(&self, row: usize) -> &[Line] {
        &self.lines[row * self.width..][..self.width]
    }

    #[inline]
    pub fn lines_mut(&mut self, row: usize) -> &mut [Line] {
        &mut self.lines[row * self.width..][..self.width]
    }

    /// The lines of consecutive rows.
    #[inline]
    pub fn block(&self, rows: Range<usize>) -> &[Line] {
        &self.lines[rows.start * self.width..rows.end * self.width]
    }

    #[inline]
    pub fn block_mut(&mut self, rows: Range<usize>) -> &mut [Line] {
        &mut self.lines[rows.start * self.width..rows.end * self.width]
    }
}

impl Index<usize> for Matrix {
    type Output = [f64];

    #[inline]
    fn index(&self, row: usize) -> &[f64] {
        &numbers(self.lines(row))[..self.columns]
    }
}

impl IndexMut<usize> for Matrix {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [f64] {
        let columns = self.columns;
        &mut numbers_mut(self.lines_mut(row))[..columns]
    }
}
