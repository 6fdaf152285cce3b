//! Gives results a row at a time, to a file or to the caller.

mod layout;
mod networks;
mod rows;

use std::borrow::Cow;
use std::io::{self, ErrorKind};
use std::path::{Component, Path};

use cellfarm_analysis::Cell;
use cellfarm_campaign::Value;
use cellfarm_tables::{Column, Field, FileFormat, Writer};
use layout::Layout;
pub use layout::Level;

use super::Results;
use super::recompute::Chosen;
use crate::error::Error;
use crate::monitor::Event;
use crate::output_file::Draft;

impl Results {
    /// Writes a CSV, Parquet, MAT or NPZ file, as the extension says, whole or not at all. Returns how many rows it has.
    pub fn export(&self, level: Level, path: &Path) -> Result<u64, Error> {
        let has_arrays = level == Level::Networks;
        let format =
            FileFormat::of(path).filter(|format| !has_arrays || matches!(format, FileFormat::Npz | FileFormat::Mat));
        let extensions =
            if has_arrays { ".npz or .mat, which can hold arrays" } else { ".npz, .csv, .parquet or .mat" };
        let format = format.ok_or_else(|| Error::OutputFormat { path: path.into(), extensions })?;
        let refusal = |source: io::Error| match source.kind() {
            // The system's own such error, from a limit on the size of files, is a full disk.
            ErrorKind::FileTooLarge if source.get_ref().is_some() => {
                Error::OutputTooLarge { path: path.into(), reason: source.to_string() }
            }
            _ => Error::Write { path: path.into(), source },
        };
        self.read(|chosen| {
            let campaign = chosen.reader.campaign();
            let metadata = [
                ("parameters", campaign.parameters()),
                ("cellfarm_version", env!("CARGO_PKG_VERSION").into()),
                ("fingerprint", format!("{:016x}", chosen.reader.fingerprint())),
            ];
            let metadata = metadata.map(|(name, text)| (name.to_owned(), text)).into();
            let layout = Layout::new(level, campaign, chosen.rows)?;
            let (columns, expected) = (layout.columns.clone(), layout.row_count);
            // Asking a coordinator about all its campaigns takes time, so it is left out where nothing can be replaced.
            if path.exists() || path.components().any(|part| part == Component::ParentDir) {
                chosen.reader.input_files()?.refuse(path)?;
            }
            let draft = Draft::new(path).map_err(refusal)?;
            let writer =
                draft.writer().and_then(|file| Writer::new(format, file, draft.folder(), columns, metadata, expected));
            let mut writer = writer.map_err(refusal)?;
            let written = chosen.each_row(&layout, |cells, arrays| {
                writer.push(&cells.iter().map(Written).collect::<Vec<_>>(), arrays).map_err(refusal)
            })?;
            writer.finish().and_then(|()| draft.publish()).map_err(refusal)?;
            Ok(written)
        })
    }

    /// Gathers the rows of [`Self::export`] in memory: `start` makes a collection for the columns, and `push` adds a
    /// row's cells to it. [`Level::Networks`] gives the rows without their arrays, which [`Networks`](crate::Networks) has.
    pub fn collect<T>(
        &self,
        level: Level,
        start: impl Fn(Vec<Column>) -> T,
        push: impl Fn(&mut T, &[Cell]),
    ) -> Result<T, Error> {
        self.read(|chosen| {
            let level = if level == Level::Networks { Level::Drops } else { level };
            let layout = Layout::new(level, chosen.reader.campaign(), chosen.rows)?;
            let mut collected = start(layout.columns.clone());
            chosen.each_row(&layout, |cells, _| {
                push(&mut collected, cells);
                Ok(())
            })?;
            Ok(collected)
        })
    }
}

impl Chosen<'_> {
    /// Visits the cells and arrays of each row of a level, and counts the rows.
    fn each_row(
        &self,
        layout: &Layout,
        mut visit: impl FnMut(&[Cell], &[&[f64]]) -> Result<(), Error>,
    ) -> Result<u64, Error> {
        let (total, mut done) = (layout.row_count, 0_u64);
        self.visit(layout, &mut |cells, arrays| {
            done += 1;
            // Rows that are only read come by the million.
            if done.is_multiple_of(256) || layout.level == Level::Networks {
                self.monitor.tell(Event::Progress { done, total });
                self.monitor.go_on()?;
            }
            visit(cells, arrays)
        })?;
        Ok(done)
    }
}

/// A cell as the writers of files see it.
struct Written<'a>(&'a Cell);

impl Field for Written<'_> {
    /// Counts are below 2⁵³, so they are exact.
    fn number(&self) -> Option<f64> {
        match self.0 {
            Cell::Count(count) => Some(*count as f64),
            Cell::Number(number) | Cell::Value(Value::Number(number)) => Some(*number),
            Cell::Value(Value::Bool(flag)) => Some(u8::from(*flag).into()),
            _ => None,
        }
    }

    fn text(&self) -> Cow<'_, str> {
        match self.0 {
            Cell::Text(text) | Cell::Value(Value::Text(text)) => text.into(),
            Cell::Value(value) => value.to_string().into(),
            _ => "".into(),
        }
    }

    fn csv(&self) -> String {
        self.0.to_csv()
    }
}
