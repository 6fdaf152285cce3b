//! CSV, with the same bytes as `query --format csv`.

use std::fs::File;
use std::io;

use super::{Column, Sink};
use crate::output::Cell;

pub(super) struct Writer(csv::Writer<File>);

impl Writer {
    pub fn new(file: File, columns: &[Column]) -> io::Result<Self> {
        let mut writer = csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(file);
        writer.write_record(columns.iter().map(|column| &column.name))?;
        Ok(Self(writer))
    }
}

impl Sink for Writer {
    fn push(&mut self, row: &[Cell]) -> io::Result<()> {
        Ok(self.0.write_record(row.iter().map(Cell::to_csv))?)
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.0.flush()
    }
}
