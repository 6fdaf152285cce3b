//! The `gains*` keys, and the errors of a file in their terms.

use cellfarm_tables::ReadError;

use crate::error::excerpt;
use crate::value::{Settings, Value, value_of};
use crate::words;

/// The error is worded to follow the file's name and a colon.
pub(super) type Reading<T> = Result<T, String>;

#[derive(Default)]
pub(super) struct Options {
    pub variable: Option<String>,
    /// From `gains_rows`, or from two `gains_axes`.
    pub rows_are_users: Option<bool>,
    /// The three axes of a stack.
    pub stack_axes: Option<Vec<String>>,
    pub unit: Option<String>,
    /// The number that means "not heard". It is NaN if a word does.
    pub marker: Option<f64>,
    pub missing_word: Option<String>,
    pub has_header: Option<bool>,
    pub has_labels: Option<bool>,
    /// The roles and names in `gains_columns`.
    pub link_columns: Option<Vec<(String, String)>>,
    pub skip: Option<Vec<String>>,
}

impl Options {
    pub fn new(settings: &Settings) -> Self {
        let get = |key| value_of(settings, key);
        let text = |key| get(key).and_then(Value::as_text);
        let flag = |key| get(key).map(|value| *value == Value::Bool(true));
        let axes = get("gains_axes").map(words::list);
        let first_axis = axes.as_ref().filter(|axes| axes.len() == 2).map(|axes| axes[0].as_str());
        let spelt_marker = text("gains_missing").and_then(|word| word.trim().parse().ok());
        Self {
            variable: text("gains_variable").map(Into::into),
            rows_are_users: text("gains_rows").or(first_axis).map(|rows| rows == "users"),
            stack_axes: axes.filter(|axes| axes.len() == 3),
            unit: text("gains_unit").map(Into::into),
            marker: get("gains_missing").map(|value| value.as_number().or(spelt_marker).unwrap_or(f64::NAN)),
            missing_word: text("gains_missing").filter(|_| spelt_marker.is_none()).map(Into::into),
            has_header: flag("gains_header"),
            has_labels: flag("gains_labels"),
            link_columns: get("gains_columns").map(words::pairs),
            skip: get("gains_skip").map(words::list),
        }
    }
}

/// `variable_key` is the key that chooses among the variables or sheets of this file.
pub(super) fn explain(error: ReadError, variable_key: &str) -> String {
    match error {
        ReadError::Unnamed { problem, choices } => format!("{problem}; set `{variable_key}` to one of {choices}"),
        other => other.to_string(),
    }
}

pub(super) fn show_shape(shape: &[impl ToString]) -> String {
    shape.iter().map(ToString::to_string).collect::<Vec<_>>().join(" × ")
}

/// A file's own text in a message.
pub(super) fn ticked(name: &str) -> String {
    format!("`{}`", excerpt(name).replace(char::is_control, " "))
}

/// The first few of `items`, and how many more there are.
pub(super) fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let first = items.by_ref().take(12).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
