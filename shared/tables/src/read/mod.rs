//! Knows a file's format by its first bytes, whatever it is called, and hands it to that format's reader.

mod archive;
mod census;
mod choice;
mod hdf5;
mod mat;
mod numpy;
mod packed;
mod pages;
mod parquet;
mod request;
mod sparse;
mod text;
mod thrift;
mod workbook;

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, SeekFrom};
use std::path::Path;

use archive::Archive;
use census::{Census, LONG_TEXT_BYTES};
use flate2::read::MultiGzDecoder;
use request::Input;
pub use request::{Contents, Data, Preference, Request};

use crate::error::{ReadError, Reading, unusable};

/// Enough to see HDF5's signature behind a block of the user's own.
const HEAD_BYTES: u64 = 4096 + 8;

/// Reads one array or table from a file of any known format.
pub fn read(path: &Path, request: &Request) -> Result<Contents, ReadError> {
    // Opening a pipe would wait for ever, and a device has no end.
    if !path.metadata().map_err(ReadError::Io)?.is_file() {
        return Err(unusable("this is not an ordinary file"));
    }
    dispatch(Box::new(BufReader::new(File::open(path).map_err(ReadError::Io)?)), request, false)
}

/// Like [`read`], for a file that is in memory.
pub fn read_bytes(bytes: Vec<u8>, request: &Request) -> Result<Contents, ReadError> {
    dispatch(Box::new(Cursor::new(bytes)), request, false)
}

fn head(input: &mut dyn Read) -> Reading<Vec<u8>> {
    let mut head = Vec::new();
    input.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

fn dispatch(mut input: Box<dyn Input>, request: &Request, is_unpacked: bool) -> Reading<Contents> {
    let head = head(&mut input)?;
    let length = input.seek(SeekFrom::End(0))?;
    input.rewind()?;
    match &head[..] {
        [0x1f, 0x8b, ..] if is_unpacked => Err(unusable("it is compressed twice; unpack it")),
        [0x1f, 0x8b, ..] => read_gzip(input, request),
        _ if head.starts_with(numpy::MAGIC) => numpy::read_npy(&mut input, request),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => read_archive(input, request),
        [b'P', b'A', b'R', b'1', next, ..] if !next.is_ascii_graphic() && !b" \t\n\r".contains(next) => {
            parquet::read(&mut input, length, request)
        }
        _ if mat::is_version_5(&head) => mat::read_version_5(&mut *input, length, request),
        _ if hdf5::is_hdf5(&head) => hdf5::read(input, head.starts_with(b"MATLAB"), request),
        _ if mat::is_version_4(&head) => mat::read_version_4(&mut *input, length, request),
        _ if head.starts_with(b"MATLAB ") && head.windows(8).take(20).any(|word| word == b"MAT-file") => {
            Err(crate::error::damaged("it has only the start of a MAT-file"))
        }
        _ => {
            if (LONG_TEXT_BYTES..=text::MAX_TEXT_BYTES).contains(&length) && !head.contains(&0) {
                count(&mut input, request)?;
                input.rewind()?;
            }
            text::read(&mut input, &head, length, request)
        }
    }
}

fn count(text: &mut dyn Read, request: &Request) -> Reading<()> {
    let mut census = Census::default();
    io::copy(text, &mut census)?;
    census.check(request.max_numbers)
}

/// Unpacks the file first without keeping it, to verify its checksum and learn its size.
fn read_gzip(mut input: Box<dyn Input>, request: &Request) -> Reading<Contents> {
    let length = io::copy(&mut MultiGzDecoder::new(&mut input).take(text::MAX_TEXT_BYTES + 1), &mut io::sink())?;
    if length > text::MAX_TEXT_BYTES {
        return Err(text::too_long());
    }
    input.rewind()?;
    let head = head(&mut MultiGzDecoder::new(&mut input))?;
    input.rewind()?;
    if length >= LONG_TEXT_BYTES && !head.contains(&0) {
        count(&mut MultiGzDecoder::new(&mut input), request)?;
        input.rewind()?;
    }
    let mut whole = MultiGzDecoder::new(input);
    let contents = if head.starts_with(numpy::MAGIC) {
        numpy::read_npy(&mut whole, request)
    } else if head.contains(&0) {
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(length as usize)?;
        whole.take(length).read_to_end(&mut bytes)?;
        dispatch(Box::new(Cursor::new(bytes)), request, true)
    } else {
        text::read(&mut whole, &head, length, request)
    }?;
    Ok(Contents { format: format!("{} in gzip", contents.format), ..contents })
}

fn read_archive(input: Box<dyn Input>, request: &Request) -> Reading<Contents> {
    let archive = Archive::open(input).map_err(|error| match error {
        ReadError::Damaged(_) | ReadError::CutShort => {
            unusable("this workbook or archive is damaged or cut short; copy it again, or save the sheet as CSV")
        }
        other => other,
    })?;
    let names = archive.names()?;
    let has = |ending: &str| names.iter().any(|name| name.to_lowercase().ends_with(ending));
    if has("workbook.xml") || archive.has("content.xml") {
        workbook::read(archive, request)
    } else if has(".npy") {
        numpy::read_npz(archive, request)
    } else if has("data.pkl") {
        Err(unusable("this is a file of PyTorch, which only Python can read; save tensor.numpy() with numpy.save"))
    } else {
        Err(unusable("this is an archive, but not XLSX, ODS or NPZ; unpack it, or save the sheet as CSV"))
    }
}
