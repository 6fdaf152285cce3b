//! Writes results to a CSV, Parquet or MAT file, a row at a time.

mod csv;
mod draft;
mod levels;
mod mat;
mod parquet;

use std::io;
use std::num::NonZero;
use std::path::Path;

use cellfarm_campaign::results::Row;
use cellfarm_campaign::{Campaign, Value};
pub use levels::Level;

use super::Reader;
use super::table::key_names;
use crate::failure::Failure;
use crate::output::Cell;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileFormat {
    Csv,
    Parquet,
    Mat,
}

impl FileFormat {
    pub fn of(path: &Path) -> Result<Self, Failure> {
        match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            Some("csv") => Ok(Self::Csv),
            Some("parquet" | "pq") => Ok(Self::Parquet),
            Some("mat") => Ok(Self::Mat),
            _ => Err(Failure::bad_input(format!(
                "--output {}: the extension chooses the format; end the name with .csv, .parquet or .mat",
                path.display()
            ))),
        }
    }
}

/// A column's type, which depends on the campaign but never on its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Integer,
    Real,
    Flag,
    Text,
}

struct Column {
    name: String,
    kind: Kind,
}

/// Named texts that travel with the rows.
type Metadata = [(&'static str, String); 3];

trait Sink {
    fn push(&mut self, row: &[Cell]) -> io::Result<()>;
    fn finish(self: Box<Self>) -> io::Result<()>;
}

/// Writes the file whole or not at all, and returns how many rows it has.
pub fn export(
    reader: &Reader,
    rows: &[Row],
    level: Level,
    path: &Path,
    threads: Option<NonZero<usize>>,
) -> Result<u64, Failure> {
    let campaign = reader.campaign();
    let columns = level.columns(campaign);
    let expected = level.row_count(campaign, rows);
    let metadata = [
        ("parameters", campaign.parameters()),
        ("cellfarm_version", env!("CARGO_PKG_VERSION").into()),
        ("fingerprint", format!("{:016x}", reader.fingerprint())),
    ];
    let refusal = |error: io::Error| {
        let message = format!("cannot write {}: {error}", path.display());
        match error.kind() {
            io::ErrorKind::InvalidInput | io::ErrorKind::NotFound => Failure::BadInput(message),
            _ => Failure::Failed(message),
        }
    };
    let draft = draft::Draft::new(path).map_err(refusal)?;
    let file = draft.writer().map_err(refusal)?;
    let mut sink: Box<dyn Sink> = match FileFormat::of(path)? {
        FileFormat::Csv => Box::new(csv::Writer::new(file, &columns).map_err(refusal)?),
        FileFormat::Parquet => Box::new(parquet::Writer::new(file, &columns, &metadata).map_err(refusal)?),
        FileFormat::Mat => {
            Box::new(mat::Writer::new(file, draft.folder(), columns, metadata, expected).map_err(refusal)?)
        }
    };
    let (progress, mut written) = (super::progress_bar(expected), 0);
    level.rows(reader, rows, threads, &mut |row| {
        written += 1;
        if written % 256 == 0 {
            progress.set_position(written);
        }
        sink.push(row).map_err(refusal)
    })?;
    sink.finish().and_then(|()| draft.publish()).map_err(refusal)?;
    Ok(written)
}

fn key_columns(campaign: &Campaign) -> Vec<Column> {
    let kind = |name: &str| {
        let Some((_, values)) = campaign.sweep().iter().find(|(key, _)| key == name) else { return Kind::Text };
        let is_whole = |number: f64| number.fract() == 0.0 && number.abs() < 1e15;
        match values {
            all if all.iter().all(|value| value.as_number().is_some_and(is_whole)) => Kind::Integer,
            all if all.iter().all(|value| value.as_number().is_some()) => Kind::Real,
            all if all.iter().all(|value| matches!(value, Value::Bool(_))) => Kind::Flag,
            _ => Kind::Text,
        }
    };
    key_names(campaign).into_iter().map(|name| Column { name: name.into(), kind: kind(name) }).collect()
}

/// A cell of a column that is not text. Counts are below 2⁵³, so they are exact.
fn number(cell: &Cell) -> Option<f64> {
    match cell {
        Cell::Count(count) => Some(*count as f64),
        Cell::Number(number) | Cell::Value(Value::Number(number)) => Some(*number),
        Cell::Value(Value::Bool(flag)) => Some(u8::from(*flag).into()),
        _ => None,
    }
}

/// A cell of a text column.
fn text(cell: &Cell) -> std::borrow::Cow<'_, str> {
    match cell {
        Cell::Text(text) | Cell::Value(Value::Text(text)) => text.into(),
        Cell::Value(value) => value.to_string().into(),
        _ => "".into(),
    }
}
