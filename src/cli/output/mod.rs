//! Results go to stdout and messages to stderr. Neither panics when its stream is closed.

pub mod bar;
mod table;
mod terminal;

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};

use cellfarm_analysis::printable;
use console::Style;
pub use table::{Format, summaries, table};

use super::failure::Failure;

/// Writes to a buffered stdout. A reader that has gone away, as `head` does, is no failure.
pub fn stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    bar::clear();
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
    let _ = bar::above(|| io::stderr().write_all(format!("{label}{}\n", lines.join("\n")).as_bytes()));
}

/// Whether `stream` is a terminal whose user has not declined colour.
pub fn takes_colour(stream: &impl IsTerminal) -> bool {
    let declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !declined && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}
