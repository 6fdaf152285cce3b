//! NumPy's `.npz`, with an array for each column and a string for each text of the metadata. Nothing in it is pickled.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::column::{Column, Field, Kind, Spool};

type Archive = BufWriter<ZipWriter<File>>;

pub(super) struct Writer {
    file: File,
    arrays: Vec<Array>,
    metadata: Vec<(String, String)>,
    rows: usize,
}

struct Array {
    column: Column,
    /// Doubles, or each text's length in bytes and then its UTF-8.
    spool: Spool,
    /// Only doubles can hold an empty cell, so such a column is written as doubles, as pandas would.
    has_gaps: bool,
    most_letters: usize,
}

impl Array {
    fn push_numbers(&mut self, numbers: &[f64]) -> io::Result<()> {
        self.has_gaps |= numbers.iter().any(|number| number.is_nan());
        self.spool.push_numbers(numbers)
    }

    fn write(self, archive: &mut Archive, rows: usize) -> io::Result<()> {
        let kind = if self.has_gaps { Kind::Real } else { self.column.kind };
        let dtype = match kind {
            Kind::Integer => "<i8".into(),
            Kind::Real => "<f8".into(),
            Kind::Flag => "|b1".into(),
            Kind::Text => format!("<U{}", self.most_letters),
        };
        start(archive, &self.column.name, &dtype, &[&[rows][..], &self.column.shape[..]].concat())?;
        let (mut spooled, mut word) = (self.spool.replay()?, [0; 8]);
        if kind == Kind::Real {
            return io::copy(&mut spooled, archive).map(drop);
        }
        for _ in 0..rows * self.column.row_length() {
            spooled.read_exact(&mut word)?;
            match kind {
                Kind::Text => {
                    let text = io::read_to_string(spooled.by_ref().take(u64::from_le_bytes(word)))?;
                    write_text(archive, &text, self.most_letters)
                }
                Kind::Flag => archive.write_all(&[u8::from(f64::from_le_bytes(word) != 0.0)]),
                _ => archive.write_all(&(f64::from_le_bytes(word) as i64).to_le_bytes()),
            }?;
        }
        Ok(())
    }
}

impl Writer {
    pub fn new(file: File, folder: &Path, columns: Vec<Column>, metadata: Vec<(String, String)>) -> io::Result<Self> {
        let array = |column| Ok(Array { column, spool: Spool::new(folder)?, has_gaps: false, most_letters: 1 });
        Ok(Self { file, arrays: columns.into_iter().map(array).collect::<io::Result<_>>()?, metadata, rows: 0 })
    }

    pub fn push(&mut self, cells: &[impl Field], arrays: &[&[f64]]) -> io::Result<()> {
        self.rows += 1;
        for (array, cell) in self.arrays.iter_mut().zip(cells) {
            if array.column.kind == Kind::Text {
                let text = cell.text();
                array.most_letters = array.most_letters.max(text.chars().count());
                array.spool.push(&(text.len() as u64).to_le_bytes())?;
                array.spool.push(text.as_bytes())?;
            } else {
                array.push_numbers(&[cell.number().unwrap_or(f64::NAN)])?;
            }
        }
        self.arrays[cells.len()..].iter_mut().zip(arrays).try_for_each(|(array, numbers)| array.push_numbers(numbers))
    }

    pub fn finish(self) -> io::Result<()> {
        let mut archive = BufWriter::with_capacity(1 << 16, ZipWriter::new(self.file));
        self.arrays.into_iter().try_for_each(|array| array.write(&mut archive, self.rows))?;
        for (name, text) in &self.metadata {
            let letters = text.chars().count().max(1);
            start(&mut archive, name, &format!("<U{letters}"), &[])?;
            write_text(&mut archive, text, letters)?;
        }
        archive.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?;
        Ok(())
    }
}

/// Begins a member of the archive with the header of its array.
fn start(archive: &mut Archive, name: &str, dtype: &str, shape: &[usize]) -> io::Result<()> {
    const PREFIX_BYTES: usize = 10;
    archive.flush()?;
    // As `numpy.savez` does: doubles hardly shrink.
    let options = SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored).large_file(true);
    archive.get_mut().start_file(format!("{name}.npy"), options)?;
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({shape})}}");
    let padded = (PREFIX_BYTES + header.len() + 1).next_multiple_of(64) - PREFIX_BYTES;
    archive.write_all(b"\x93NUMPY\x01\x00")?;
    archive.write_all(&(padded as u16).to_le_bytes())?;
    writeln!(archive, "{header:width$}", width = padded - 1)
}

/// NumPy's strings are UTF-32, filled up with zeros.
fn write_text(archive: &mut Archive, text: &str, letters: usize) -> io::Result<()> {
    let mut units = text.chars().map(u32::from).chain(std::iter::repeat(0)).take(letters);
    units.try_for_each(|unit| archive.write_all(&unit.to_le_bytes()))
}
