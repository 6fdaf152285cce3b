//! What `.npy` and `.mat` share: a shape, and a run of packed numbers.

use std::io::{self, Read};

use super::{Reading, too_many};
use crate::MAX_GAINS;

pub(super) const COMPLEX: &str = "it holds complex numbers; save the mean power gains, the mean of |h|², instead";

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Float,
    Signed,
    Unsigned,
}

/// How one number is packed. Floats have 4 or 8 bytes, and integers 1 to 8.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    pub kind: Kind,
    pub bytes: usize,
    pub is_big_endian: bool,
}

impl Packing {
    pub fn bits(self, packed: &[u8]) -> u64 {
        let shift_in = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        if self.is_big_endian { packed.iter().fold(0, shift_in) } else { packed.iter().rev().fold(0, shift_in) }
    }

    fn unpack(self, packed: &[u8]) -> f64 {
        let (bits, spare) = (self.bits(packed), 64 - 8 * self.bytes);
        match self.kind {
            Kind::Float if self.bytes == 4 => f32::from_bits(bits as u32).into(),
            Kind::Float => f64::from_bits(bits),
            Kind::Signed => ((bits << spare) as i64 >> spare) as f64,
            Kind::Unsigned => bits as f64,
        }
    }

    /// Takes memory only as the numbers arrive, so a header cannot claim it.
    pub fn read(self, input: &mut impl Read, count: usize) -> Reading<Vec<f64>> {
        let (mut values, mut buffer) = (Vec::new(), [0; 1 << 15]);
        while values.len() < count {
            let chunk = &mut buffer[..(count - values.len()).min(1 << 12) * self.bytes];
            input.read_exact(chunk).map_err(damaged)?;
            values.extend(chunk.chunks_exact(self.bytes).map(|packed| self.unpack(packed)));
        }
        Ok(values)
    }
}

pub(super) fn damaged(error: io::Error) -> String {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => "it is cut short; save or copy it again".into(),
        _ => format!("it is damaged ({error}); save or copy it again"),
    }
}

pub(super) fn show_shape(shape: &[u64]) -> String {
    shape.iter().map(u64::to_string).collect::<Vec<_>>().join(" × ")
}

/// The rows and columns of an array. A vector is one column, and further dimensions of length 1 are dropped.
pub(super) fn rows_and_columns(shape: &[u64]) -> Reading<(usize, usize)> {
    let kept: Vec<_> = shape.iter().copied().filter(|length| shape.len() <= 2 || *length != 1).collect();
    let (rows, columns) = match kept[..] {
        [] => (1, 1),
        [rows] => (rows, 1),
        [rows, columns] => (rows, columns),
        _ => return Err(format!("its array is {}; save one matrix of APs by users", show_shape(shape))),
    };
    match rows.checked_mul(columns) {
        Some(0) => Err("its array is empty".into()),
        Some(count) if count <= MAX_GAINS as u64 => Ok((rows as usize, columns as usize)),
        _ => Err(too_many()),
    }
}
