//! Reads a cell in the ways that spreadsheets and scripts write them.

/// What a cell of a table holds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// Nothing.
    Empty,
    /// A number, or NaN if the cell says `NaN`, `NA` or the request's word for a missing value.
    Number(f64),
    /// A dash, `null` or `None`: no value among numbers, and a word among words.
    Placeholder(&'a str),
    /// Anything else.
    Text(&'a str),
}

impl<'a> Cell<'a> {
    pub(crate) fn read(text: &'a str, missing: Option<&str>) -> Self {
        match Self::read_ungrouped(text, missing) {
            Self::Text(_) => grouped(text).map_or(Self::Text(text), Self::Number),
            cell => cell,
        }
    }

    /// Takes no separators of thousands, which could be those of cells.
    pub(super) fn read_ungrouped(text: &'a str, missing: Option<&str>) -> Self {
        let is_one_of = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
        if text.is_empty() {
            Self::Empty
        } else if missing == Some(text) {
            Self::Number(f64::NAN)
        } else if let Some(number) = text.parse().ok().or_else(|| respelt(text)) {
            Self::Number(number)
        } else if is_one_of(&["NA", "N/A", "#N/A"]) {
            Self::Number(f64::NAN)
        } else if is_one_of(&["-", "--", "−", "–", "—", "null", "none", "<NA>", "\\N"]) {
            Self::Placeholder(text)
        } else {
            Self::Text(text)
        }
    }

    /// The cell among numbers: NaN if it has no value, and `None` if it is text.
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number),
            Self::Empty | Self::Placeholder(_) => Some(f64::NAN),
            Self::Text(_) => None,
        }
    }

    pub(crate) fn is_number(self) -> bool {
        matches!(self, Self::Number(_))
    }

    pub(crate) fn is_text(self) -> bool {
        matches!(self, Self::Text(_))
    }
}

fn plain(letter: char) -> char {
    match letter {
        '−' | '–' | '‒' | '－' => '-',
        ',' | '．' => '.',
        // Fortran's exponent.
        'D' | 'd' => 'e',
        '０'..='９' => char::from_digit(letter as u32 - '０' as u32, 10).unwrap_or(letter),
        _ => letter,
    }
}

fn respelt(text: &str) -> Option<f64> {
    let may_be_number = !text.ends_with(',') && !text.starts_with(|letter: char| letter.is_ascii_alphabetic());
    may_be_number.then(|| text.chars().map(plain).collect::<String>().replace('∞', "inf").parse().ok())?
}

/// A number with separators of thousands that cannot be a decimal mark: `1,234.5`, `1.234,5`, `1 234` or `1'234'567`.
fn grouped(text: &str) -> Option<f64> {
    let digits = text.strip_prefix(['-', '−']).unwrap_or(text);
    let (at, separator) = digits.char_indices().find(|(_, letter)| !letter.is_ascii_digit())?;
    if !(1..=3).contains(&at) || digits.starts_with('0') || !",.'’ \u{a0}\u{202f}\u{2009}".contains(separator) {
        return None;
    }
    let (whole, fraction) = digits.split_once(|mark| mark != separator && ".,".contains(mark)).unwrap_or((digits, ""));
    let are_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let is_grouped = whole.split(separator).skip(1).all(|group| group.len() == 3 && are_digits(group));
    // Four groups with points are an IP address.
    let is_address = separator == '.' && whole.len() == digits.len() && whole.matches('.').count() > 2;
    (is_grouped && are_digits(fraction) && !is_address).then(|| respelt(&text.replace(separator, "")))?
}

/// Whether text starts like a negative number, as `-80 dB` and `(80.5)` do. No label does.
pub(crate) fn is_misspelt_number(text: &str) -> bool {
    let mut letters = text.trim_start_matches(['<', '>', '~', '=', ' ']).chars().map(plain);
    match (letters.next(), letters.next()) {
        (Some('-'), Some(digit)) => digit.is_ascii_digit(),
        (Some('('), Some(digit)) => digit.is_ascii_digit() && text.contains('.') && text.ends_with(')'),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_read_only_where_they_cannot_be_anything_else() {
        for text in ["1,234.5", "1.234,5", "1 234,5", "1'234.5", "1\u{202f}234,50"] {
            assert_eq!(Cell::read(text, None), Cell::Number(1234.5), "{text}");
        }
        assert_eq!(Cell::read("-1,234,567", None), Cell::Number(-1_234_567.0));
        assert_eq!(Cell::read("1,234", None), Cell::Number(1.234));
        for text in ["192.168.100.101", "1,23.5", "12 34", "1.2.3", "0 123", "1,234.5 m"] {
            assert_eq!(Cell::read(text, None), Cell::Text(text));
        }
    }
}
