//! Cells as a person reads them.

use super::cell::Cell;

pub(super) fn rounded(rows: &[Vec<Cell>]) -> Vec<Vec<String>> {
    let decimals: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(|column| decimals(rows, column)).collect();
    let show = |(cell, decimals): (&Cell, &Option<usize>)| match (cell, decimals) {
        (Cell::Number(number), Some(decimals)) if number.is_finite() => format!("{number:.decimals$}"),
        (Cell::Number(number), None) if number.is_finite() && *number != 0.0 => format!("{number:.2e}"),
        _ => printable(&cell.to_exact()),
    };
    rows.iter().map(|row| row.iter().zip(&decimals).map(show).collect()).collect()
}

/// Enough for three or four digits of the largest number and one of the smallest, or `None` if that takes an exponent.
fn decimals(rows: &[Vec<Cell>], column: usize) -> Option<usize> {
    let decade = |row: &Vec<Cell>| match row[column] {
        Cell::Number(number) if number.is_normal() => Some(libm::log10(number.abs()).floor() as i32),
        _ => None,
    };
    let decades = rows.iter().filter_map(decade);
    let (Some(least), Some(most)) = (decades.clone().min(), decades.max()) else { return Some(0) };
    let for_largest = if most < 0 { 2 - most } else { 3 - most };
    (-5..12).contains(&most).then(|| for_largest.max(-least).clamp(0, 7) as usize)
}

/// Spells out the characters that would steer a terminal or reorder a line.
pub fn printable(text: &str) -> String {
    let steers =
        |letter: char| letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        if steers(letter) { shown.extend(letter.escape_default()) } else { shown.push(letter) }
    }
    shown
}
