//! The value of a scenario key.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a scenario key is set to. `2` and `2.0` are the same value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    /// A finite number.
    Number(f64),
    /// `true` or `false`.
    Bool(bool),
    /// A choice by name, or a file name.
    Text(String),
    /// A number for each user.
    List(Vec<f64>),
}

impl Value {
    /// Reads a value as typed on a command line: `2`, `true`, `best`, `"best"` or `[0.5, 1]`.
    pub fn parse(text: &str) -> Self {
        let text = text.trim();
        let inside = |open, close| text.strip_prefix(open).and_then(|rest: &str| rest.strip_suffix(close));
        let list = inside('[', ']').and_then(|items| items.trim_end_matches(',').split(',').map(finite).collect());
        match (finite(text), list, text.parse()) {
            (Some(number), ..) => Self::Number(number),
            (_, Some(list), _) => Self::List(list),
            (.., Ok(flag)) => Self::Bool(flag),
            _ => Self::Text(inside('"', '"').unwrap_or(text).into()),
        }
    }

    /// Whether `text`, as typed on a command line, means this value.
    pub fn matches(&self, text: &str) -> bool {
        matches!(self, Self::Text(own) if own == text) || *self == Self::parse(text)
    }

    /// The number, if this is one.
    pub fn as_number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    /// The text, if this is one.
    pub fn as_text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// As written in a campaign file.
    pub(crate) fn to_toml(&self) -> String {
        let Self::Text(text) = self else { return self.to_string() };
        let escape = |letter: char| match letter {
            '"' | '\\' => format!("\\{letter}"),
            _ if letter.is_control() => format!("\\u{:04X}", u32::from(letter)),
            _ => letter.into(),
        };
        format!("\"{}\"", text.chars().map(escape).collect::<String>())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => formatter.pad(&format_number(*number)),
            Self::Bool(flag) => flag.fmt(formatter),
            Self::Text(text) => formatter.pad(text),
            Self::List(list) => {
                let items: Vec<_> = list.iter().copied().map(format_number).collect();
                formatter.pad(&format!("[{}]", items.join(", ")))
            }
        }
    }
}

/// The shortest digits that read back as `number`, with an exponent only if it is very large or small.
pub fn format_number(number: f64) -> String {
    if number == 0.0 || (1e-5..1e16).contains(&number.abs()) { format!("{number}") } else { format!("{number:e}") }
}

/// Adding zero turns −0 into 0, so that the two spellings are one value.
pub(crate) fn finite(text: &str) -> Option<f64> {
    text.trim().parse::<f64>().ok().filter(|number| number.is_finite()).map(|number| number + 0.0)
}
