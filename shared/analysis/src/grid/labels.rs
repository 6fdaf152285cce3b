//! What keys and their values are called on a plot and in a sentence.

use cellfarm_campaign::{Key, Value};

/// A key, one of its values, and words for it that need no heading.
const READABLE: &[(&str, &str, &str)] = &[
    ("scheme", "max-ee-sleep", "max-ee + sleep"),
    ("scheme", "max-ee-joint", "max-ee + sleep + bits"),
    ("receiver", "mr", "maximum ratio"),
    ("receiver", "local-mmse", "local MMSE"),
    ("receiver", "local-partial-mmse", "local partial MMSE"),
    ("receiver", "central-mmse", "central MMSE"),
    ("receiver", "central-partial-mmse", "central partial MMSE"),
    ("clusters", "all", "all APs serve all"),
    ("clusters", "strongest-users", "strongest users of each AP"),
    ("clusters", "one-per-pilot", "one user per pilot"),
    ("clusters", "strongest-aps", "strongest APs of each user"),
    ("clusters", "gain-share", "APs by share of gain"),
    ("fading", "uncorrelated", "uncorrelated fading"),
    ("fading", "local-scattering", "local scattering"),
    ("ap_layout", "random", "APs at random"),
    ("ap_layout", "grid", "APs on a grid"),
];

/// A key's name in words, and the unit in which plots show it.
pub fn words_and_unit(key: &str) -> (String, String) {
    match Key::find(key) {
        Some(known) => (known.words().into(), known.unit().into()),
        None => (key[..1].to_uppercase() + &key[1..], String::new()),
    }
}

/// `value` in the unit that [`words_and_unit`] gives.
pub fn in_unit(key: &str, value: &Value) -> Value {
    Key::find(key).map_or_else(|| value.clone(), |known| known.shown(value))
}

/// Words for a value whose own name would be cryptic on a plot.
pub fn readable(key: &str, value: &Value) -> Option<&'static str> {
    READABLE.iter().find(|(own, name, _)| *own == key && value.as_text() == Some(name)).map(|(.., words)| *words)
}

/// A value in words that need no heading, such as `20 users`, if there are such.
pub fn phrase(key: &str, value: &Value) -> Option<String> {
    let count = |noun: &str| format!("{value} {noun}{}", if value.as_number() == Some(1.0) { "" } else { "s" });
    Some(match (key, value) {
        _ if let Some(words) = readable(key, value) => words.into(),
        ("aps", _) => count("AP"),
        ("pilot_length", Value::Text(_)) => "orthogonal pilots".into(),
        ("pilot_length", _) => count("pilot"),
        ("antennas" | "users" | "bits", Value::Number(_)) => count(key.trim_end_matches('s')),
        ("bits", Value::Text(text)) if text == "best" => "best bits".into(),
        ("campaign" | "variant" | "scheme" | "gains" | "bits", _) => value.to_string(),
        ("pilots" | "distortion" | "path_loss" | "shadowing", Value::Text(_)) => {
            format!("{value} {}", key.replace('_', " "))
        }
        ("min_se", Value::Text(_)) => format!("{value} floors"),
        ("wrap_around", Value::Bool(wraps)) => if *wraps { "wrap-around" } else { "no wrap-around" }.into(),
        _ => return None,
    })
}

/// `words` for the middle of a sentence. An abbreviation keeps its capitals.
pub fn lower(words: &str) -> String {
    let mut letters = words.chars();
    match (letters.next(), letters.clone().next()) {
        (Some(first), Some(second)) if second.is_lowercase() => first.to_lowercase().chain(letters).collect(),
        _ => words.into(),
    }
}
