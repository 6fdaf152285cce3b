//! Rows under named columns, for a person or a program.

use std::io::{self, Write};

use super::{Cell, terminal};
use crate::failure::Failure;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Aligned and rounded, for reading
    #[default]
    Table,
    /// Numbers that read back exactly
    Csv,
    /// Numbers that read back exactly, and null for an empty cell
    Json,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// How many leading columns identify a row. They are repeated when a narrow terminal splits the table.
    pub key_columns: usize,
}

impl Table {
    pub fn new(columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: columns.into_iter().map(Into::into).collect(), rows: Vec::new(), key_columns: 1 }
    }

    /// Adds a row, with a cell for each column.
    pub fn push(&mut self, row: Vec<Cell>) {
        debug_assert_eq!(row.len(), self.columns.len());
        self.rows.push(row);
    }

    /// Writes it to stdout.
    pub fn print(&self, format: Format) -> Result<(), Failure> {
        super::stdout(|out| match format {
            Format::Table => terminal::write(self, terminal::width(), super::takes_colour(&io::stdout()), out),
            Format::Csv => self.write_csv(out),
            Format::Json => self.write_json(out),
        })
    }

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

    /// An array with an object for each row.
    pub fn to_json(&self) -> serde_json::Value {
        self.rows.iter().map(|row| self.object(row)).collect()
    }

    /// The cells as a person reads them, with each column's results rounded alike.
    pub fn rounded(&self) -> Vec<Vec<String>> {
        terminal::rounded(self)
    }

    fn object(&self, row: &[Cell]) -> serde_json::Value {
        self.columns.iter().cloned().zip(row.iter().map(Cell::to_json)).collect()
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "[")?;
        for (index, row) in self.rows.iter().enumerate() {
            write!(out, "{}\n  {}", if index == 0 { "" } else { "," }, self.object(row))?;
        }
        writeln!(out, "{}]", if self.rows.is_empty() { "" } else { "\n" })
    }
}
