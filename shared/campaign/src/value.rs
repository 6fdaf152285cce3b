//! The values of scenario keys, as a campaign file holds them.

pub use cellfarm_radio::fields::{Value, format_number};

/// Scenario keys and their values, in the order of the file.
pub(crate) type Settings = Vec<(String, Value)>;

/// The value that `settings` give to exactly this key.
pub(crate) fn value_of<'a>(settings: &'a [(String, Value)], key: &str) -> Option<&'a Value> {
    settings.iter().find(|(own, _)| own == key).map(|(_, value)| value)
}

/// `text` as a string of TOML.
pub(crate) fn quoted(text: &str) -> String {
    let escape = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if letter.is_control() => format!("\\u{:04X}", u32::from(letter)),
        _ => letter.into(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// `items`, which are TOML already, as a list of TOML.
pub(crate) fn bracketed(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

/// Adding zero turns −0 into 0, so that the two spellings are one value.
pub(crate) fn finite(text: &str) -> Option<f64> {
    text.trim().parse::<f64>().ok().filter(|number| number.is_finite()).map(|number| number + 0.0)
}
