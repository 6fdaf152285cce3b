//! NumPy's `.npy`, and `.npz`, which is a ZIP archive of them. Nothing is ever unpickled.

use std::io::{self, Read};

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, TypeStr};

use super::archive::Archive;
use super::choice::{Class, Name, Variable, choose};
use super::packed::{Content, Kind, Member, Packing, read_records, unzip};
use super::request::{Contents, Data, Request};
use crate::array::Array;
use crate::error::{ReadError, Reading, damaged, unusable};
use crate::guard::contain;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// Room for records of some thousand fields.
const MAX_HEADER_BYTES: u32 = 1 << 16;
/// The parser of the header takes twice as long for each level of brackets.
const MAX_BRACKET_DEPTH: i32 = 5;
/// Members up to this size are read to their checksum even if they are not chosen, lest damage change the choice.
const SMALL_MEMBER_BYTES: u64 = 1 << 16;

fn header(input: &mut dyn Read, request: &Request) -> Reading<NpyHeader> {
    let (mut magic, mut length) = ([0; 8], [0; 4]);
    input.read_exact(&mut magic)?;
    input.read_exact(&mut length[..if magic[6] == 1 { 2 } else { 4 }])?;
    if u32::from_le_bytes(length) > MAX_HEADER_BYTES {
        return Err(damaged("its header is too long"));
    }
    let mut text = vec![0; u32::from_le_bytes(length) as usize];
    input.read_exact(&mut text)?;
    let mut depths = text.iter().scan(0, |depth, byte| {
        *depth = (*depth + i32::from(b"([{".contains(byte)) - i32::from(b")]}".contains(byte))).max(0);
        Some(*depth)
    });
    if depths.any(|depth| depth > MAX_BRACKET_DEPTH) {
        return Err(unusable("its records are nested too deeply; save a plain array"));
    }
    // Python 2 wrote long integers with an L.
    if let Some(shape) = text.windows(7).rposition(|word| word == b"'shape'") {
        text[shape..].iter_mut().filter(|byte| **byte == b'L').for_each(|byte| *byte = b' ');
    }
    let text = text.trim_ascii();
    let whole = [&magic[..6], &[2, 0], &(text.len() as u32).to_le_bytes(), text].concat();
    // The parser multiplies the lengths unchecked, which panics or wraps around with the build's settings.
    let lengths = text.rsplit(|byte| *byte == b'(').next().unwrap_or_default();
    let shape: Vec<u64> =
        String::from_utf8_lossy(lengths).split([',', ')']).map_while(|length| length.trim().parse().ok()).collect();
    if shape.iter().try_fold(1u64, |count, length| count.checked_mul(*length)).is_none() {
        return Err(ReadError::TooManyNumbers { shape, limit: request.max_numbers });
    }
    contain(|| NpyHeader::from_reader(&whole[..]).map_err(|_| damaged("its header is not that of an array")))
}

fn packing(dtype: &TypeStr) -> Option<Packing> {
    let bytes = usize::try_from(dtype.size_field()).ok()?;
    let (kind, bytes) = match dtype.type_char() {
        TypeChar::Float => (Kind::Float, bytes),
        TypeChar::Complex if bytes.is_multiple_of(2) => (Kind::Float, bytes / 2),
        TypeChar::Int => (Kind::Signed, bytes),
        TypeChar::Uint => (Kind::Unsigned, bytes),
        _ => return None,
    };
    Packing::new(kind, bytes, dtype.endianness() == Endianness::Big)
}

fn class(header: &NpyHeader) -> Option<Class> {
    match header.dtype() {
        _ if header.uses_pickled_array() => None,
        DType::Plain(dtype) if dtype.type_char() == TypeChar::Complex => packing(&dtype).map(|_| Class::Complex),
        DType::Plain(dtype) => packing(&dtype).map(|_| Class::Real),
        DType::Record(fields) if header.shape().len() == 1 && !fields.is_empty() => Some(Class::Records),
        _ => None,
    }
}

