//! The typeface of the plots, and text cut to a width.

use std::sync::LazyLock;

use ttf_parser::Face;

use crate::markup::legal;

/// The size of all text, in points. It is still 8 when LaTeX fits a plot to its slightly narrower column.
pub const SIZE: f64 = 8.1;
/// From one line of text to the next.
pub const LEADING: f64 = 10.0;

/// DejaVu Sans Condensed, which PDF files embed. It has Greek, Cyrillic and the common signs of mathematics.
pub fn bytes() -> &'static [u8] {
    dejavu::sans_condensed::regular()
}

static FACE: LazyLock<Face> = LazyLock::new(|| Face::parse(bytes(), 0).expect("the built-in font is well formed"));

pub fn has(letter: char) -> bool {
    FACE.glyph_index(letter).is_some()
}

/// Room enough for a letter both in this font and in Helvetica, which an SVG file asks for.
fn advance(letter: char) -> f64 {
    let own = FACE.glyph_index(letter).and_then(|glyph| FACE.glyph_hor_advance(glyph));
    let helvetica = match letter {
        'M' | 'W' | '%' | '@' | '…' => 0.95,
        'I' => 0.28,
        'A'..='Z' => 0.7,
        'c' | 's' | 'z' => 0.5,
        _ => 0.0,
    };
    SIZE * own.map_or(1.3, |units| f64::from(units) / f64::from(FACE.units_per_em())).max(helvetica)
}

pub fn width(text: &str) -> f64 {
    legal(text).chars().map(advance).sum()
}

pub fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> f64 {
    texts.into_iter().map(|text| width(text)).fold(0.0, f64::max)
}

/// `text` within `room`. A long name loses its middle, as names tend to differ at their ends.
pub fn fit(text: &str, room: f64) -> String {
    if width(text) <= room {
        return text.into();
    }
    let within = |letters: &mut dyn Iterator<Item = char>, share: f64| -> Vec<char> {
        let mut left = share * (room - advance('…'));
        let fits = |letter: &char| {
            left -= advance(*letter);
            left >= 0.0
        };
        letters.take_while(fits).collect()
    };
    let text = legal(text);
    let (head, tail) = (within(&mut text.chars(), 0.6), within(&mut text.chars().rev(), 0.4));
    head.into_iter().chain(['…']).chain(tail.into_iter().rev()).collect()
}

/// `text` in at most `most` lines within `room`, broken at spaces and hyphens, or `None` if that cannot be done.
pub fn wrap(text: &str, room: f64, most: usize) -> Option<Vec<String>> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_inclusive([' ', '-']) {
        match lines.last_mut() {
            Some(line) if width(line) + width(word.trim_end()) <= room => line.push_str(word),
            _ => lines.push(word.into()),
        }
    }
    lines.iter_mut().for_each(|line| line.truncate(line.trim_end().len()));
    (lines.len() <= most && widest(&lines) <= room).then_some(lines)
}

/// As [`wrap`] in two lines, or else as [`fit`].
pub fn fold(text: &str, room: f64) -> Vec<String> {
    wrap(text, room, 2).unwrap_or_else(|| vec![fit(text, room)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_cut_to_its_room() {
        let long = "a variant with a long name, number 17";
        assert_eq!(fit(long, 500.0), long);
        let cut = fit(long, 70.0);
        assert!(width(&cut) <= 70.0 && cut.starts_with("a variant") && cut.ends_with("17"), "{cut}");
        assert_eq!(wrap("local partial MMSE", 50.0, 2).unwrap(), ["local partial", "MMSE"]);
        assert_eq!(wrap("local partial MMSE", 30.0, 2), None);
    }
}
