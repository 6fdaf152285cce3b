//! What is said to the author of a campaign file.

use std::fmt;
use std::ops::Range;
use std::path::Path;

/// Why a campaign cannot run. Its text names the file, the line if there is one, and the fix.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct CampaignError {
    message: String,
}

impl CampaignError {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self { message: message.to_string() }
    }

    pub(crate) fn in_file(file: &Path, problem: impl fmt::Display) -> Self {
        Self::new(format!("{}: {problem}", file.display()))
    }

    /// Shows the line of `text` that holds `span`, and marks the span.
    pub(crate) fn at(file: &Path, text: &str, span: Range<usize>, problem: impl fmt::Display) -> Self {
        const CONTEXT: usize = 60;
        let (head, tail) = text.split_at(text.floor_char_boundary(span.start));
        let line = head.matches('\n').count() + 1;
        let before: Vec<char> = head.rsplit('\n').next().unwrap_or("").replace('\t', " ").chars().collect();
        let before: String = before[before.len().saturating_sub(CONTEXT)..].iter().collect();
        let after: String = tail.lines().next().unwrap_or("").replace('\t', " ").chars().take(CONTEXT).collect();
        let marked = after.char_indices().take_while(|(at, _)| *at < span.len()).count().max(1);
        let (gutter, indent) = (" ".repeat(line.to_string().len()), " ".repeat(before.chars().count()));
        let (file, marks) = (file.display(), "^".repeat(marked));
        Self::new(format!("{file}, line {line}: {problem}\n  {line} | {before}{after}\n  {gutter} | {indent}{marks}"))
    }
}

/// Something that the user should hear about a campaign that is valid.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// Whether it points to a likely mistake.
    pub is_warning: bool,
    /// What to say.
    pub text: String,
}

impl Note {
    pub(crate) fn fact(text: String) -> Self {
        Self { is_warning: false, text }
    }

    pub(crate) fn warning(text: String) -> Self {
        Self { is_warning: true, text }
    }
}

/// Users' text, cut to a length that fits a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}
