//! Counts the rows and numbers of long text as it streams by, so that too much is refused before it is held.

use std::io::{self, Write};

use crate::error::{ReadError, Reading};
use crate::table::{MAX_COLUMNS, check_size};

/// Shorter text is held at once, and counted exactly.
pub(super) const LONG_TEXT_BYTES: u64 = 100_000_000;
/// So many numbers in each row may be ids and coordinates.
const LABELS: usize = 32;

/// It may count too few, but never too many.
#[derive(Default)]
pub(super) struct Census {
    rows: usize,
    numbers: usize,
    /// In this line, the digits that follow a comma, and those that follow another separator.
    after_commas: usize,
    after_others: usize,
    /// The last byte that was no minus.
    previous: u8,
}

impl Census {
    fn end_line(&mut self) {
        // Beside other separators, commas may be decimal marks.
        let in_line = if self.after_others > 0 { self.after_others } else { self.after_commas };
        self.numbers += in_line.saturating_sub(LABELS);
        (self.after_commas, self.after_others) = (0, 0);
    }

    pub fn check(mut self, max_numbers: usize) -> Reading<()> {
        self.end_line();
        check_size(self.rows, 0)?;
        // A header may be numbers too.
        match self.numbers > max_numbers.saturating_add(MAX_COLUMNS) {
            true => Err(ReadError::TooLarge(format!("{max_numbers} numbers"))),
            false => Ok(()),
        }
    }
}

impl Write for Census {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for &byte in bytes {
            match (self.previous, byte) {
                (_, b'-') => continue,
                (b'\n' | b'\r', b'\n' | b'\r') => {}
                (_, b'\n' | b'\r') => {
                    self.rows += 1;
                    self.end_line();
                }
                (b',', b'0'..=b'9') => self.after_commas += 1,
                (b';' | b'\t' | b'|' | b' ', b'0'..=b'9') => self.after_others += 1,
                _ => {}
            }
            self.previous = byte;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimal_commas_and_blank_lines_are_not_counted() {
        for cell in ["-80.5,", "-80,5;", "-80,5 "] {
            let mut census = Census::default();
            census.write_all(format!("{}\r\n\r\n", cell.repeat(101)).repeat(3).as_bytes()).unwrap();
            assert_eq!((census.rows, census.numbers), (3, 3 * (100 - LABELS)), "{cell}");
            assert!(census.check(1000).is_ok());
        }
        assert!(Census { numbers: 2 * MAX_COLUMNS, ..Census::default() }.check(1000).is_err());
        assert!(Census { rows: 60_000_000, ..Census::default() }.check(1000).is_err());
    }
}
