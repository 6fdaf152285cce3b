//! What each key is called on a plot.

/// The key, its name in words, and its unit.
const LABELS: &[(&str, &str, &str)] = &[
    ("aps", "Access points", ""),
    ("antennas", "Antennas per AP", ""),
    ("total_antennas", "Antennas in all", ""),
    ("users", "Users", ""),
    ("bits", "Quantization bits", ""),
    ("pilot_length", "Pilot length", "samples"),
    ("pilots", "Pilot assignment", ""),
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
    ("coherence_s", "Coherence time", "s"),
    ("bandwidth_hz", "Bandwidth", "Hz"),
    ("noise_figure_db", "Noise figure", "dB"),
    ("side_m", "Side of the square", "m"),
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

/// `words` for the middle of a sentence. An abbreviation keeps its capitals.
pub fn lower(words: &str) -> String {
    let is_abbreviation = words.chars().nth(1).is_some_and(char::is_uppercase);
    if is_abbreviation { words.into() } else { words[..1].to_lowercase() + &words[1..] }
}
