//! Prints a table, for a person or a program.

use std::io::{self, IsTerminal};

use cellfarm_analysis::{Cell, Table};
use cellfarm_campaign::results::RowStatus;

use super::terminal;
use crate::cli::failure::Failure;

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

/// Writes a table to stdout.
pub fn table(table: &Table, format: Format) -> Result<(), Failure> {
    super::stdout(|out| match format {
        Format::Table => terminal::write(table, terminal::width(), super::takes_colour(&io::stdout()), out),
        Format::Csv => table.write_csv(out),
        Format::Json => table.write_json(out),
    })
}

/// Writes a table of summaries to stdout. A terminal is spared `status` if all is done, and `failed` if nothing did.
pub fn summaries(mut summaries: Table, format: Format) -> Result<(), Failure> {
    if format == Format::Table && io::stdout().is_terminal() {
        for (name, usual) in [("status", Cell::from(RowStatus::Done.name())), ("failed", Cell::Count(0))] {
            let column = summaries.columns.iter().position(|column| column == name);
            if let Some(column) = column.filter(|column| summaries.rows.iter().all(|row| row[*column] == usual)) {
                summaries.columns.remove(column);
                summaries.rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
    }
    table(&summaries, format)
}
