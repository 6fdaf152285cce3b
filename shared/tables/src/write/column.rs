//! The columns of a table that is written, and the files in which they wait.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::Path;

/// The type of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Whole numbers below 2⁵³.
    Integer,
    /// Doubles.
    Real,
    /// True or false, given as 1 or 0.
    Flag,
    /// Text.
    Text,
}

/// A column of a table that is written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// Its heading, or the name of its variable.
    pub name: String,
    /// Its type.
    pub kind: Kind,
    /// The shape of what one row holds. It is empty for a plain cell.
    pub shape: Vec<usize>,
}

impl Column {
    /// A column with one cell in each row.
    pub fn new(name: impl Into<String>, kind: Kind) -> Self {
        Self::array(name, kind, &[])
    }

    /// A column with an array of this shape in each row. In the file, the rows are its first axis.
    pub fn array(name: impl Into<String>, kind: Kind, shape: &[usize]) -> Self {
        Self { name: name.into(), kind, shape: shape.into() }
    }

    pub(super) fn is_array(&self) -> bool {
        !self.shape.is_empty()
    }

    pub(super) fn row_length(&self) -> usize {
        self.shape.iter().product()
    }
}

/// A cell, as each kind of file asks for it.
pub trait Field {
    /// The cell in a column that is not text, or `None` if it is empty.
    fn number(&self) -> Option<f64>;
    /// The cell in a column of text.
    fn text(&self) -> Cow<'_, str>;
    /// The cell in a CSV file, before quoting.
    fn csv(&self) -> String;
}

/// NaN is an empty cell.
impl Field for f64 {
    fn number(&self) -> Option<f64> {
        Some(*self).filter(|number| !number.is_nan())
    }

    fn text(&self) -> Cow<'_, str> {
        self.csv().into()
    }

    fn csv(&self) -> String {
        self.number().map(|number| format!("{number:?}")).unwrap_or_default()
    }
}

/// A nameless file in which a column waits for the last row.
pub(super) struct Spool {
    file: BufWriter<File>,
    pub bytes: u64,
}

impl Spool {
    pub fn new(folder: &Path) -> io::Result<Self> {
        Ok(Self { file: BufWriter::with_capacity(1 << 16, tempfile::tempfile_in(folder)?), bytes: 0 })
    }

    pub fn push(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.bytes += bytes.len() as u64;
        self.file.write_all(bytes)
    }

    pub fn push_numbers(&mut self, numbers: &[f64]) -> io::Result<()> {
        numbers.iter().try_for_each(|number| self.push(&number.to_le_bytes()))
    }

    /// All that was pushed.
    pub fn replay(self) -> io::Result<impl Read> {
        let mut file = self.file.into_inner().map_err(io::IntoInnerError::into_error)?;
        file.rewind()?;
        Ok(BufReader::with_capacity(1 << 16, file))
    }
}
