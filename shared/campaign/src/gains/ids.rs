//! The ids of APs, users or drops in a table with a row for each link.

use std::collections::HashMap;

use cellfarm_tables::Cell;
use unicode_normalization::UnicodeNormalization;

use super::options::{Reading, ticked};
use crate::value::format_number;

/// Doubles tell whole numbers apart up to here.
const LARGEST_ID: f64 = 9e15;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Id<'a> {
    Number(u64),
    Word(&'a str),
}

impl Id<'_> {
    /// Spellings that differ only invisibly, as in their spaces or in how accents are encoded, give the same text.
    fn text(&self) -> String {
        match self {
            Self::Number(bits) => format_number(f64::from_bits(*bits)),
            Self::Word(word) => word.nfkc().collect::<String>().split_whitespace().collect::<Vec<_>>().join(" "),
        }
    }
}

/// The ids of one column.
#[derive(Default)]
pub(super) struct Ids<'a> {
    /// Each id, with its place in the order of appearance.
    seen: HashMap<Id<'a>, u32>,
    of_rows: Vec<u32>,
}

impl<'a> Ids<'a> {
    /// `is_guessed` says that only the column's name makes it one of ids.
    pub fn push(&mut self, cell: Cell<'a>, is_guessed: bool) -> Result<(), &'static str> {
        let id = match cell {
            Cell::Text(word) => Id::Word(word),
            Cell::Number(number) if number.abs() >= LARGEST_ID => {
                return Err("this id has too many digits; shorten it");
            }
            Cell::Number(number) if is_guessed && number < 0.0 && number.fract() != 0.0 => {
                return Err("this is no id; if the table has a row for each link all the same, set `gains_columns`, \
                            and otherwise rename the column");
            }
            Cell::Number(number) if !number.is_nan() => Id::Number((number + 0.0).to_bits()),
            _ => return Err("the id is missing; write it in every row"),
        };
        let next = self.seen.len() as u32;
        self.of_rows.push(*self.seen.entry(id).or_insert(next));
        Ok(())
    }

    /// The ids in order, as numbers if all are, and the place in that order of each row's id.
    pub fn sorted(mut self) -> Reading<(Vec<String>, Vec<u32>)> {
        let are_numbers = self.seen.keys().all(|id| matches!(id, Id::Number(_)));
        let number = |id: &Id| match id {
            Id::Number(bits) if are_numbers => f64::from_bits(*bits),
            _ => 0.0,
        };
        let mut ids: Vec<_> = self.seen.iter().map(|(id, seen)| (number(id), id.text(), *seen)).collect();
        ids.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
        let (mut texts, mut ranks) = (Vec::new(), vec![0; ids.len()]);
        for (_, text, seen) in ids {
            if texts.last() != Some(&text) {
                texts.push(text);
            }
            ranks[seen as usize] = texts.len() as u32 - 1;
        }
        self.of_rows.iter_mut().for_each(|id| *id = ranks[*id as usize]);
        check_spellings(&texts, &self.of_rows)?;
        Ok((texts, self.of_rows))
    }
}

/// Refuses ids such as `Roof` and `roof.`, if together they have no more rows than another has alone.
fn check_spellings(texts: &[String], of_rows: &[u32]) -> Reading<()> {
    let mut rows = vec![0usize; texts.len()];
    of_rows.iter().for_each(|id| rows[*id as usize] += 1);
    let (most, mut spellings) = (rows.iter().max().copied().unwrap_or(0), HashMap::new());
    for (at, text) in texts.iter().enumerate() {
        let other = spellings.insert(text.trim_end_matches(['.', ',', ';', ':']).to_lowercase(), at);
        if let Some(other) = other.filter(|other| rows[*other] + rows[at] <= most) {
            let (one, other) = (ticked(&texts[other]), ticked(text));
            return Err(format!("the ids {one} and {other} look like one; spell it in one way, or name them apart"));
        }
    }
    Ok(())
}
