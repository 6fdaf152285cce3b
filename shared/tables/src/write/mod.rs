//! Writes a table to a CSV, Parquet, MAT or NPZ file, a row at a time and in bounded memory.

mod column;
mod mat;
mod npz;
mod parquet;

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

pub use column::{Column, Field, Kind};

/// The formats that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileFormat {
    /// Text with commas. It has no room for metadata.
    Csv,
    /// Parquet, in which an empty cell is null.
    Parquet,
    /// MATLAB's version 5, with a variable for each column.
    Mat,
    /// NumPy's archive, with an array for each column.
    Npz,
}

impl FileFormat {
    /// The format that the extension of `path` asks for.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_string_lossy().to_lowercase().as_str() {
            "csv" => Some(Self::Csv),
            "parquet" | "pq" => Some(Self::Parquet),
            "mat" => Some(Self::Mat),
            "npz" => Some(Self::Npz),
            _ => None,
        }
    }
}

enum Sink {
    Csv(Box<csv::Writer<File>>),
    Parquet(Box<parquet::Writer>),
    Mat(mat::Writer),
    Npz(npz::Writer),
}

/// A file that is being written. It is whole only after [`Self::finish`].
pub struct Writer {
    sink: Sink,
    plain_columns: usize,
    /// The numbers in one row of each array column.
    array_lengths: Vec<usize>,
}

impl Writer {
    /// Starts a table in `file`. `metadata` is named texts that travel with the rows.
    ///
    /// MAT and NPZ keep each column in one piece, so their columns wait in nameless files in `spool_folder`.
    /// If `expected_rows` cannot fit the format, the error is [`ErrorKind::FileTooLarge`].
    pub fn new(
        format: FileFormat,
        file: File,
        spool_folder: &Path,
        columns: Vec<Column>,
        metadata: Vec<(String, String)>,
        expected_rows: u64,
    ) -> io::Result<Self> {
        let (arrays, plain): (Vec<_>, Vec<_>) = columns.into_iter().partition(Column::is_array);
        if !arrays.is_empty() && matches!(format, FileFormat::Csv | FileFormat::Parquet) {
            return Err(misuse("only NPZ and MAT files can hold arrays"));
        }
        if arrays.iter().any(|column| column.kind == Kind::Text) || arrays.len() + plain.len() == 0 {
            return Err(misuse("a table needs a column, and an array holds numbers"));
        }
        let (plain_columns, array_lengths) = (plain.len(), arrays.iter().map(Column::row_length).collect());
        let columns = [plain, arrays].concat();
        let sink = match format {
            FileFormat::Csv => {
                let mut writer = csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(file);
                writer.write_record(columns.iter().map(|column| &column.name))?;
                Sink::Csv(writer.into())
            }
            FileFormat::Parquet => Sink::Parquet(parquet::Writer::new(file, &columns, &metadata)?.into()),
            FileFormat::Mat => Sink::Mat(mat::Writer::new(file, spool_folder, columns, metadata, expected_rows)?),
            FileFormat::Npz => Sink::Npz(npz::Writer::new(file, spool_folder, columns, metadata)?),
        };
        Ok(Self { sink, plain_columns, array_lengths })
    }

    /// Adds a row: a cell for each plain column, and the numbers of each array column with the last axis running fastest.
    pub fn push(&mut self, cells: &[impl Field], arrays: &[&[f64]]) -> io::Result<()> {
        let lengths = arrays.iter().map(|array| array.len());
        if cells.len() != self.plain_columns || !lengths.eq(self.array_lengths.iter().copied()) {
            return Err(misuse("a row does not have the shape of the columns"));
        }
        match &mut self.sink {
            Sink::Csv(writer) => Ok(writer.write_record(cells.iter().map(Field::csv))?),
            Sink::Parquet(writer) => writer.push(cells),
            Sink::Mat(writer) => writer.push(cells, arrays),
            Sink::Npz(writer) => writer.push(cells, arrays),
        }
    }

    /// Writes what is left.
    pub fn finish(self) -> io::Result<()> {
        match self.sink {
            Sink::Csv(mut writer) => writer.flush(),
            Sink::Parquet(writer) => writer.finish(),
            Sink::Mat(writer) => writer.finish(),
            Sink::Npz(writer) => writer.finish(),
        }
    }
}

fn misuse(problem: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, problem)
}
