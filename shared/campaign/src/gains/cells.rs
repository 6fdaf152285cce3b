//! Splits text into rows and cells, and reads a cell, in the ways that spreadsheets and scripts write them.

/// What stands between cells. A space stands for any run of white space.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Separator(pub char);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cell {
    Empty,
    /// NaN if the cell says that there is no value.
    Number(f64),
    Text,
}

impl Cell {
    pub fn read(text: &str, missing: Option<&str>) -> Self {
        if text.is_empty() {
            return Self::Empty;
        }
        if missing == Some(text) || ["NA", "N/A", "#N/A"].iter().any(|word| word.eq_ignore_ascii_case(text)) {
            return Self::Number(f64::NAN);
        }
        let plain = |letter: char| match letter {
            '−' | '–' | '‒' | '－' => '-',
            ',' | '．' => '.',
            // Fortran's exponent.
            'D' | 'd' => 'e',
            '０'..='９' => char::from_digit(letter as u32 - '０' as u32, 10).unwrap_or(letter),
            _ => letter,
        };
        let respelt = || text.chars().map(plain).collect::<String>().replace('∞', "inf").parse().ok();
        text.parse().ok().or_else(|| (!text.ends_with(',')).then(respelt)?).map_or(Self::Text, Self::Number)
    }
}

impl Separator {
    /// The separator that splits most of the last lines and leaves the fewest cells that are not numbers.
    pub fn detect(text: &str, missing: Option<&str>) -> Self {
        let stated = text.lines().next().and_then(|line| line.trim_matches('"').strip_prefix("sep=")?.chars().next());
        let lines = text.lines().rev().filter(|line| line.contains(char::is_numeric) && !is_comment(line));
        let mut sample: Vec<_> = lines.take(40).collect();
        sample.truncate(sample.len().div_ceil(2));
        let faults = |separator: Self| {
            let rest = |line| separator.cells(line).skip(1).take(100);
            let split = sample.iter().filter(|line| rest(line).next().is_some()).count();
            let texts =
                sample.iter().flat_map(|line| rest(line)).filter(|cell| Cell::read(cell, missing) == Cell::Text);
            (2 * split >= sample.len().max(1)).then(|| (texts.count(), separator))
        };
        let best = ['\t', ';', ',', '|', ' '].map(Self).into_iter().filter_map(faults).min_by_key(|(count, _)| *count);
        stated.map(Self).or(best.map(|(_, separator)| separator)).unwrap_or(Self(','))
    }

    fn ends_cell(self, letter: char) -> bool {
        letter == self.0 || letter == '\n' || self.0 == ' ' && letter.is_whitespace()
    }

    /// The first cell of `text`, and the rest from its separator or line end on.
    fn first_cell(self, text: &str) -> (&str, &str) {
        let text = text.trim_start_matches(|letter: char| {
            letter == ' ' || self.0 == ' ' && letter != '\n' && letter.is_whitespace()
        });
        let mut quoted = 0;
        while let Some(length) = text[quoted..].strip_prefix('"').and_then(|inside| inside.find('"')) {
            quoted += length + 2;
        }
        let end = text[quoted..].find(|letter| self.ends_cell(letter)).map_or(text.len(), |at| quoted + at);
        let padding = |letter: char| letter.is_whitespace() || matches!(letter, '"' | '\'' | '\u{feff}' | '\u{200b}');
        (text[..end].trim_matches(padding), &text[end..])
    }

    /// The cells of the row with which `text` starts, each with the text that follows it.
    fn split(self, text: &str) -> impl Iterator<Item = (&str, &str)> {
        std::iter::successors(Some(self.first_cell(text)), move |(_, rest)| {
            let separator = rest.chars().next().filter(|letter| *letter != '\n')?;
            Some(self.first_cell(&rest[separator.len_utf8()..]))
        })
    }

    pub fn cells(self, row: &str) -> impl Iterator<Item = &str> {
        self.split(row).map(|(cell, _)| cell)
    }

    /// Every row but blank lines and comments. A quoted cell may span lines.
    pub fn rows(self, mut text: &str) -> impl Iterator<Item = Row<'_>> {
        let mut line = 1;
        std::iter::from_fn(move || {
            loop {
                let first_line = text.split_inclusive('\n').next()?;
                let mut row = Row { line, text: first_line, cells: 0, filled: 0 };
                if !first_line.trim().is_empty() && !is_comment(first_line) {
                    for (cell, rest) in self.split(text) {
                        row.cells += 1;
                        row.filled = if cell.is_empty() { row.filled } else { row.cells };
                        row.text = &text[..text.len() - rest.len()];
                    }
                }
                line += row.text.matches('\n').count();
                text = &text[row.text.len()..];
                if row.cells > 0 {
                    row.cells = if self.0 == ' ' { row.filled } else { row.cells };
                    return Some(row);
                }
            }
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub line: usize,
    pub text: &'a str,
    pub cells: usize,
    /// The cells up to the last that is not empty.
    pub filled: usize,
}

fn is_comment(line: &str) -> bool {
    const EXCEL_ERRORS: &[&str] = &["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
    let starts = |marks: &[&str]| marks.iter().any(|mark| line.trim_start_matches(' ').starts_with(mark));
    starts(&["#", "%", "//", "```", "sep=", "\"sep=", "\"# "]) && !starts(EXCEL_ERRORS)
}
