//! NumPy's `.npy`: a magic word, a Python dictionary as text, and the packed array.

use std::io::Read;

use super::binary::{COMPLEX, Kind, Packing, damaged, rows_and_columns};
use super::{Matrix, Reading};

/// NumPy itself refuses longer headers.
const MAX_HEADER_BYTES: u32 = 10_000;
const BAD_HEADER: &str = "its .npy header is damaged; save it again with numpy.save";

pub(super) fn read(mut input: impl Read) -> Reading<Matrix> {
    let (mut magic, mut length) = ([0; 8], [0; 4]);
    input.read_exact(&mut magic).map_err(damaged)?;
    input.read_exact(&mut length[..if magic[6] == 1 { 2 } else { 4 }]).map_err(damaged)?;
    if u32::from_le_bytes(length) > MAX_HEADER_BYTES {
        return Err(BAD_HEADER.into());
    }
    let mut header = vec![0; u32::from_le_bytes(length) as usize];
    input.read_exact(&mut header).map_err(damaged)?;
    let header = String::from_utf8_lossy(&header).replace(' ', "").replace('"', "'");
    let after = |key: &str| header.split_once(&format!("'{key}':")).map(|(_, rest)| rest).ok_or(BAD_HEADER);
    let packing = packing(after("descr")?)?;
    let is_column_major = match after("fortran_order")? {
        order if order.starts_with("True") => true,
        order if order.starts_with("False") => false,
        _ => return Err(BAD_HEADER.into()),
    };
    let (rows, columns) = rows_and_columns(&shape(after("shape")?).ok_or(BAD_HEADER)?)?;
    let values = packing.read(&mut input, rows * columns)?;
    Ok(Matrix { rows, columns, values, is_column_major, ..Matrix::default() })
}

fn shape(text: &str) -> Option<Vec<u64>> {
    let lengths = text.strip_prefix('(')?.split_once(')')?.0.split_terminator(',');
    // Python 2 wrote long integers with an L.
    lengths.map(|length| length.trim_end_matches('L').parse().ok()).collect()
}

fn packing(text: &str) -> Reading<Packing> {
    let (order, kind, bytes) = match *text.as_bytes() {
        [b'\'', order, b'f', bytes @ (b'4' | b'8'), b'\'', ..] => (order, Kind::Float, bytes),
        [b'\'', order, b'i', bytes @ b'1'..=b'8', b'\'', ..] => (order, Kind::Signed, bytes),
        [b'\'', order, b'u', bytes @ b'1'..=b'8', b'\'', ..] => (order, Kind::Unsigned, bytes),
        [b'\'', _, b'c', ..] => return Err(COMPLEX.into()),
        _ => return Err("its array is not of plain 32- or 64-bit numbers; save array.astype(float)".into()),
    };
    Ok(Packing { kind, bytes: (bytes - b'0').into(), is_big_endian: order == b'>' })
}