fn read_array(input: &mut dyn Read, request: &Request) -> Reading<Data> {
    let header = header(input, request)?;
    let plain = if let DType::Plain(dtype) = header.dtype() { packing(&dtype) } else { None };
    match (class(&header), plain, header.dtype()) {
        (Some(class), Some(packing), _) => {
            let is_complex = class == Class::Complex;
            let ((shape, count), mut values) = (request.admit(header.shape(), is_complex)?, Vec::new());
            packing.read(input, count << u8::from(is_complex), &mut values)?;
            let (values, imaginary) = if is_complex { unzip(&values) } else { (values, Vec::new()) };
            let is_column_major = header.order() == Order::Fortran;
            Ok(Data::Array(Array { shape, values, imaginary, is_column_major, ..Array::default() }))
        }
        (Some(_), _, DType::Record(fields)) => {
            let (mut members, mut end) = (Vec::new(), 0usize);
            for field in fields {
                let start = end;
                end = end.saturating_add(field.dtype.num_bytes().unwrap_or(usize::MAX));
                // NumPy writes padding as a field without a name.
                if !field.name.is_empty() {
                    members.push(Member { content: content(&field.dtype), name: field.name, bytes: start..end });
                }
            }
            read_records(input, header.len(), end, &members, request.missing).map(Data::Table)
        }
        _ => Err(unusable("its array is not of plain numbers; save array.astype(float)")),
    }
}

fn content(dtype: &DType) -> Content {
    let DType::Plain(dtype) = dtype else { return Content::Other };
    match dtype.type_char() {
        TypeChar::ByteStr => Content::Utf8,
        TypeChar::UnicodeStr => Content::Utf32 { is_big_endian: dtype.endianness() == Endianness::Big },
        TypeChar::Complex => Content::Other,
        _ => packing(dtype).map_or(Content::Other, Content::Number),
    }
}

/// A plain `.npy`, which `numpy.save` may have been called on twice.
pub(super) fn read_npy(input: &mut dyn Read, request: &Request) -> Reading<Contents> {
    let data = read_array(input, request)?;
    let mut rest = Vec::new();
    input.take(MAGIC.len() as u64).read_to_end(&mut rest)?;
    match &rest[..] {
        [] => Ok(Contents::new("NPY", None, data)),
        MAGIC => Err(unusable("it holds several arrays, one after the other; save numpy.stack of them")),
        _ => Err(damaged("it has more numbers than its shape")),
    }
}

pub(super) fn read_npz(mut archive: Archive, request: &Request) -> Reading<Contents> {
    let names = archive.names()?;
    if ["indptr.npy", "row.npy", "offsets.npy"].iter().any(|name| archive.has(name)) && archive.has("format.npy") {
        return Err(unusable("this is a sparse matrix of SciPy; save matrix.toarray() with numpy.save"));
    }
    let mut variables = Vec::new();
    for (place, name) in names.iter().enumerate() {
        let name = name.strip_suffix(".npy").unwrap_or(name);
        let mut member = archive.member(place)?;
        let header = header(&mut member, request);
        if request.variable.is_none() {
            io::copy(&mut member.take(SMALL_MEMBER_BYTES), &mut io::sink())?;
        }
        if let Some((class, header)) = header.ok().and_then(|header| Some((class(&header)?, header))) {
            variables.push(Variable { name: Name::new(name), shape: header.shape().into(), class, place });
        }
    }
    let choice = choose(&variables, request)?;
    let mut member = archive.member(choice.members[0].place)?;
    let data = read_array(&mut member, request)?;
    // Only the end of a member has its checksum verified.
    if member.read(&mut [0])? > 0 {
        return Err(damaged("an array has more numbers than its shape"));
    }
    Ok(Contents::new("NPZ", choice.part(), data))
}
