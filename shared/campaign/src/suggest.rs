//! What the user probably meant.

use std::io;
use std::path::Path;

use crate::keys;

/// The paper's symbols and other common names for the keys, in the form that `simplify` gives.
const ALIASES: &[(&str, &[&str])] = &[
    ("aps", &["m", "l", "ap", "numaps", "naps", "accesspoints"]),
    ("antennas", &["n", "numantennas", "antennasperap"]),
    ("users", &["k", "ues", "numusers", "nusers"]),
    ("total_antennas", &["mn"]),
    ("bits", &["alpha", "α", "resolution"]),
    ("pilot_length", &["taup", "τp", "tau", "τ"]),
    ("coherence_samples", &["tauc", "τc"]),
    ("coherence_s", &["tc", "coherencetime"]),
    ("min_se", &["floor", "floors", "qos", "semin"]),
    ("pilot_power_w", &["pp", "ppilot", "rhop"]),
    ("max_power_w", &["pmax", "rho", "ρ"]),
    ("amplifier_efficiency", &["zeta", "ζ"]),
    ("ap_power_w", &["pfix"]),
    ("user_power_w", &["pu"]),
    ("antenna_power_w", &["pant"]),
    ("backhaul_power_w", &["pbt"]),
    ("backhaul_mbps", &["c", "cbh", "capacity", "backhaul", "backhaulcapacity", "fronthaulmbps"]),
    ("bandwidth_hz", &["b", "bw"]),
    ("noise_figure_db", &["nf"]),
    ("side_m", &["d", "area", "size"]),
    ("shadowing_db", &["sigmash"]),
    ("gains", &["beta", "β", "gainsfile"]),
    ("drops", &["realizations", "trials", "runs", "setups", "numdrops"]),
];

fn simplify(word: &str) -> String {
    word.chars().filter(|letter| letter.is_alphanumeric()).take(64).flat_map(char::to_lowercase).collect()
}

/// The choice that `word` most likely misspells or abbreviates, if any is close.
pub fn nearest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = simplify(word);
    let closeness = |choice: &str| {
        let choice = simplify(choice);
        let spelling = strsim::normalized_damerau_levenshtein(&word, &choice);
        let abbreviates = word.len().min(choice.len()) >= 3 && (choice.starts_with(&word) || word.starts_with(&choice));
        if abbreviates { spelling.max(0.6 + spelling / 4.0) } else { spelling }
    };
    let close = choices.into_iter().map(|choice| (closeness(choice), choice)).filter(|(score, _)| *score >= 0.6);
    close.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, choice)| choice)
}

/// Like [`nearest`], but it also knows the paper's symbols for the keys, such as `M` and `tau_p`.
pub fn nearest_key<'a>(word: &str, keys: impl IntoIterator<Item = &'a str> + Clone) -> Option<&'a str> {
    let simple = simplify(word);
    let meant = ALIASES.iter().find(|(_, aliases)| aliases.contains(&simple.as_str())).map(|(key, _)| *key);
    keys.clone().into_iter().find(|key| Some(*key) == meant).or_else(|| nearest(word, keys))
}

/// Advice on a word that is none of `choices`. `otherwise` describes what else is accepted, if anything.
pub(crate) fn one_of(word: &str, choices: &[&str], otherwise: &str) -> String {
    let mut all: Vec<_> = choices.iter().map(|choice| format!("\"{choice}\"")).collect();
    all.extend((!otherwise.is_empty()).then(|| otherwise.into()));
    let last = all.pop().unwrap_or_default();
    let all = if all.is_empty() { last } else { format!("{} or {last}", all.join(", ")) };
    match nearest(word, choices.iter().copied()) {
        Some(choice) => format!("did you mean \"{choice}\"? Use {all}"),
        None => format!("use {all}"),
    }
}

/// The message for a word that is no scenario key.
pub(crate) fn unknown_scenario_key(word: &str) -> String {
    let shown = crate::error::excerpt(word);
    match nearest_key(word, keys::names()) {
        Some(key) => format!("unknown key `{shown}`; did you mean `{key}`?"),
        None => {
            format!("unknown key `{shown}`; the scenario keys are {}", keys::names().collect::<Vec<_>>().join(", "))
        }
    }
}

/// The message for a file that cannot be read, with the neighbour that was probably meant.
pub(crate) fn unreadable(file: &Path, error: &io::Error) -> String {
    if error.kind() != io::ErrorKind::NotFound {
        return format!("cannot read {}: {error}", file.display());
    }
    let folder = file.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let entries = folder.read_dir().into_iter().flatten().flatten().take(1000).filter(|entry| entry.path().is_file());
    let names: Vec<_> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    match nearest(&file.file_name().unwrap_or_default().to_string_lossy(), names.iter().map(String::as_str)) {
        Some(name) => format!("there is no file {}; did you mean {name}?", file.display()),
        None => format!("there is no file {}", file.display()),
    }
}
