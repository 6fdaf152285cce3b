//! One value of a table, in each format.

use cellfarm_campaign::{Value, format_number};

/// One value of a [`Table`](crate::Table).
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    /// No value.
    Empty,
    /// A whole number of things.
    Count(u64),
    /// A result, which a terminal shows rounded. One that is not finite is shown as empty.
    Number(f64),
    /// A parameter, which is never rounded.
    Value(Value),
    /// A name or a word.
    Text(String),
}

impl Cell {
    /// The field for a CSV writer. Numbers read back exactly, and a spreadsheet takes no text for a formula.
    pub fn to_csv(&self) -> String {
        match self {
            Self::Text(text) | Self::Value(Value::Text(text)) if is_formula(text) => format!("'{text}"),
            _ => self.to_exact(),
        }
    }

    /// The value for a JSON document, which is null for an empty cell.
    pub fn to_json(&self) -> serde_json::Value {
        let plain = |number: f64| match number as i64 {
            whole if whole as f64 == number => whole.into(),
            _ => serde_json::Value::from(number),
        };
        match self {
            Self::Empty => serde_json::Value::Null,
            Self::Count(count) => (*count).into(),
            Self::Number(number) => (*number).into(),
            Self::Value(Value::Number(number)) => plain(*number),
            Self::Value(Value::Bool(flag)) => (*flag).into(),
            Self::Value(Value::List(list)) => list.iter().copied().map(plain).collect(),
            Self::Text(text) | Self::Value(Value::Text(text)) => text.as_str().into(),
        }
    }

    /// The text with every digit.
    pub fn to_exact(&self) -> String {
        match self {
            Self::Number(number) if number.is_finite() => format_number(*number),
            Self::Empty | Self::Number(_) => String::new(),
            Self::Count(count) => count.to_string(),
            Self::Value(value) => value.to_string(),
            Self::Text(text) => text.clone(),
        }
    }
}

fn is_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}

macro_rules! cell_from {
    ($($kind:ty => $make:expr,)*) => {$(
        impl From<$kind> for Cell {
            fn from(value: $kind) -> Self {
                $make(value)
            }
        }
    )*};
}

cell_from! {
    u64 => Cell::Count,
    usize => |count| Cell::Count(count as u64),
    f64 => Cell::Number,
    Value => Cell::Value,
    String => Cell::Text,
    &str => |text: &str| Cell::Text(text.into()),
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}
