//! What the user probably meant.

use std::io;
use std::path::Path;

/// Only the letters and digits of a word, in lower case.
pub(crate) fn simplify(word: &str) -> String {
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
