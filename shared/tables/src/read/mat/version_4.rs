//! MATLAB's level 4 MAT-file: for each matrix five words, its name and its numbers. It has no signature.

use std::io::{Read, SeekFrom};

use crate::array::Array;
use crate::error::{ReadError, Reading, damaged};
use crate::read::choice::{Class, MAX_VARIABLES, Name, Variable, choose, too_many_variables};
use crate::read::packed::{Kind, Packing};
use crate::read::request::{Contents, Data, Input, Request};
use crate::read::sparse;

const WORDS_BYTES: usize = 20;
const MAX_NAME_BYTES: u64 = 256;

#[derive(Clone, Copy)]
struct Head {
    packing: Packing,
    is_text: bool,
    /// Then the matrix has a row for each entry, with its row, column and value, and a last one with the shape.
    is_sparse: bool,
    is_complex: bool,
    rows: u64,
    columns: u64,
    name_bytes: u64,
}

impl Head {
    /// The first word's decimal digits give the byte order, a zero, the type of the numbers, and the kind of matrix.
    fn parse(bytes: &[u8]) -> Option<Self> {
        [false, true].into_iter().find_map(|is_big_endian| {
            let word = Packing { kind: Kind::Unsigned, bytes: 4, is_big_endian };
            let words: Vec<_> = bytes.get(..WORDS_BYTES)?.chunks(4).map(|bytes| word.bits(bytes)).collect();
            let &[code, rows, columns, imaginary @ 0..=1, name_bytes @ 2..=MAX_NAME_BYTES] = &words[..] else {
                return None;
            };
            let code = code.checked_sub(1000 * u64::from(is_big_endian)).filter(|code| code % 10 <= 2)?;
            let types = [
                (Kind::Float, 8),
                (Kind::Float, 4),
                (Kind::Signed, 4),
                (Kind::Signed, 2),
                (Kind::Unsigned, 2),
                (Kind::Unsigned, 1),
            ];
            let (kind, bytes) = *types.get(code as usize / 10)?;
            let (is_text, is_sparse, is_complex) = (code % 10 == 1, code % 10 == 2, imaginary == 1);
            let packing = Packing { kind, bytes, is_big_endian };
            Some(Self { packing, is_text, is_sparse, is_complex, rows, columns, name_bytes })
        })
    }

    fn data_bytes(&self) -> u64 {
        (self.rows * self.columns).saturating_mul((self.packing.bytes as u64) << u8::from(self.is_complex))
    }

    /// The number at `index` of the matrix whose numbers start at `start`.
    fn number(&self, input: &mut dyn Input, start: u64, index: u64) -> Reading<f64> {
        let mut number = Vec::new();
        input.seek(SeekFrom::Start(start + index * self.packing.bytes as u64))?;
        self.packing.read(input, 1, &mut number)?;
        Ok(number[0])
    }
}

pub(in crate::read) fn is_version_4(head: &[u8]) -> bool {
    Head::parse(head).is_some_and(|parsed| head.get(WORDS_BYTES + parsed.name_bytes as usize - 1) == Some(&0))
}

pub(in crate::read) fn read_version_4(input: &mut dyn Input, length: u64, request: &Request) -> Reading<Contents> {
    let (mut variables, mut offset) = (Vec::new(), 0);
    while offset < length {
        let (mut words, mut name) = ([0; WORDS_BYTES], Vec::new());
        input.seek(SeekFrom::Start(offset))?;
        input.read_exact(&mut words)?;
        let head = Head::parse(&words).ok_or_else(|| damaged("something in it is not a variable"))?;
        input.take(head.name_bytes).read_to_end(&mut name)?;
        let start = offset + WORDS_BYTES as u64 + head.name_bytes;
        offset = start.saturating_add(head.data_bytes());
        if offset > length {
            return Err(ReadError::CutShort);
        }
        let shape = match (head.is_sparse, head.rows, head.columns) {
            (false, rows, columns) => vec![rows, columns],
            (true, rows @ 1.., 3 | 4) => {
                vec![head.number(input, start, rows - 1)? as u64, head.number(input, start, 2 * rows - 1)? as u64]
            }
            _ => return Err(damaged("a sparse matrix has no shape")),
        };
        let class = if head.is_complex || head.is_sparse && head.columns == 4 { Class::Complex } else { Class::Real };
        let name = Name::new(String::from_utf8_lossy(&name).trim_end_matches('\0'));
        variables.extend((!head.is_text).then_some(Variable { name, shape, class, place: (head, start) }));
        if variables.len() > MAX_VARIABLES {
            return Err(too_many_variables());
        }
    }
    let choice = choose(&variables, request)?;
    let (head, start) = choice.members[0].place;
    let (shape, count) = request.admit(&choice.shape, choice.class() == Class::Complex)?;
    let mut array = Array { shape, is_column_major: true, is_sparse: head.is_sparse, ..Array::default() };
    input.seek(SeekFrom::Start(start))?;
    match (head.is_sparse, choice.class()) {
        (false, _) => {
            head.packing.read(input, count, &mut array.values)?;
            head.packing.read(input, if head.is_complex { count } else { 0 }, &mut array.imaginary)?;
        }
        (true, Class::Complex) => return Err(ReadError::Complex),
        (true, _) if head.rows > count as u64 + 1 => return Err(damaged("a sparse matrix has too many entries")),
        (true, _) => {
            let (rows, mut listed) = (head.rows as usize, Vec::new());
            head.packing.read(input, 3 * rows, &mut listed)?;
            let entries = (0..rows - 1).map(|at| [listed[at] - 1.0, listed[rows + at] - 1.0, listed[2 * rows + at]]);
            sparse::fill(&choice.shape, entries, &mut array.values)?;
        }
    }
    Ok(Contents::new("MAT v4", choice.part(), Data::Array(array)))
}
