//! The numbers of one HDF5 dataset.

use hdf5_pure::{Dataset, Datatype, DatatypeByteOrder, FloatingPointLayout, Layout, MaxExtent};

use crate::error::{ReadError, Reading, damaged, unusable};
use crate::read::choice::Class;
use crate::read::packed::{Content, Kind, Member, Packing, read_records};
use crate::table::{Table, check_cells};

/// How much of a dataset is unpacked at once, unless its chunks or rows are larger.
const WINDOW_BYTES: u64 = 1 << 24;
const MAX_CHUNK_BYTES: u64 = 1 << 31;
/// Deflate, shuffle, Fletcher-32, scale-offset and LZF.
const KNOWN_FILTERS: [u16; 5] = [1, 2, 3, 6, 32000];

/// Only the usual layouts are taken, so that a damaged description of a type cannot pass for another.
fn packing(datatype: &Datatype) -> Option<Packing> {
    let (kind, size, order) = match datatype {
        Datatype::FloatingPoint { size, byte_order, layout } => {
            let is_half = *size == 2 && (layout.mantissa_size, layout.exponent_size) == (10, 5);
            let is_usual = is_half
                || (*size, *layout) == (4, FloatingPointLayout::IEEE754_BINARY32)
                || (*size, *layout) == (8, FloatingPointLayout::IEEE754_BINARY64);
            is_usual.then_some((Kind::Float, size, byte_order))?
        }
        Datatype::FixedPoint { size, byte_order, layout } => {
            let is_usual = layout.bit_offset == 0 && u64::from(layout.bit_precision) == 8 * u64::from(*size);
            is_usual.then_some((if layout.signed { Kind::Signed } else { Kind::Unsigned }, size, byte_order))?
        }
        _ => return None,
    };
    Packing::new(kind, *size as usize, *order == DatatypeByteOrder::BigEndian)
}

/// How the numbers are packed, and whether they come in pairs: `real` and `imag` from MATLAB, `r` and `i` from h5py.
fn numbers(datatype: &Datatype) -> Option<(Packing, bool)> {
    let Datatype::Compound { size, members } = datatype else { return Some((packing(datatype)?, false)) };
    let [real, imaginary] = &members[..] else { return None };
    let part = packing(&real.datatype).filter(|part| packing(&imaginary.datatype) == Some(*part))?;
    let is_pair = matches!((&*real.name, &*imaginary.name), ("real", "imag") | ("r", "i"))
        && [real.byte_offset, imaginary.byte_offset, (*size).into()] == [0, 1, 2].map(|at| at * part.bytes as u64);
    is_pair.then_some((part, true))
}

pub(super) fn class(datatype: &Datatype, shape: &[u64]) -> Option<Class> {
    match (numbers(datatype), datatype) {
        (Some((_, is_complex)), _) => Some(if is_complex { Class::Complex } else { Class::Real }),
        (None, Datatype::Compound { .. }) if shape.len() == 1 => Some(Class::Records),
        _ => None,
    }
}

