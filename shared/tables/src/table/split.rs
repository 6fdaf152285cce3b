//! Splits text into rows and cells.

use super::cell::Cell;

/// What stands between cells. A space stands for any run of white space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Separator(pub char);

/// A row, as a range of a table's text or of its stored cells. A table has less than 4 GB of either.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Row {
    pub(super) start: u32,
    pub(super) end: u32,
    pub line: u32,
    pub cells: u32,
    /// The cells up to the last that is not empty.
    pub filled: u32,
}

const CANDIDATES: [Separator; 5] = [Separator('\t'), Separator(';'), Separator(','), Separator('|'), Separator(' ')];

impl Separator {
    /// The separator that splits most of the last lines and leaves the fewest cells that are not numbers.
    pub fn detect<'a>(text: &'a str, missing: Option<&str>) -> Self {
        if let Some(stated) = text.lines().next().and_then(stated_separator) {
            return Self(stated);
        }
        let last_lines = |comments: bool| {
            let is_sample = |line: &&str| line.contains(char::is_numeric) && is_comment(line) == comments;
            text.lines().rev().filter(is_sample).take(40).collect::<Vec<_>>()
        };
        // Where every label starts with `#`, only the header is no comment.
        let (plain, marked) = (last_lines(false), last_lines(true));
        let is_numbered = |line: &&str| line.trim_start().chars().nth(1).is_some_and(|letter| letter.is_ascii_digit());
        let mut sample = if plain.is_empty() && marked.iter().any(is_numbered) { marked } else { plain };
        sample.truncate(sample.len().div_ceil(2));
        let cells = |separator: Self, line: &'a str| {
            separator.cells(line).take(101).map(move |cell| Cell::read_ungrouped(cell, missing))
        };
        let faults = |separator: Self| {
            let split = sample.iter().filter(|line| cells(separator, line).nth(1).is_some()).count();
            let texts = sample.iter().flat_map(|line| cells(separator, line).skip(1)).filter(|cell| cell.is_text());
            (2 * split >= sample.len().max(1)).then(|| (texts.count(), separator))
        };
        let best = CANDIDATES.into_iter().filter_map(faults).min_by_key(|(count, _)| *count);
        let best = best.map_or(Self(','), |(_, separator)| separator);
        // A comma splits `roof;alice;-80,5` and leaves no word but the first, yet the semicolon is the separator.
        let is_hidden_by_best = |other: &Self| {
            let shows = |line: &&&'a str| {
                cells(best, line).any(|cell| matches!(cell, Cell::Text(text) if text.contains(other.0)))
                    && cells(*other, line).nth(2).is_some()
                    && cells(*other, line).any(Cell::is_number)
            };
            2 * sample.iter().filter(shows).count() > sample.len()
        };
        CANDIDATES.into_iter().take_while(|other| *other != best).find(is_hidden_by_best).unwrap_or(best)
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
        // A quote that was never closed must not swallow the rows down to the next one.
        if text[..quoted].contains('\n') && text[quoted..].starts_with(|next| next != ' ' && !self.ends_cell(next)) {
            quoted = 0;
        }
        let end = text[quoted..].find(|letter| self.ends_cell(letter)).map_or(text.len(), |at| quoted + at);
        (trim(&text[..end]), &text[end..])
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

    /// Every row but blank lines and rules, and whether it is marked as a comment. A quoted cell may span lines.
    pub fn rows(self, text: &str) -> impl Iterator<Item = (Row, bool)> {
        let (mut start, mut line) = (0, 1);
        std::iter::from_fn(move || {
            loop {
                let first_line = text[start..].split_inclusive('\n').next()?;
                let is_marked = is_comment(first_line);
                let mut row = Row { start: start as u32, line, ..Row::default() };
                let mut length = first_line.len();
                if !is_decoration(first_line) {
                    let source = if is_marked { first_line } else { &text[start..] };
                    for (cell, rest) in self.split(source) {
                        row.cells += 1;
                        row.filled = if cell.is_empty() { row.filled } else { row.cells };
                        length = source.len() - rest.len();
                    }
                }
                line += text[start..][..length].matches('\n').count() as u32;
                start += length;
                if row.cells > 0 {
                    row.end = start as u32;
                    row.cells = if self.0 == ' ' { row.filled } else { row.cells };
                    return Some((row, is_marked));
                }
            }
        })
    }
}

pub(super) fn trim(cell: &str) -> &str {
    cell.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '"' | '\'' | '\u{feff}' | '\u{200b}'))
}

/// Excel's `sep=;`.
fn stated_separator(line: &str) -> Option<char> {
    line.trim_matches('"').strip_prefix("sep=")?.chars().next()
}

/// A blank line, a fence of Markdown, a rule such as `|---|---|`, or the line that states the separator.
fn is_decoration(line: &str) -> bool {
    let line = line.trim();
    let is_rule = || {
        line.chars().all(|letter| "-=:+|, \t;".contains(letter)) && ["---", "==="].iter().any(|run| line.contains(run))
    };
    line.is_empty() || ["```", "sep=", "\"sep="].iter().any(|start| line.starts_with(start)) || is_rule()
}

pub(super) fn is_comment(line: &str) -> bool {
    const EXCEL_ERRORS: &[&str] = &["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
    let starts = |marks: &[&str]| marks.iter().any(|mark| line.trim_start_matches(' ').starts_with(mark));
    starts(&["#", "%", "//", "\"# "]) && !starts(EXCEL_ERRORS)
}
