//! MAT version 5, with a variable for each column: doubles with NaN for an empty cell, or a cell array of text.
//!
//! The format keeps each variable in one piece, so the columns wait in nameless files until the last row.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::column::{Column, Field, Kind, Spool};

/// MATLAB loads no variable of 2 GiB. The margin is for its header.
const MAX_VARIABLE_BYTES: u64 = (1 << 31) - 256;
/// What the shortest text takes in a cell array.
const MIN_TEXT_BYTES: u64 = 64;
/// How much of an array is turned around in memory at once.
const BLOCK_NUMBERS: usize = 1 << 22;

const MI_INT8: u32 = 1;
const MI_INT32: u32 = 5;
const MI_UINT32: u32 = 6;
const MI_DOUBLE: u32 = 9;
const MI_MATRIX: u32 = 14;
const MI_UTF8: u32 = 16;
const MI_UTF16: u32 = 17;
const MI_UTF32: u32 = 18;
const CELL_CLASS: u32 = 1;
const CHAR_CLASS: u32 = 4;
const DOUBLE_CLASS: u32 = 6;

pub(super) struct Writer {
    file: File,
    variables: Vec<Variable>,
    metadata: Vec<(String, String)>,
    rows: usize,
}

struct Variable {
    column: Column,
    spool: Spool,
    /// The last text, and its encoding.
    last: (String, Vec<u8>),
}

fn too_large(rows: u64) -> io::Error {
    io::Error::new(ErrorKind::FileTooLarge, format!("{rows} rows pass the 2 GiB of a MAT variable"))
}

impl Writer {
    pub fn new(
        file: File,
        folder: &Path,
        columns: Vec<Column>,
        metadata: Vec<(String, String)>,
        rows: u64,
    ) -> io::Result<Self> {
        let row_bytes =
            |column: &Column| if column.kind == Kind::Text { MIN_TEXT_BYTES } else { 8 * column.row_length() as u64 };
        if columns.iter().any(|column| rows.saturating_mul(row_bytes(column)) > MAX_VARIABLE_BYTES) {
            return Err(too_large(rows));
        }
        let variable =
            |column| Ok(Variable { column, spool: Spool::new(folder)?, last: (String::new(), text_matrix("", "")) });
        Ok(Self { file, variables: columns.into_iter().map(variable).collect::<io::Result<_>>()?, metadata, rows: 0 })
    }

    pub fn push(&mut self, cells: &[impl Field], arrays: &[&[f64]]) -> io::Result<()> {
        self.rows += 1;
        for (variable, cell) in self.variables.iter_mut().zip(cells) {
            if variable.column.kind == Kind::Text {
                let text = cell.text();
                if variable.last.0 != text {
                    variable.last = (text.to_string(), text_matrix("", &text));
                }
                variable.spool.push(&variable.last.1)?;
            } else {
                variable.spool.push_numbers(&[cell.number().unwrap_or(f64::NAN)])?;
            }
        }
        for (variable, numbers) in self.variables[cells.len()..].iter_mut().zip(arrays) {
            variable.spool.push_numbers(numbers)?;
        }
        match self.variables.iter().any(|variable| variable.spool.bytes > MAX_VARIABLE_BYTES) {
            true => Err(too_large(self.rows as u64)),
            false => Ok(()),
        }
    }

    pub fn finish(mut self) -> io::Result<()> {
        write!(self.file, "{:116}\0\0\0\0\0\0\0\0\0\x01IM", "MATLAB 5.0 MAT-file, written by cellfarm")?;
        for Variable { column, spool, .. } in self.variables {
            let (is_text, bytes) = (column.kind == Kind::Text, spool.bytes as usize);
            let shape = [&[self.rows][..], if column.is_array() { &column.shape[..] } else { &[1] }].concat();
            let mut head = matrix_head(if is_text { CELL_CLASS } else { DOUBLE_CLASS }, &shape, &column.name);
            if !is_text {
                head.extend(tag(MI_DOUBLE, bytes));
            }
            self.file.write_all(&[&tag(MI_MATRIX, head.len() + bytes)[..], &head].concat())?;
            match column.row_length() {
                0 | 1 => io::copy(&mut spool.replay()?, &mut self.file).map(drop),
                _ => write_by_columns(&mut spool.replay()?, &mut self.file, self.rows, &column.shape, BLOCK_NUMBERS),
            }?;
        }
        self.metadata.iter().try_for_each(|(name, text)| self.file.write_all(&text_matrix(name, text)))
    }
}

/// Turns rows in which the last axis runs fastest into MATLAB's order, in which the first does, a block at a time.
fn write_by_columns(
    spooled: &mut impl Read,
    file: &mut (impl Write + Seek),
    rows: usize,
    shape: &[usize],
    block_numbers: usize,
) -> io::Result<()> {
    let (start, length) = (file.stream_position()?, shape.iter().product::<usize>());
    let place_in_row =
        |column: usize| shape.iter().fold((0, column), |(at, rest), axis| (at * axis + rest % axis, rest / axis)).0;
    let block_rows = (block_numbers / length).max(1);
    for first in (0..rows).step_by(block_rows) {
        let mut block = vec![[0; 8]; block_rows.min(rows - first) * length];
        spooled.read_exact(block.as_flattened_mut())?;
        for column in 0..length {
            let run: Vec<_> = block[place_in_row(column)..].iter().step_by(length).copied().collect();
            file.seek(SeekFrom::Start(start + 8 * (column * rows + first) as u64))?;
            file.write_all(run.as_flattened())?;
        }
    }
    Ok(())
}

fn tag(kind: u32, bytes: usize) -> Vec<u8> {
    words([kind, bytes as u32])
}

fn words(words: impl IntoIterator<Item = u32>) -> Vec<u8> {
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}

fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    let mut bytes = [&tag(kind, data.len())[..], data].concat();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

fn matrix_head(class: u32, shape: &[usize], name: &str) -> Vec<u8> {
    let shape = words(shape.iter().map(|length| *length as u32));
    [element(MI_UINT32, &words([class, 0])), element(MI_INT32, &shape), element(MI_INT8, name.as_bytes())].concat()
}

/// Takes the narrowest encoding with one unit for each letter, since readers disagree on how to count the others.
fn text_matrix(name: &str, text: &str) -> Vec<u8> {
    let letters = text.chars().count();
    let data = if text.is_ascii() {
        element(MI_UTF8, text.as_bytes())
    } else if text.encode_utf16().count() == letters {
        element(MI_UTF16, &text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
    } else {
        element(MI_UTF32, &words(text.chars().map(u32::from)))
    };
    element(MI_MATRIX, &[matrix_head(CHAR_CLASS, &[letters.min(1), letters], name), data].concat())
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_array_is_turned_around_whatever_the_size_of_a_block() {
        // The number at (row, i, j) is 100 row + 10 i + j.
        let by_rows = (0..5).flat_map(|row| [0, 1, 2, 10, 11, 12].map(|rest| 100 * row + rest));
        let by_columns = [0, 10, 1, 11, 2, 12].into_iter().flat_map(|rest| (0..5).map(move |row| 100 * row + rest));
        let spooled: Vec<_> = by_rows.flat_map(u64::to_le_bytes).collect();
        let expected: Vec<_> = by_columns.flat_map(u64::to_le_bytes).collect();
        for block_numbers in [1, 12, 1000] {
            let mut file = std::io::Cursor::new(Vec::new());
            super::write_by_columns(&mut &spooled[..], &mut file, 5, &[2, 3], block_numbers).unwrap();
            assert_eq!(file.position(), 240);
            assert_eq!(file.into_inner(), expected);
        }
    }
}
