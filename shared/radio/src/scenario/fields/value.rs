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

    /// The number, or what should stand in its place.
    pub fn to_number(&self) -> Result<f64, Expected> {
        self.as_number().ok_or_else(|| match self {
            Self::List(_) => "use one number, or put the list under [sweep] to try each".into(),
            Self::Text(_) => "use a plain number, without quotes or a unit".into(),
            _ => "use a number".into(),
        })
    }

    /// The whole number, or what should stand in its place.
    pub fn to_count(&self) -> Result<usize, Expected> {
        match self.to_number()? {
            number if number.fract() != 0.0 => Err("use a whole number".into()),
            number if number < 0.0 => Err("it cannot be negative".into()),
            number if number > 1e15 => Err("that is far too many".into()),
            number => Ok(number as usize),
        }
    }

    /// `true` or `false`, or what should stand in its place.
    pub fn to_flag(&self) -> Result<bool, Expected> {
        if let Self::Bool(flag) = self { Ok(*flag) } else { Err("use true or false, without quotes".into()) }
    }
}

/// What a key would have accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Expected {
    /// The names that it takes, if any.
    pub choices: &'static [&'static str],
    /// With choices, what else it takes, such as `a number`. Without, the advice, such as `use a whole number`.
    pub advice: String,
}

impl From<&str> for Expected {
    fn from(advice: &str) -> Self {
        Self { choices: &[], advice: advice.into() }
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
fn finite(text: &str) -> Option<f64> {
    text.trim().parse::<f64>().ok().filter(|number| number.is_finite()).map(|number| number + 0.0)
}