/// Refuses what would be read as zeros for want of data. Gives the rows of a chunk.
fn check_storage(dataset: &Dataset, shape: &[u64], element_bytes: u64) -> Reading<u64> {
    let unwritten =
        || unusable("a part of its array was never written; write all of it, with NaN where there is no value");
    if let Some(filter) = dataset.filters().into_iter().find(|filter| !KNOWN_FILTERS.contains(filter)) {
        return Err(unusable(format!("its array is packed by HDF5's filter {filter}; save it with gzip, LZF or none")));
    }
    let layout = dataset.layout().map_err(|error| {
        unusable(format!(
            "its array is damaged, or laid out as only HDF5 2.0 does ({error}); save it without libver=\"latest\""
        ))
    })?;
    let product = |lengths: &[u64]| lengths.iter().fold(1u64, |count, length| count.saturating_mul(*length));
    let Some(chunk) = dataset.chunk_shape().map_err(damaged)? else {
        return match layout {
            Layout::Contiguous { address: None, .. } => Err(unwritten()),
            Layout::Contiguous { size, .. } if size != product(shape).saturating_mul(element_bytes) => {
                Err(damaged("its numbers do not fill its shape"))
            }
            _ => Ok(1),
        };
    };
    if chunk.len() != shape.len()
        || chunk.contains(&0)
        || product(&chunk).saturating_mul(element_bytes) > MAX_CHUNK_BYTES
    {
        return Err(damaged("its chunks do not fit its shape"));
    }
    // Older files have no checksum over their shapes, but they state each length twice.
    let most = dataset.maxshape().map_err(damaged)?.unwrap_or_default();
    if most.iter().zip(shape).any(|(most, length)| matches!(most, MaxExtent::Fixed(most) if most != length)) {
        return Err(unusable("its array is damaged, or was not filled to its `maxshape`; save it again without one"));
    }
    let is_placed = |offset: &Vec<u64>| {
        offset.len() >= shape.len()
            && (0..shape.len()).all(|at| offset[at] < shape[at] && offset[at].is_multiple_of(chunk[at]))
    };
    let mut offsets: Vec<_> = dataset.chunks().map_err(damaged)?.into_iter().map(|chunk| chunk.offset).collect();
    offsets.sort();
    offsets.dedup();
    let needed: Vec<_> = shape.iter().zip(&chunk).map(|(length, chunk)| length.div_ceil(*chunk)).collect();
    match offsets.iter().all(is_placed) {
        false => Err(damaged("a chunk lies outside its array")),
        true if offsets.len() as u64 != product(&needed) => Err(unwritten()),
        true => Ok(chunk.first().copied().unwrap_or(1)),
    }
}

/// Appends the numbers of a dataset in the order of the file, complex ones as pairs. It may have `most` elements.
pub(super) fn read_numbers(dataset: &Dataset, most: usize, values: &mut Vec<f64>) -> Reading<()> {
    let (shape, datatype) = (dataset.shape().map_err(damaged)?, dataset.datatype().map_err(damaged)?);
    let (packing, is_complex) = numbers(&datatype).ok_or_else(|| damaged("its numbers are of no known type"))?;
    let count = shape.iter().fold(1u64, |count, length| count.saturating_mul(*length));
    if count > most as u64 {
        return Err(ReadError::TooManyNumbers { shape, limit: most });
    }
    if count == 0 {
        return Ok(());
    }
    let parts = 1 + u64::from(is_complex);
    let chunk_rows = check_storage(dataset, &shape, parts * packing.bytes as u64)?;
    let rows = shape.first().copied().unwrap_or(1);
    let row_numbers = count / rows * parts;
    let window = (WINDOW_BYTES / (row_numbers * packing.bytes as u64)).max(1).next_multiple_of(chunk_rows);
    // Every part is known to be in the file by now, so the room is taken at once and exactly.
    if values.is_empty() {
        values.try_reserve_exact((count * parts) as usize)?;
    }
    for first in (0..rows).step_by(window as usize) {
        let bytes = dataset.read_raw_rows(first, window).map_err(damaged)?;
        packing.read(&mut &bytes[..], (window.min(rows - first) * row_numbers) as usize, values)?;
    }
    Ok(())
}

pub(super) fn read_table(dataset: &Dataset, rows: u64, missing: Option<&str>) -> Reading<Table> {
    let Datatype::Compound { size, members } = dataset.datatype().map_err(damaged)? else {
        return Err(damaged("its records have no fields"));
    };
    check_cells(rows, members.len())?;
    if rows.saturating_mul(size.into()) > MAX_CHUNK_BYTES {
        return Err(ReadError::TooLarge("2 GB for an array of records".into()));
    }
    check_storage(dataset, &[rows], size.into())?;
    let member = |member: hdf5_pure::CompoundMember| {
        let (content, bytes) = match (packing(&member.datatype), &member.datatype) {
            (Some(packing), _) => (Content::Number(packing), packing.bytes),
            (None, Datatype::String { size, .. }) => (Content::Utf8, *size as usize),
            _ => (Content::Other, 1),
        };
        let start = member.byte_offset as usize;
        Member { name: member.name, bytes: start..start.saturating_add(bytes), content }
    };
    let members: Vec<_> = members.into_iter().map(member).collect();
    read_records(&mut &dataset.read_raw().map_err(damaged)?[..], rows, size as usize, &members, missing)
}
