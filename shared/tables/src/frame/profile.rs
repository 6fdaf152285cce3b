//! What a column holds.

use crate::table::{Cell, Row, Table, is_misspelt_number};

/// What the body of a table has in one column.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Profile {
    /// Cells of text.
    pub words: u32,
    /// Numbers other than NaN.
    pub numbers: u32,
    /// Whether some cell is not empty.
    pub is_used: bool,
    /// Whether some text has a digit in it.
    pub has_digits: bool,
    /// Whether the texts are not all the same.
    pub words_differ: bool,
    /// Whether some cell is a negative or fractional number, or text that starts like a negative one.
    pub has_measurements: bool,
    /// Whether it is 0, 1, 2, … or 1, 2, 3, …, in two rows or more.
    pub is_count: bool,
}

pub(super) fn profiles(table: &Table, body: &[Row], width: usize) -> Vec<Profile> {
    let mut profiles = vec![Profile::default(); width];
    let mut first_words = vec![None; width];
    let mut counts_from = vec![f64::NAN; width];
    for (at, row) in body.iter().enumerate() {
        let cells = table.cells(row).chain(std::iter::repeat(Cell::Empty));
        for (((profile, first_word), from), cell) in
            profiles.iter_mut().zip(&mut first_words).zip(&mut counts_from).zip(cells)
        {
            if let (0, Cell::Number(first @ (0.0 | 1.0))) = (at, cell) {
                *from = first;
            }
            profile.is_count = (at < 2 || profile.is_count) && at > 0 && cell == Cell::Number(*from + at as f64);
            profile.is_used |= cell != Cell::Empty;
            match cell {
                Cell::Number(number) if !number.is_nan() => {
                    profile.numbers += 1;
                    profile.has_measurements = profile.has_measurements || number < 0.0 || number.fract() != 0.0;
                }
                Cell::Text(text) => {
                    profile.words += 1;
                    profile.has_digits = profile.has_digits || text.contains(char::is_numeric);
                    profile.words_differ |= *first_word.get_or_insert(text) != text;
                    profile.has_measurements |= is_misspelt_number(text);
                }
                _ => {}
            }
        }
    }
    profiles
}
