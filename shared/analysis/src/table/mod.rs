//! Rows under named columns, for a person or a program.

mod cell;
mod readable;

use std::io::{self, Write};

pub use cell::Cell;
pub use readable::printable;

/// Rows under named columns.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    /// The headings.
    pub columns: Vec<String>,
    /// Each has a cell for each column.
    pub rows: Vec<Vec<Cell>>,
    /// How many leading columns identify a row. They are repeated when a narrow terminal splits the table.
    pub key_columns: usize,
}

impl Table {
    /// A table without rows, whose first column identifies a row.
    pub fn new(columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: columns.into_iter().map(Into::into).collect(), rows: Vec::new(), key_columns: 1 }
    }

    /// Adds a row, with a cell for each column.
    pub fn push(&mut self, row: Vec<Cell>) {
        debug_assert_eq!(row.len(), self.columns.len());
        self.rows.push(row);
    }

    /// Writes a line of headings and a line for each row, as [`Cell::to_csv`] gives them.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        // The conversion that the crate offers would hide a closed pipe.
        let unwrap = |error: csv::Error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        };
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(self.columns.iter().map(|name| Cell::from(name.as_str()).to_csv())).map_err(unwrap)?;
        for row in &self.rows {
            writer.write_record(row.iter().map(Cell::to_csv)).map_err(unwrap)?;
        }
        writer.flush()
    }

    pub(crate) fn to_csv(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write_csv(&mut bytes).expect("rows of one length can always be written to memory");
        bytes
    }

    /// An array with an object for each row.
    pub fn to_json(&self) -> serde_json::Value {
        self.rows.iter().map(|row| self.object(row)).collect()
    }

    /// The cells as a person reads them, with each column's results rounded alike.
    pub fn rounded(&self) -> Vec<Vec<String>> {
        readable::rounded(&self.rows)
    }

    fn object(&self, row: &[Cell]) -> serde_json::Value {
        self.columns.iter().cloned().zip(row.iter().map(Cell::to_json)).collect()
    }

    /// Writes [`Self::to_json`], with a line for each row.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "[")?;
        for (index, row) in self.rows.iter().enumerate() {
            write!(out, "{}\n  {}", if index == 0 { "" } else { "," }, self.object(row))?;
        }
        writeln!(out, "{}]", if self.rows.is_empty() { "" } else { "\n" })
    }
}
