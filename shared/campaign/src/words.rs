//! Lists and tables of words as the value of a key.
//!
//! [`Value`] has no variant for them, so it holds their TOML as text, such as `["drops", "aps", "users"]`.

use toml::de::DeValue;

use crate::value::{Value, bracketed, quoted};

pub(crate) fn from_list(words: &[String]) -> Value {
    Value::Text(bracketed(words.iter().map(|word| quoted(word))))
}

pub(crate) fn from_pairs(pairs: &[(String, String)]) -> Value {
    let is_bare = |name: &str| !name.is_empty() && name.chars().all(|letter| letter.is_ascii_alphabetic());
    let pair = |(name, word): &(String, String)| {
        format!("{} = {}", if is_bare(name) { name.clone() } else { quoted(name) }, quoted(word))
    };
    Value::Text(format!("{{ {} }}", pairs.iter().map(pair).collect::<Vec<_>>().join(", ")))
}

/// The words of a list, or none if `value` is no list of words.
pub(crate) fn list(value: &Value) -> Vec<String> {
    let word = |item: &toml::Spanned<DeValue>| item.get_ref().as_str().map(String::from);
    parsed(value).and_then(|list| list.as_array()?.iter().map(word).collect()).unwrap_or_default()
}

/// The names and words of a table, or none if `value` is no table of words.
pub(crate) fn pairs(value: &Value) -> Vec<(String, String)> {
    let of_table = |table: DeValue| {
        let entries = table.as_table()?.iter();
        entries.map(|(name, item)| Some((name.get_ref().to_string(), item.get_ref().as_str()?.into()))).collect()
    };
    parsed(value).and_then(of_table).unwrap_or_default()
}

fn parsed(value: &Value) -> Option<DeValue<'_>> {
    Some(DeValue::parse(value.as_text()?).ok()?.into_inner())
}
