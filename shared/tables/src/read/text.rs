//! Text, and the files that look like text or like nothing but are no table.

use std::io::Read;

use super::request::{Contents, Data, Request};
use crate::error::{ReadError, Reading, unusable};
use crate::table::Table;
use crate::text::decode_text;

/// Room for fifty million numbers, each with all its digits.
pub(super) const MAX_TEXT_BYTES: u64 = 1_400_000_000;

pub(super) fn too_long() -> ReadError {
    ReadError::TooLarge("1.4 GB of text, or of anything in gzip once it is unpacked".into())
}

/// What a file that starts like this is, and what to do about it.
const FOREIGN: &[(&[u8], &str)] = &[
    (b"version https://git-lfs", "this is a Git LFS pointer, and not the file itself; fetch that with `git lfs pull`"),
    (b"/annex/objects/", "this is a git-annex pointer, and not the file itself; fetch that with `git annex get`"),
    (
        b"\xd0\xcf\x11\xe0",
        "this is a workbook of Excel 97 or one with a password; save it as XLSX, or save the sheet as CSV",
    ),
    (b"ARROW1", "this is a Feather or Arrow file; save it as Parquet"),
    (b"Octave-1-", "this is Octave's binary format; save it with -v7"),
    (b"%%MatrixMarket", "this is a Matrix Market file; save the full matrix as CSV, NPY or MAT"),
    (b"CDF\x01", "this is a netCDF file; save the array as NPY or MAT"),
    (b"CDF\x02", "this is a netCDF file; save the array as NPY or MAT"),
    (b"\x80\x02", "this is a pickle, which only Python can read; save the array with numpy.save"),
    (b"\x80\x03", "this is a pickle, which only Python can read; save the array with numpy.save"),
    (b"\x80\x04", "this is a pickle, which only Python can read; save the array with numpy.save"),
    (b"\x80\x05", "this is a pickle, which only Python can read; save the array with numpy.save"),
    (b"\xfd7zXZ", "this is compressed with xz; unpack it, or compress it with gzip"),
    (b"\x28\xb5\x2f\xfd", "this is compressed with zstd; unpack it, or compress it with gzip"),
    (b"BZh9", "this is compressed with bzip2; unpack it, or compress it with gzip"),
    (b"%PDF", "this is a PDF document; save the table as CSV"),
];

pub(super) fn read(input: &mut dyn Read, head: &[u8], length: u64, request: &Request) -> Reading<Contents> {
    if let Some((_, advice)) = FOREIGN.iter().find(|(start, _)| head.starts_with(start)) {
        return Err(unusable(*advice));
    }
    if length > MAX_TEXT_BYTES {
        return Err(too_long());
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length as usize)?;
    input.take(length).read_to_end(&mut bytes)?;
    let formats = "the formats are CSV and other text, XLSX, ODS, NPY, NPZ, MAT, HDF5 and Parquet";
    let text = decode_text(bytes).map_err(|problem| unusable(format!("{problem}; {formats}")))?;
    check_is_table(&text)?;
    let table = Table::of_text(text, request.missing)?;
    let format = match table.separator() {
        Some(',') => "CSV",
        Some(';') => "CSV with semicolons",
        Some('\t') => "text with tabs",
        Some(' ') => "text with spaces",
        _ => "text",
    };
    Ok(Contents::new(format, None, Data::Table(table)))
}

fn check_is_table(text: &str) -> Reading<()> {
    let start: String = text.trim_start().chars().filter(|letter| !letter.is_whitespace()).take(9).collect();
    let starts = |marks: &[&str]| marks.iter().any(|mark| start.to_lowercase().starts_with(mark));
    if starts(&["<!doctype", "<html", "<?xml", "<table"]) {
        return Err(unusable(
            "this is a web page or XML, and not a table; download the file itself, or save it as CSV",
        ));
    }
    if starts(&["[[", "{\"", "[{"]) {
        return Err(unusable("this is JSON or a printed array; save it as CSV, or with numpy.save"));
    }
    // Octave's own format lists anything but one full matrix in a way that would pass for a column of numbers.
    if text.lines().take(10).any(|line| line.starts_with("# name: ")) {
        let mut types = text.lines().filter_map(|line| line.strip_prefix("# type: "));
        let is_plain =
            |kind: &str| matches!(kind.trim_start_matches("global ").trim_start_matches("float "), "matrix" | "scalar");
        if types.next().is_some_and(|kind| !is_plain(kind) || types.next().is_some() || text.contains("\n# ndims: ")) {
            return Err(unusable("this is Octave's text format, and not of one full matrix; save it with -v7"));
        }
    }
    Ok(())
}
