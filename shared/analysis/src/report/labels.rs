//! What each key is called on a plot.

use cellfarm_campaign::Value;

/// The key, its name in words, and its unit.
const LABELS: &[(&str, &str, &str)] = &[
    ("aps", "Access points", ""),
    ("antennas", "Antennas per AP", ""),
    ("total_antennas", "Antennas in all", ""),
    ("users", "Users", ""),
    ("bits", "Quantization bits", ""),
    ("pilot_length", "Pilot length", "samples"),
    ("pilots", "Pilot assignment", ""),
    ("wrap_around", "Wrap-around", ""),
    ("min_se", "SE floor", "bit/s/Hz"),
    ("distortion", "Distortion model", ""),
    ("pilot_power_w", "Pilot power", "W"),
    ("max_power_w", "Power limit", "W"),
    ("ap_power_w", "Fixed AP power", "W"),
    ("user_power_w", "User circuit power", "W"),
    ("antenna_power_w", "Power per antenna", "W"),
    ("backhaul_power_w", "Backhaul power", "W"),
    ("backhaul_mbps", "Backhaul capacity", "Mbit/s"),
    ("coherence_samples", "Coherence block", "samples"),
    ("coherence_s", "Coherence time", "ms"),
    ("bandwidth_hz", "Bandwidth", "MHz"),
    ("noise_figure_db", "Noise figure", "dB"),
    ("side_m", "Side length", "m"),
    ("shadowing_db", "Shadowing", "dB"),
    ("gains_offset_db", "Gain offset", "dB"),
];

/// A key without an entry is spelt out from its name.
pub fn words_and_unit(key: &str) -> (String, &'static str) {
    match LABELS.iter().find(|(own, ..)| *own == key) {
        Some((_, words, unit)) => (words.to_string(), unit),
        None => (key[..1].to_uppercase() + &key[1..].replace('_', " "), ""),
    }
}

/// `value` in the unit that [`words_and_unit`] gives.
pub fn in_unit(key: &str, value: &Value) -> Value {
    let exponent = match key {
        "bandwidth_hz" => -6,
        "coherence_s" => 3,
        _ => return value.clone(),
    };
    // Moving the decimal point in text adds no rounding error.
    let moved = value.as_number().and_then(|number| format!("{number}e{exponent}").parse().ok());
    moved.map_or_else(|| value.clone(), Value::Number)
}

/// A value in words that need no heading, such as `20 users`, if there are such.
pub fn phrase(key: &str, value: &Value) -> Option<String> {
    let count = |noun: &str| format!("{value} {noun}{}", if value.as_number() == Some(1.0) { "" } else { "s" });
    Some(match (key, value) {
        ("aps", _) => count("AP"),
        ("pilot_length", Value::Text(_)) => "orthogonal pilots".into(),
        ("pilot_length", _) => count("pilot"),
        ("antennas" | "users" | "bits", Value::Number(_)) => count(key.trim_end_matches('s')),
        ("bits", Value::Text(text)) if text == "best" => "best bits".into(),
        ("variant" | "scheme" | "gains" | "bits", _) => value.to_string(),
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
    let is_abbreviation = words.chars().nth(1).is_some_and(char::is_uppercase);
    if is_abbreviation { words.into() } else { words[..1].to_lowercase() + &words[1..] }
}
