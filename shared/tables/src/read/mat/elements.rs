//! The tagged elements of which a variable in a level 5 MAT-file is made.

use std::io::{self, Read, SeekFrom};

use flate2::read::ZlibDecoder;

use crate::error::{ReadError, Reading, damaged};
use crate::read::choice::{Class, MAX_DEPTH, Name};
use crate::read::packed::{Kind, Packing};
use crate::read::request::Input;
use crate::read::sparse;

const MATRIX: u64 = 14;
const COMPRESSED: u64 = 15;

const CELL_CLASS: u64 = 1;
const STRUCT_CLASS: u64 = 2;
const SPARSE_CLASS: u64 = 5;
const LAST_NUMERIC_CLASS: u64 = 15;
const LOGICAL_FLAG: u64 = 0x200;
const COMPLEX_FLAG: u64 = 0x800;

/// What the start of a variable, field or cell says.
#[derive(Default)]
pub(super) struct Head {
    flags: u64,
    pub shape: Vec<u64>,
    pub name: String,
}

impl Head {
    fn class_code(&self) -> u64 {
        self.flags & 0xff
    }

    /// `None` unless it holds numbers.
    pub fn class(&self) -> Option<Class> {
        let is_numeric = (SPARSE_CLASS..=LAST_NUMERIC_CLASS).contains(&self.class_code());
        let class = if self.flags & COMPLEX_FLAG == 0 { Class::Real } else { Class::Complex };
        (is_numeric && self.flags & LOGICAL_FLAG == 0).then_some(class)
    }

    pub fn is_container(&self) -> bool {
        matches!(self.class_code(), CELL_CLASS | STRUCT_CLASS)
    }

    pub fn is_sparse(&self) -> bool {
        self.class_code() == SPARSE_CLASS
    }

    fn count(&self) -> u64 {
        self.shape.iter().fold(1, |count, length| length.saturating_mul(count))
    }
}

/// One variable of the file, as it unpacks.
pub(super) struct Elements<'a> {
    input: io::Take<Box<dyn Read + 'a>>,
    word: Packing,
    /// The bytes that the variable claims to have once it is unpacked.
    pub length: u64,
    /// Where the next variable starts in the file.
    pub next: u64,
}

/// Is called at the numbers of each array, and may read them.
pub(super) type Visit<'v> = &'v mut dyn FnMut(&mut Elements, &Head, &Name) -> Reading<()>;

/// Octave miscounts the length of some variables by a few bytes.
const SLACK_BYTES: u64 = 4096;

impl<'a> Elements<'a> {
    pub fn open(file: &'a mut dyn Input, offset: u64, is_big_endian: bool) -> Reading<Self> {
        let word = Packing { kind: Kind::Unsigned, bytes: 4, is_big_endian };
        let tag = |input: &mut dyn Read| -> Reading<_> {
            let mut bytes = [0; 8];
            input.read_exact(&mut bytes)?;
            Ok((word.bits(&bytes[..4]), word.bits(&bytes[4..])))
        };
        file.seek(SeekFrom::Start(offset))?;
        let (kind, stored) = tag(file)?;
        let mut input: Box<dyn Read> = Box::new(file.take(stored));
        let (kind, length) = if kind == COMPRESSED {
            input = Box::new(io::BufReader::new(ZlibDecoder::new(input)));
            tag(&mut input)?
        } else {
            (kind, stored)
        };
        if kind != MATRIX {
            return Err(damaged("an element is not a variable"));
        }
        Ok(Self { input: input.take(length + SLACK_BYTES), word, length, next: offset + 8 + stored })
    }

    /// Reads to the end, where the decoder verifies its checksum.
    pub fn verify(mut self) -> Reading<()> {
        io::copy(&mut self.input, &mut io::sink())?;
        if self.input.limit() == 0 { Err(damaged("a variable is longer than it says")) } else { Ok(()) }
    }

    fn next_word(&mut self) -> Reading<u64> {
        let mut bytes = [0; 4];
        self.input.read_exact(&mut bytes)?;
        Ok(self.word.bits(&bytes))
    }

    /// The type, length and padding of the next element. A short one packs its type and length in one word.
    fn tag(&mut self) -> Reading<(u64, u64, u64)> {
        let first = self.next_word()?;
        match first >> 16 {
            0 => self.next_word().map(|length| (first, length, length.next_multiple_of(8) - length)),
            length @ ..=4 => Ok((first & 0xffff, length, 4 - length)),
            _ => Err(damaged("a short element is too long")),
        }
    }

    /// The padding at the very end of a variable may be missing.
    fn skip(&mut self, bytes: u64) -> Reading<()> {
        io::copy(&mut self.input.by_ref().take(bytes), &mut io::sink())?;
        Ok(())
    }

