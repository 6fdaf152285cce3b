//! MATLAB's level 5 MAT-file, which `save` writes for `-v6` and `-v7`: a header, then tagged elements.
//!
//! Only the start of each variable is unpacked until one is chosen, so a whole saved workspace costs little.

use std::io::{self, Read, Seek, SeekFrom};

use flate2::read::ZlibDecoder;

use super::binary::{COMPLEX, Kind, Packing, damaged, rows_and_columns, show_shape};
use super::{Matrix, Reading};
use crate::error::excerpt;

pub(super) const HDF5: &str = "this is a MAT-file of version 7.3, or other HDF5, which cannot be read; \
                               in MATLAB, save it again with save('gains.mat', 'gains', '-v7')";
const HEADER_BYTES: u64 = 128;
const MAX_VARIABLES: usize = 10_000;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

pub(super) fn is_header(head: &[u8]) -> bool {
    matches!(head.get(124..128), Some([0, 1 | 2, b'I', b'M'] | [1 | 2, 0, b'M', b'I']))
}

/// What the start of a variable says.
struct Variable {
    offset: u64,
    name: String,
    shape: Vec<u64>,
    flags: u64,
}

impl Variable {
    fn is_numeric(&self) -> bool {
        const LOGICAL: u64 = 0x200;
        (5..=15).contains(&(self.flags & 0xff)) && self.flags & LOGICAL == 0 && !self.name.is_empty()
    }

    fn long_dimensions(&self) -> usize {
        self.shape.iter().filter(|length| **length > 1).count()
    }
}

pub(super) fn read(mut file: impl Read + Seek, length: u64, wanted: Option<&str>) -> Reading<Matrix> {
    let mut header = [0; HEADER_BYTES as usize];
    file.read_exact(&mut header).map_err(damaged)?;
    if header[124..126].contains(&2) {
        return Err(HDF5.into());
    }
    let word = Packing { kind: Kind::Unsigned, bytes: 4, is_big_endian: header[126] == b'M' };
    let (mut variables, mut offset) = (Vec::new(), HEADER_BYTES);
    while offset + 8 <= length && variables.len() < MAX_VARIABLES {
        let (mut elements, next) = open(&mut file, offset, word).map_err(damaged)?;
        variables.push(elements.variable(offset).map_err(damaged)?);
        offset = next;
    }
    let chosen = choose(&variables, wanted)?;
    let about = |problem: String| format!("variable `{}`: {problem}", excerpt(&chosen.name));
    let (mut elements, _) = open(&mut file, chosen.offset, word).map_err(damaged)?;
    let matrix = elements.matrix().map_err(about)?;
    Ok(Matrix { remarks: vec![format!("variable `{}`", excerpt(&chosen.name))], ..matrix })
}

/// The named variable, or else the only matrix, or else the only vector or number.
fn choose<'a>(variables: &'a [Variable], wanted: Option<&str>) -> Reading<&'a Variable> {
    let numeric: Vec<_> = variables.iter().filter(|variable| variable.is_numeric()).collect();
    let describe = |variable: &&Variable| format!("`{}` ({})", excerpt(&variable.name), show_shape(&variable.shape));
    let listed = numeric.iter().take(20).map(describe).collect::<Vec<_>>().join(", ");
    let rank = numeric.iter().map(|variable| variable.long_dimensions().min(2)).max();
    let likely: Vec<_> = numeric.iter().filter(|variable| Some(variable.long_dimensions().min(2)) == rank).collect();
    match (wanted, &likely[..]) {
        (_, []) => Err("it holds no numeric matrix; save the gains as one, outside any struct, cell or table".into()),
        (Some(name), _) => numeric.iter().copied().find(|variable| variable.name == name).ok_or_else(|| {
            format!("it holds no numeric variable `{}`; set `gains_variable` to one of {listed}", excerpt(name))
        }),
        (None, [only]) => Ok(only),
        (None, _) => Err(format!("it holds several variables; set `gains_variable` to one of {listed}")),
    }
}

/// The elements of the variable at `offset`, and the offset of the next.
fn open<'a>(file: &'a mut (impl Read + Seek), offset: u64, word: Packing) -> io::Result<(Elements<'a>, u64)> {
    file.seek(SeekFrom::Start(offset))?;
    let mut outer = Elements { input: Box::new(file), word };
    let (kind, length, _) = outer.tag()?;
    let body = outer.input.take(length);
    let input: Box<dyn Read> = if kind == COMPRESSED { Box::new(ZlibDecoder::new(body)) } else { Box::new(body) };
    let mut elements = Elements { input, word };
    if (if kind == COMPRESSED { elements.tag()?.0 } else { kind }) != MATRIX {
        return Err(io::Error::other("an element is not a variable"));
    }
    Ok((elements, offset + 8 + length))
}

struct Elements<'a> {
    input: Box<dyn Read + 'a>,
    word: Packing,
}

impl Elements<'_> {
    fn next_word(&mut self) -> io::Result<u64> {
        let mut bytes = [0; 4];
        self.input.read_exact(&mut bytes)?;
        Ok(self.word.bits(&bytes))
    }

    /// The type, length and padded length of the next element. A short one packs its type and length in one word.
    fn tag(&mut self) -> io::Result<(u32, u64, u64)> {
        let first = self.next_word()?;
        if first >> 16 != 0 {
            return Ok((first as u32 & 0xffff, first >> 16, 4));
        }
        let length = self.next_word()?;
        Ok((first as u32, length, length.next_multiple_of(8)))
    }

    fn small_element(&mut self) -> io::Result<Vec<u8>> {
        let (_, length, padded) = self.tag()?;
        if padded > 4096 {
            return Err(io::Error::other("a name or shape is too long"));
        }
        let mut bytes = vec![0; padded as usize];
        self.input.read_exact(&mut bytes)?;
        bytes.truncate(length as usize);
        Ok(bytes)
    }

    fn variable(&mut self, offset: u64) -> io::Result<Variable> {
        let flags = self.small_element()?;
        let flags = self.word.bits(&flags[..flags.len().min(4)]);
        let shape = self.small_element()?.chunks_exact(4).map(|length| self.word.bits(length)).collect();
        let name = String::from_utf8_lossy(&self.small_element()?).into_owned();
        Ok(Variable { offset, name, shape, flags })
    }

    fn matrix(&mut self) -> Reading<Matrix> {
        let variable = self.variable(0).map_err(damaged)?;
        match (variable.flags & 0xff, variable.flags & 0x800) {
            (5, _) => return Err("it is sparse; save full() of it".into()),
            (_, 1..) => return Err(COMPLEX.into()),
            _ => {}
        }
        let (rows, columns) = rows_and_columns(&variable.shape)?;
        // MATLAB packs doubles that are whole numbers into the smallest type that holds them.
        let (packed_as, length, _) = self.tag().map_err(damaged)?;
        let (kind, bytes) = match packed_as {
            1 | 3 | 5 => (Kind::Signed, 1 << (packed_as / 2)),
            2 | 4 | 6 => (Kind::Unsigned, 1 << (packed_as / 2 - 1)),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return Err(damaged(io::Error::other("its numbers are of no known type"))),
        };
        if length != (rows * columns * bytes) as u64 {
            return Err(damaged(io::Error::other("its numbers do not fill its shape")));
        }
        let values = Packing { kind, bytes, ..self.word }.read(&mut self.input, rows * columns)?;
        // Reading past the padding makes the decoder verify its checksum.
        io::copy(&mut self.input.by_ref().take(16), &mut io::sink()).map_err(damaged)?;
        Ok(Matrix { rows, columns, values, is_column_major: true, ..Matrix::default() })
    }
}
