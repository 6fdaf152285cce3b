//! Sparse matrices, which are read as full ones.

use crate::error::{Reading, damaged};

/// Appends a matrix of `shape`, column by column, that has these rows, columns and values, and zeros elsewhere.
pub(super) fn fill(shape: &[u64], entries: impl Iterator<Item = [f64; 3]>, values: &mut Vec<f64>) -> Reading<()> {
    let &[rows, columns] = shape else { return Err(damaged("a sparse matrix has not two axes")) };
    let (start, count) = (values.len(), (rows * columns) as usize);
    if start == 0 { values.try_reserve_exact(count) } else { values.try_reserve(count) }?;
    values.resize(start + count, 0.0);
    for [row, column, value] in entries {
        let is_index = |index: f64, length: u64| index.fract() == 0.0 && (0.0..length as f64).contains(&index);
        if !is_index(row, rows) || !is_index(column, columns) {
            return Err(damaged("an entry lies outside its sparse matrix"));
        }
        values[start + column as usize * rows as usize + row as usize] = value;
    }
    Ok(())
}

/// Like [`fill`], from compressed columns: `starts` says where each column starts in `rows` and `entries`.
pub(super) fn fill_columns(shape: &[u64], [rows, starts, entries]: [&[f64]; 3], values: &mut Vec<f64>) -> Reading<()> {
    let is_sound = shape.get(1).is_some_and(|columns| starts.len() as u64 == columns + 1)
        && starts[0] == 0.0
        && starts.is_sorted()
        && starts[starts.len() - 1] <= rows.len().min(entries.len()) as f64;
    if !is_sound {
        return Err(damaged("the columns of a sparse matrix do not fit its entries"));
    }
    let column = |(column, range): (usize, &[f64])| {
        (range[0] as usize..range[1] as usize).map(move |at| [rows[at], column as f64, entries[at]])
    };
    fill(shape, starts.windows(2).enumerate().flat_map(column), values)
}
