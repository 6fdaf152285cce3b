//! MAT version 5, with a variable for each column: doubles with NaN for an empty cell, or a cell array of text.
//!
//! The format keeps each variable in one piece, so the columns wait in nameless files until the last row.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::path::Path;

use super::{Column, Kind, Metadata, Sink, number, text};
use crate::output::Cell;

/// MATLAB loads no variable of 2 GiB. The margin is for its header.
const MAX_VARIABLE_BYTES: u64 = (1 << 31) - 256;
/// What the shortest text takes in a cell array.
const MIN_TEXT_BYTES: u64 = 64;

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
    spools: Vec<Spool>,
    metadata: Metadata,
    rows: usize,
}

struct Spool {
    column: Column,
    file: BufWriter<File>,
    bytes: u64,
    /// The last text, and its encoding.
    last: (String, Vec<u8>),
}

fn too_large(rows: u64) -> io::Error {
    let advice = "export to .parquet, which MATLAB reads with parquetread, or pick fewer rows with --where";
    io::Error::new(ErrorKind::InvalidInput, format!("{rows} rows pass the 2 GiB of a MAT variable; {advice}"))
}

impl Writer {
    pub fn new(file: File, folder: &Path, columns: Vec<Column>, metadata: Metadata, rows: u64) -> io::Result<Self> {
        if rows.saturating_mul(MIN_TEXT_BYTES) > MAX_VARIABLE_BYTES {
            return Err(too_large(rows));
        }
        let spool = |column| {
            let file = BufWriter::with_capacity(1 << 16, tempfile::tempfile_in(folder)?);
            Ok(Spool { column, file, bytes: 0, last: (String::new(), text_matrix("", "")) })
        };
        Ok(Self { file, spools: columns.into_iter().map(spool).collect::<io::Result<_>>()?, metadata, rows: 0 })
    }
}

impl Sink for Writer {
    fn push(&mut self, row: &[Cell]) -> io::Result<()> {
        self.rows += 1;
        for (spool, cell) in self.spools.iter_mut().zip(row) {
            let bytes = if spool.column.kind == Kind::Text {
                let text = text(cell);
                if spool.last.0 != text {
                    spool.last = (text.to_string(), text_matrix("", &text));
                }
                &spool.last.1[..]
            } else {
                &number(cell).unwrap_or(f64::NAN).to_le_bytes()
            };
            spool.bytes += bytes.len() as u64;
            if spool.bytes > MAX_VARIABLE_BYTES {
                return Err(too_large(self.rows as u64));
            }
            spool.file.write_all(bytes)?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        write!(self.file, "{:116}\0\0\0\0\0\0\0\0\0\x01IM", "MATLAB 5.0 MAT-file, written by cellfarm")?;
        for Spool { column, file, bytes, .. } in self.spools {
            let is_text = column.kind == Kind::Text;
            let mut head = matrix_head(if is_text { CELL_CLASS } else { DOUBLE_CLASS }, [self.rows, 1], &column.name);
            if !is_text {
                head.extend(tag(MI_DOUBLE, bytes as usize));
            }
            self.file.write_all(&[&tag(MI_MATRIX, head.len() + bytes as usize)[..], &head].concat())?;
            let mut spooled = file.into_inner().map_err(io::IntoInnerError::into_error)?;
            spooled.rewind()?;
            io::copy(&mut spooled, &mut self.file)?;
        }
        self.metadata.iter().try_for_each(|(name, text)| self.file.write_all(&text_matrix(name, text)))
    }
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

fn matrix_head(class: u32, shape: [usize; 2], name: &str) -> Vec<u8> {
    let shape = words(shape.map(|length| length as u32));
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
    element(MI_MATRIX, &[matrix_head(CHAR_CLASS, [letters.min(1), letters], name), data].concat())
}
