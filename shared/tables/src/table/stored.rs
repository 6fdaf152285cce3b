//! The cells of a table that is not text, in eight bytes each.

use std::collections::HashMap;

use super::split::trim;
use crate::error::{ReadError, Reading};

/// The most cells in a table of Parquet or of records.
pub(crate) const MAX_CELLS: usize = 250_000_000;
const MAX_WORD_BYTES: usize = 1 << 29;
/// What a word costs beyond its letters.
const WORD_OVERHEAD_BYTES: usize = 64;

/// The bits of a double. A word is one of the NaNs that no number is stored as, with the word's index in its low half.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stored(u64);

const WORD: u64 = 0xffff_ffff << 32;

impl Stored {
    pub const EMPTY: Self = Self(u64::MAX);

    pub fn number(number: f64) -> Self {
        Self(if number.is_nan() { f64::NAN } else { number }.to_bits())
    }

    pub(super) fn get(self, words: &[String]) -> Written<'_> {
        match self.0.checked_sub(WORD) {
            Some(index) => Written::Text(words.get(index as usize).map_or("", String::as_str)),
            None => Written::Number(f64::from_bits(self.0)),
        }
    }
}

/// A cell as the file has it.
#[derive(Clone, Copy)]
pub(super) enum Written<'a> {
    Number(f64),
    Text(&'a str),
}

/// The different texts in a table, each once.
#[derive(Default)]
pub(crate) struct Words {
    indices: HashMap<String, u32>,
    bytes: usize,
}

impl Words {
    pub fn store(&mut self, text: &str) -> Reading<Stored> {
        let text = trim(text);
        if text.is_empty() {
            return Ok(Stored::EMPTY);
        }
        if !self.indices.contains_key(text) {
            self.bytes += text.len() + WORD_OVERHEAD_BYTES;
            if self.bytes > MAX_WORD_BYTES {
                return Err(ReadError::TooLarge("500 MB of different texts in a table".into()));
            }
            self.indices.insert(text.into(), self.indices.len() as u32);
        }
        Ok(Stored(WORD | u64::from(self.indices[text])))
    }

    pub(super) fn into_list(self) -> Vec<String> {
        let mut list = vec![String::new(); self.indices.len()];
        self.indices.into_iter().for_each(|(word, index)| list[index as usize] = word);
        list
    }
}