    fn bytes(&mut self, most: u64) -> Reading<Vec<u8>> {
        let ((_, length, padding), mut bytes) = (self.tag()?, Vec::new());
        if length > most {
            return Err(damaged("a name or shape is too long"));
        }
        if self.input.by_ref().take(length).read_to_end(&mut bytes)? as u64 != length {
            return Err(ReadError::CutShort);
        }
        self.skip(padding)?;
        Ok(bytes)
    }

    pub fn head(&mut self) -> Reading<Head> {
        let flags = self.bytes(8)?;
        let mut head = Head { flags: self.word.bits(&flags[..flags.len().min(4)]), ..Head::default() };
        // Objects, such as strings and tables, go on in ways of their own.
        if head.class_code() <= LAST_NUMERIC_CLASS {
            head.shape = self.bytes(256)?.chunks_exact(4).map(|length| self.word.bits(length)).collect();
            head.name = String::from_utf8_lossy(&self.bytes(4096)?).into_owned();
        }
        Ok(head)
    }

    /// Visits the array that `head` starts, or each array inside it.
    pub fn walk(&mut self, head: &Head, name: &Name, visit: Visit) -> Reading<()> {
        if head.class().is_some() {
            return visit(self, head, name);
        }
        let count = head.count();
        match head.class_code() {
            _ if name.depth == MAX_DEPTH => Ok(()),
            CELL_CLASS => (0..count).try_for_each(|index| self.member(&name.cell(index, count), visit)),
            STRUCT_CLASS => {
                let width = self.bytes(4)?;
                let (width, names) = (self.word.bits(&width).max(1) as usize, self.bytes(1 << 20)?);
                let field = |name: &[u8]| {
                    let letters = name.iter().take(256).take_while(|byte| **byte != 0);
                    String::from_utf8_lossy(&letters.copied().collect::<Vec<_>>()).into_owned()
                };
                let fields: Vec<_> = names.chunks_exact(width).map(field).collect();
                let mut members = (0..if fields.is_empty() { 0 } else { count })
                    .flat_map(|index| fields.iter().map(move |field| (index, field)));
                members.try_for_each(|(index, field)| self.member(&name.field(index, count, field), visit))
            }
            _ => Ok(()),
        }
    }

    fn member(&mut self, name: &Name, visit: Visit) -> Reading<()> {
        let (kind, length, padding) = self.tag()?;
        let Some(left_after) = self.input.limit().checked_sub(length).filter(|_| kind == MATRIX) else {
            return Err(damaged("a field or cell is not an array"));
        };
        if length > 0 {
            let head = self.head()?;
            self.walk(&head, name, visit)?;
        }
        let unread = self.input.limit().checked_sub(left_after);
        self.skip(unread.ok_or_else(|| damaged("a field or cell is longer than it says"))? + padding)
    }

    /// Appends the next element's numbers, of which there must be `counts`.
    fn numbers(&mut self, counts: std::ops::RangeInclusive<u64>, values: &mut Vec<f64>) -> Reading<()> {
        // MATLAB packs doubles that are whole numbers into the smallest type that holds them.
        let (packed_as, length, padding) = self.tag()?;
        let (kind, bytes) = match packed_as {
            1 | 3 | 5 => (Kind::Signed, 1 << (packed_as / 2)),
            2 | 4 | 6 => (Kind::Unsigned, 1 << (packed_as / 2 - 1)),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return Err(damaged("its numbers are of no known type")),
        };
        if !length.is_multiple_of(bytes) || !counts.contains(&(length / bytes)) {
            return Err(damaged("its numbers do not fill its shape"));
        }
        Packing { kind, bytes: bytes as usize, ..self.word }.read(
            &mut self.input,
            (length / bytes) as usize,
            values,
        )?;
        self.skip(padding)
    }

    /// Appends the numbers of the array that `head` starts. A sparse one may have room for `max_entries`.
    pub fn read(
        &mut self,
        head: &Head,
        max_entries: u64,
        values: &mut Vec<f64>,
        imaginary: &mut Vec<f64>,
    ) -> Reading<()> {
        let (count, is_complex) = (head.count(), head.class() == Some(Class::Complex));
        if !head.is_sparse() {
            self.numbers(count..=count, values)?;
            return if is_complex { self.numbers(count..=count, imaginary) } else { Ok(()) };
        }
        if is_complex {
            return Err(ReadError::Complex);
        }
        let mut parts = [Vec::new(), Vec::new(), Vec::new()];
        parts.iter_mut().try_for_each(|part| self.numbers(0..=max_entries + 1, part))?;
        sparse::fill_columns(&head.shape, parts.each_ref().map(Vec::as_slice), values)
    }
}
