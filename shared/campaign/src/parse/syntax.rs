//! Advice on text that is not TOML, for the habits that MATLAB, Python and word processors leave.

use std::path::Path;

use crate::error::CampaignError;

pub(super) fn explain(file: &Path, text: &str, error: &toml::de::Error) -> CampaignError {
    let Some(span) = error.span() else { return CampaignError::in_file(file, error.message()) };
    let start = text[..text.floor_char_boundary(span.start)].rfind('\n').map_or(0, |newline| newline + 1);
    let line = text[start..].lines().next().unwrap_or("");
    let advice = match error.message() {
        message if message.contains("duplicate") => Some("this is set twice; keep one (variants repeat [[variant]])"),
        _ => advice(line.split('#').next().unwrap_or("").trim_matches([' ', '\t'])),
    };
    CampaignError::at(file, text, span, advice.unwrap_or(error.message()))
}

fn advice(line: &str) -> Option<&'static str> {
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    let is_quoted = value.contains(['"', '\'']);
    let digits_around = |mark: u8| {
        !is_quoted
            && value.as_bytes().windows(3).any(|w| w[0].is_ascii_digit() && w[1] == mark && w[2].is_ascii_digit())
    };
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| value.starts_with(prefix));
    let is_invisible =
        |letter: char| !letter.is_ascii() && letter.is_whitespace() || "\u{200b}\u{feff}".contains(letter);
    Some(match value {
        _ if line.contains(['“', '”', '„', '‘', '’']) => {
            "these are typographic quotes; retype them as plain \""
        }
        _ if line.contains(is_invisible) => "this line has a no-break or invisible space; retype its spaces",
        _ if line.contains(['−', '–']) => "this line has a typographic minus; retype it as a plain -",
        _ if line.starts_with(['%', ';']) || line.starts_with("//") => "a comment starts with #",
        _ if line.starts_with("```") => "this line belongs to Markdown; delete it",
        _ if !line.contains('=') && line.contains(':') => "write key = value, with = in place of :",
        "" if line.ends_with('=') => "this key has no value; give it one, or delete the line",
        _ if line.split('=').next().is_some_and(|key| !key.is_ascii()) => {
            "keys are plain words, such as `bits` for α and `pilot_length` for τ_p"
        }
        _ if value.contains('\\') => "a backslash starts an escape; write the path with /, or in 'single quotes'",
        _ if value.ends_with(';') => "a line does not end with a semicolon; delete it",
        _ if !is_quoted && value.contains(" %") => "a comment starts with #",
        "True" | "False" | "TRUE" | "FALSE" => "write true or false in lower case",
        _ if digits_around(b':') || starts(&["range(", "linspace(", "np."]) => {
            "write a range as { from = 1, to = 7, step = 1 }"
        }
        _ if digits_around(b',') && !starts(&["[", "{"]) => {
            "write a number with a decimal point and no commas, and a list in [brackets]"
        }
        _ if digits_around(b' ') && starts(&["["]) => "put commas between the values of a list",
        _ if digits_around(b'^') || value.contains("**") => "write a power of ten as 1e4",
        _ if starts(&[".", "-."]) => "write a digit before the decimal point, as in 0.5",
        _ if !is_quoted && value.trim_start_matches(['[', ' ']).starts_with(char::is_alphabetic) => {
            "put text in quotes, as in \"best\""
        }
        _ if value.starts_with(|first: char| first.is_ascii_digit()) && value.ends_with(char::is_alphabetic) => {
            "write a plain number: the unit is in the key's name"
        }
        _ => return None,
    })
}
