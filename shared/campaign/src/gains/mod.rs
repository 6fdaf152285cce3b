//! Measured or ray-traced gains: from a file in any of its formats, through a [`Matrix`] of raw numbers, to [`Gains`].

mod binary;
mod cells;
mod content;
mod mat;
mod npy;
mod table;
mod units;

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use cellfarm_radio::Gains;
pub use content::{GainsId, decode_gains, encode_gains};
pub(crate) use units::doubts;

use crate::suggest::unreadable;
use crate::value::Settings;
use crate::{MAX_GAINS, Note, Value};

/// Room for the most gains, each with all its digits.
const MAX_TEXT_BYTES: u64 = 28 * MAX_GAINS as u64;

/// The error is worded to follow the file's name and a colon.
type Reading<T> = Result<T, String>;

/// The `gains*` keys.
struct Options<'a>(&'a Settings);

impl Options<'_> {
    fn get(&self, key: &str) -> Option<&Value> {
        self.0.iter().find(|(own, _)| own == key).map(|(_, value)| value)
    }

    fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.as_text()
    }

    fn number(&self, key: &str) -> Option<f64> {
        self.get(key)?.as_number()
    }

    fn flag(&self, key: &str) -> Option<bool> {
        self.get(key).map(|value| *value == Value::Bool(true))
    }
}

/// The numbers of a file as they stand in it. An empty cell is NaN.
#[derive(Default)]
struct Matrix {
    rows: usize,
    columns: usize,
    values: Vec<f64>,
    is_column_major: bool,
    /// In text, the line of each row.
    lines: Vec<usize>,
    /// In text, the columns before the first of gains.
    label_columns: usize,
    /// What was chosen or skipped, for the summary.
    remarks: Vec<String>,
    warnings: Vec<String>,
}

impl Matrix {
    /// Where `values[index]` stands in the file.
    fn place(&self, index: usize) -> String {
        let (row, column) = match self.is_column_major {
            true => (index % self.rows, index / self.rows),
            false => (index / self.columns, index % self.columns),
        };
        let row = self.lines.get(row).map_or(format!("row {}", row + 1), |line| format!("line {line}"));
        format!("{row}, column {}", self.label_columns + column + 1)
    }
}

/// Reads the gains that `settings` describe, and adds what the user should know of them to `notes`.
pub(crate) fn read(folder: &Path, settings: &Settings, notes: &mut Vec<Note>) -> Result<Gains, String> {
    let options = Options(settings);
    let name = options.text("gains").unwrap_or_default();
    if name.contains(char::is_control) {
        return Err("a backslash in this path starts an escape; write it with /, or in 'single quotes'".into());
    }
    let path = Some(folder.join(name)).filter(|path| path.exists()).unwrap_or(folder.join(name.replace('\\', "/")));
    let about = |text: &str| format!("{}: {text}", path.display());
    // Opening a pipe would wait for ever, and a device has no end.
    if !path.metadata().map_err(|error| unreadable(&path, &error))?.is_file() {
        return Err(about("this is not an ordinary file; name the file that holds the gains"));
    }
    let file = File::open(&path).map_err(|error| unreadable(&path, &error))?;
    let mut matrix = read_matrix(BufReader::new(file), &options).map_err(|problem| about(&problem))?;
    let warnings = std::mem::take(&mut matrix.warnings);
    let (gains, summary) = units::convert(matrix, &options).map_err(|problem| about(&problem))?;
    notes.push(Note::fact(about(&summary)));
    notes.extend(warnings.iter().map(|warning| Note::warning(about(warning))));
    Ok(gains)
}

/// Knows the format by the first bytes, whatever the file is called.
fn read_matrix(mut file: impl Read + Seek, options: &Options) -> Reading<Matrix> {
    let failed = |error| format!("cannot read it: {error}");
    let mut head = Vec::new();
    file.by_ref().take(128).read_to_end(&mut head).map_err(failed)?;
    let length = file.seek(std::io::SeekFrom::End(0)).map_err(failed)?;
    file.rewind().map_err(failed)?;
    match &head[..] {
        _ if mat::is_header(&head) => mat::read(file, length, options.text("gains_variable")),
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => npy::read(file),
        [0x89, b'H', b'D', b'F', ..] => Err(mat::HDF5.into()),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Err("this is a workbook or an archive; save the sheet as CSV, or the array with numpy.save".into())
        }
        [0x1f, 0x8b, ..] => Err("this is compressed with gzip; unpack it, or in Octave save it with -v7".into()),
        _ if length > MAX_TEXT_BYTES => Err(too_many()),
        _ => {
            let mut bytes = Vec::with_capacity(length as usize);
            file.take(MAX_TEXT_BYTES).read_to_end(&mut bytes).map_err(failed)?;
            let formats = "gains are read from CSV or other text, .npy, and .mat of versions 5 to 7";
            table::read(&crate::text::decode(bytes).map_err(|problem| format!("{problem}; {formats}"))?, options)
        }
    }
}

fn too_many() -> String {
    format!("it is too large: the limit is {MAX_GAINS} gains; keep fewer APs or positions")
}
