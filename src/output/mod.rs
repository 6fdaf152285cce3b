//! Results go to stdout and messages to stderr. Neither panics when its stream is closed.

mod cell;
mod table;
mod terminal;

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

pub use cell::Cell;
use cellfarm_campaign::Campaign;
use console::Style;
pub use table::{Format, Table};

use crate::failure::Failure;

/// Writes to a buffered stdout. A reader that has gone away, as `head` does, is no failure.
pub fn stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::failed(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to stdout.
pub fn line(text: impl Display) -> Result<(), Failure> {
    stdout(|out| writeln!(out, "{text}"))
}

/// Writes a line to stderr.
pub fn note(text: impl Display) {
    message("", Style::new(), text);
}

/// Writes a line to stderr, after `warning: `.
pub fn warn(text: impl Display) {
    message("warning: ", Style::new().yellow().bold(), text);
}

/// Writes a line to stderr, after `error: `.
pub fn error(text: impl Display) {
    message("error: ", Style::new().red().bold(), text);
}

fn message(label: &str, style: Style, text: impl Display) {
    let label = style.force_styling(!label.is_empty() && takes_colour(&io::stderr())).apply_to(label);
    let lines: Vec<_> = text.to_string().split('\n').map(printable).collect();
    let _ = io::stderr().write_all(format!("{label}{}\n", lines.join("\n")).as_bytes());
}

/// Loads a campaign file, and says on stderr what was read and what looks wrong.
pub fn load_campaign(file: &Path) -> Result<Campaign, Failure> {
    let campaign = Campaign::load(file).map_err(Failure::bad_input)?;
    for remark in campaign.notes() {
        if remark.is_warning { warn(&remark.text) } else { note(&remark.text) }
    }
    Ok(campaign)
}

/// Whether `stream` is a terminal whose user has not declined colour.
pub fn takes_colour(stream: &impl IsTerminal) -> bool {
    let declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !declined && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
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
