//! Numbers and records as binary files pack them.

use std::io::Read;

use crate::error::{Reading, damaged};
use crate::table::{Stored, Table, Words, check_cells};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Float,
    Signed,
    Unsigned,
}

/// How one number is packed. Floats have 2, 4 or 8 bytes, and integers 1 to 8.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Packing {
    pub kind: Kind,
    pub bytes: usize,
    pub is_big_endian: bool,
}

impl Packing {
    pub fn new(kind: Kind, bytes: usize, is_big_endian: bool) -> Option<Self> {
        let is_known = if kind == Kind::Float { matches!(bytes, 2 | 4 | 8) } else { (1..=8).contains(&bytes) };
        is_known.then_some(Self { kind, bytes, is_big_endian })
    }

    pub fn bits(self, packed: &[u8]) -> u64 {
        let shift_in = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        if self.is_big_endian { packed.iter().fold(0, shift_in) } else { packed.iter().rev().fold(0, shift_in) }
    }

    pub fn unpack(self, packed: &[u8]) -> f64 {
        let (bits, spare) = (self.bits(packed), 64 - 8 * self.bytes);
        match (self.kind, self.bytes) {
            (Kind::Float, 2) => npyz::half::f16::from_bits(bits as u16).into(),
            (Kind::Float, 4) => f32::from_bits(bits as u32).into(),
            (Kind::Float, _) => f64::from_bits(bits),
            (Kind::Signed, _) => ((bits << spare) as i64 >> spare) as f64,
            (Kind::Unsigned, _) => bits as f64,
        }
    }

    /// Appends `count` numbers. It takes memory only as they arrive, so a header cannot claim it.
    pub fn read(self, input: &mut dyn Read, count: usize, values: &mut Vec<f64>) -> Reading<()> {
        const CHUNK: usize = 1 << 13;
        let (end, mut buffer) = (values.len() + count, vec![0; count.min(CHUNK) * self.bytes]);
        while values.len() < end {
            let (left, held) = (end - values.len(), values.len());
            let chunk = &mut buffer[..left.min(CHUNK) * self.bytes];
            input.read_exact(chunk)?;
            if values.capacity() - held < left.min(CHUNK) {
                // Many short runs grow the vector as usual; a long one ends with no room to spare.
                if count <= held {
                    values.try_reserve(left)
                } else {
                    values.try_reserve_exact(held.max(CHUNK).min(left))
                }?;
            }
            match (self.kind, self.bytes, self.is_big_endian) {
                (Kind::Float, 8, false) => {
                    values.extend(chunk.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)))
                }
                (Kind::Float, 4, false) => {
                    values.extend(chunk.as_chunks().0.iter().map(|bytes| f64::from(f32::from_le_bytes(*bytes))));
                }
                _ => values.extend(chunk.chunks_exact(self.bytes).map(|packed| self.unpack(packed))),
            }
        }
        Ok(())
    }
}

/// Separates numbers that come in pairs into their real and imaginary parts.
pub(super) fn unzip(pairs: &[f64]) -> (Vec<f64>, Vec<f64>) {
    pairs.as_chunks().0.iter().map(|[real, imaginary]| (*real, *imaginary)).unzip()
}

/// How a field of a record is packed.
#[derive(Clone, Copy)]
pub(super) enum Content {
    Number(Packing),
    Utf8,
    Utf32 {
        is_big_endian: bool,
    },
    /// Anything else, which is taken for a word.
    Other,
}

pub(super) struct Member {
    pub name: String,
    pub bytes: std::ops::Range<usize>,
    pub content: Content,
}

/// The table of an array of records, with a column for each field.
pub(super) fn read_records(
    input: &mut dyn Read,
    count: u64,
    record_bytes: usize,
    members: &[Member],
    missing: Option<&str>,
) -> Reading<Table> {
    const MAX_RECORD_BYTES: usize = 1 << 20;
    check_cells(count, members.len())?;
    if record_bytes > MAX_RECORD_BYTES
        || members.iter().any(|member| member.bytes.end > record_bytes || member.bytes.is_empty())
    {
        return Err(damaged("its fields do not fit its records"));
    }
    let (mut cells, mut words, mut record) = (Vec::new(), Words::default(), vec![0; record_bytes]);
    for _ in 0..count {
        input.read_exact(&mut record)?;
        cells.try_reserve(members.len())?;
        for member in members {
            let bytes = &record[member.bytes.clone()];
            cells.push(match member.content {
                Content::Number(packing) => Stored::number(packing.unpack(bytes)),
                Content::Utf8 => words.store(String::from_utf8_lossy(bytes).trim_end_matches('\0'))?,
                Content::Utf32 { is_big_endian } => {
                    let unit = Packing { kind: Kind::Unsigned, bytes: 4, is_big_endian };
                    let letters = bytes.chunks_exact(4).filter_map(|letter| char::from_u32(unit.bits(letter) as u32));
                    words.store(letters.collect::<String>().trim_end_matches('\0'))?
                }
                Content::Other => words.store("(neither a number nor plain text)")?,
            });
        }
    }
    Table::of_columns(members.iter().map(|member| member.name.clone()).collect(), cells, words, missing)
}
