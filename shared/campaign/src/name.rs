//! What a campaign may be called.

use std::path::Path;

use unicode_normalization::char::is_combining_mark;

pub(crate) const MAX_NAME_BYTES: usize = 100;

/// Whether `name` may name a campaign. Such a name is one harmless component of a path on every system.
pub fn is_safe_name(name: &str) -> bool {
    (1..=MAX_NAME_BYTES).contains(&name.len())
        && name.chars().all(is_name_letter)
        && !name.starts_with(cannot_start)
        && !name.ends_with(['.', ' '])
}

/// Whether a name is spelt without the combining marks that the first release refused.
pub(crate) fn is_plain_letter(letter: char) -> bool {
    letter.is_alphanumeric() || " ._-+(),".contains(letter)
}

/// Hindi and Thai need combining marks, and macOS stores accents as such.
fn is_name_letter(letter: char) -> bool {
    is_plain_letter(letter) || is_combining_mark(letter)
}

/// A mark needs a letter to stand on.
fn cannot_start(letter: char) -> bool {
    ".- ".contains(letter) || !is_plain_letter(letter)
}

/// The file's stem, made safe.
pub(crate) fn default_name(file: &Path) -> String {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy().replace(|letter| !is_name_letter(letter), "_");
    let name = stem[..stem.floor_char_boundary(MAX_NAME_BYTES)].trim_matches(['.', '-', ' ']);
    let name = name.trim_start_matches(cannot_start);
    if name.is_empty() { "campaign" } else { name }.into()
}
