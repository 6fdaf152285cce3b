//! What is asked of a file, and what it gives.

use std::io::{Read, Seek};

use crate::array::Array;
use crate::error::{ReadError, Reading, unusable};
use crate::table::Table;

/// Whether a variable with this name and shape is what the caller looks for. A sheet's shape is empty.
pub type Preference<'a> = &'a dyn Fn(&str, &[u64]) -> bool;

/// What to read from a file.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Request<'a> {
    /// The most numbers in an array. A file that claims more is refused before they are read.
    pub max_numbers: usize,
    /// A variable, sheet, NPZ key, HDF5 path, field (`s.beta`) or cell (`c{2}`). Without it, the only matrix is read.
    pub variable: Option<&'a str>,
    /// Narrows the choice if no variable is named, unless it holds for none.
    pub prefers: Option<Preference<'a>>,
    /// A word that stands for a missing value in a table.
    pub missing: Option<&'a str>,
    /// Whether a complex array will do.
    pub takes_complex: bool,
}

impl Request<'_> {
    /// Asks for the only real matrix or table.
    pub fn new(max_numbers: usize) -> Self {
        Self { max_numbers, variable: None, prefers: None, missing: None, takes_complex: false }
    }

    /// The shape of an array that may be read, and how many numbers it has.
    pub(super) fn admit(&self, shape: &[u64], is_complex: bool) -> Reading<(Vec<usize>, usize)> {
        match shape.iter().fold(1u64, |count, length| count.saturating_mul(*length)) {
            _ if is_complex && !self.takes_complex => Err(ReadError::Complex),
            0 => Err(unusable("its array is empty")),
            count if count > self.max_numbers as u64 => {
                Err(ReadError::TooManyNumbers { shape: shape.into(), limit: self.max_numbers })
            }
            count => Ok((shape.iter().map(|length| *length as usize).collect(), count as usize)),
        }
    }
}

/// What was read from a file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Contents {
    /// The format in words, such as `MAT v7.3` or `CSV in gzip`.
    pub format: String,
    /// Which part was read, such as ``sheet `Gains` ``, if the format has parts.
    pub part: Option<String>,
    /// The numbers or cells.
    pub data: Data,
}

impl Contents {
    pub(super) fn new(format: &str, part: Option<String>, data: Data) -> Self {
        Self { format: format.into(), part, data }
    }
}

/// The two things that a file can give.
#[derive(Debug)]
pub enum Data {
    /// Numbers alone.
    Array(Array),
    /// Cells, which may be words.
    Table(Table),
}

pub(super) trait Input: Read + Seek + Send {}

impl<T: Read + Seek + Send> Input for T {}
