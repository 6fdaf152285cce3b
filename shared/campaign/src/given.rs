//! A campaign from keys and values in memory, for callers that have no file.
//!
//! They are written as TOML and read by the one parser, so they follow the same rules and get the same messages.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use cellfarm_radio::Scheme;

use crate::build::{Array, Files};
use crate::campaign::Campaign;
use crate::error::{CampaignError, excerpt};
use crate::keys::{self, Key, Takes};
use crate::load::finish;
use crate::parse::Source;
use crate::value::{bracketed, quoted};

/// Stands for the file in the definition. No campaign file is likely to have this name.
const NO_FILE: &str = "<keys in memory>";
/// Far more than any campaign needs, and few enough for the stack of a thread.
const MAX_DEPTH: usize = 16;
/// The most numbers in an array that is neither gains nor positions.
const MAX_LISTED: usize = 1 << 20;

/// The value of a key, as a campaign file would have it, or an array in place of a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Given {
    /// A whole number, with all its digits.
    Whole(i128),
    /// Any number.
    Number(f64),
    /// `true` or `false`.
    Bool(bool),
    /// A choice by name, or the name of a file.
    Text(String),
    /// The values of a sweep, of the users, or of the variants.
    List(Vec<Given>),
    /// A section, a variant or a range.
    Table(Vec<(String, Given)>),
    /// Gains or positions. For any other key it is a list of numbers, or a list of such lists.
    ///
    /// Gains with three axes are a stack by drop, AP and user, unless `gains_axes` says otherwise.
    Array {
        /// The length of each axis.
        shape: Vec<usize>,
        /// The numbers, with the last axis varying fastest.
        values: Arc<Vec<f64>>,
    },
}

impl Campaign {
    /// The campaign with these keys and sections, as a file in `folder` would have them.
    ///
    /// Its name is `campaign` unless they give one. An error is that of the file, without the line.
    pub fn from_keys(keys: &[(String, Given)], folder: &Path) -> Result<Self, CampaignError> {
        Self::in_memory(keys, folder, false)
    }

    fn in_memory(keys: &[(String, Given)], folder: &Path, for_any_scheme: bool) -> Result<Self, CampaignError> {
        let mut writer = Writer::default();
        let text = writer.entries(keys, 0)?.join("\n");
        let mut source = Source::new(None, &text);
        let mut definition = source.definition(&folder.join("campaign"))?;
        definition.file = definition.file().with_file_name(NO_FILE).display().to_string();
        let schemes = if for_any_scheme { Scheme::ALL } else { &definition.schemes };
        finish(source, &definition, schemes, Files::new(folder.into(), writer.arrays))
    }

    /// The campaign of one point with these scenario keys. Its only scheme is `full-power`, which every scenario has.
    ///
    /// The caller may solve it by any other, so its notes call a key unused only if every scheme ignores it.
    pub fn of_scenario(keys: &[(String, Given)], folder: &Path) -> Result<Self, CampaignError> {
        if let Some((unknown, _)) = keys.iter().find(|(key, _)| keys::find(key).is_none()) {
            return Err(CampaignError::new(keys::unknown(unknown)));
        }
        let schemes = Given::Text("full-power".into());
        Self::in_memory(&[("schemes".into(), schemes), ("scenario".into(), Given::Table(keys.into()))], folder, true)
    }
}

/// Writes values as TOML, and sets the arrays of gains and positions aside under names of their own.
#[derive(Default)]
struct Writer {
    arrays: HashMap<String, Array>,
    /// How many arrays each key has had.
    counts: HashMap<String, usize>,
}

impl Writer {
    fn entries(&mut self, entries: &[(String, Given)], depth: usize) -> Result<Vec<String>, CampaignError> {
        entries.iter().map(|(key, given)| Ok(format!("{} = {}", quoted(key), self.write(key, given, depth)?))).collect()
    }

    fn write(&mut self, key: &str, given: &Given, depth: usize) -> Result<String, CampaignError> {
        let refuse = |problem: &str| Err(CampaignError::new(format!("`{}` {problem}", excerpt(key))));
        let size = |shape: &[usize]| shape.iter().try_fold(1usize, |size, length| size.checked_mul(*length));
        Ok(match given {
            _ if depth > MAX_DEPTH => return refuse("is nested too deeply"),
            Given::Whole(whole) => whole.to_string(),
            Given::Number(number) => number_as_toml(*number),
            Given::Bool(flag) => flag.to_string(),
            Given::Text(text) => quoted(text),
            Given::List(items) => {
                bracketed(items.iter().map(|item| self.write(key, item, depth + 1)).collect::<Result<Vec<_>, _>>()?)
            }
            Given::Table(entries) => format!("{{ {} }}", self.entries(entries, depth + 1)?.join(", ")),
            Given::Array { shape, values } if size(shape) != Some(values.len()) => {
                return refuse(&format!("has {} numbers, which do not fill the shape {shape:?}", values.len()));
            }
            Given::Array { shape, values } if keys::find(key).and_then(Key::takes) == Some(Takes::File) => {
                let count = self.counts.entry(key.into()).and_modify(|count| *count += 1).or_insert(1);
                let name = if *count == 1 { format!("{key} array") } else { format!("{key} array {count}") };
                self.arrays.insert(name.clone(), Array { shape: shape.clone(), values: values.clone() });
                quoted(&name)
            }
            Given::Array { shape, values } => {
                let list = |numbers: &[f64]| bracketed(numbers.iter().copied().map(number_as_toml));
                match shape[..] {
                    _ if values.len() > MAX_LISTED => return refuse(&format!("has more than {MAX_LISTED} numbers")),
                    [] => number_as_toml(values[0]),
                    [_] => list(values),
                    [_, columns] if columns > 0 => bracketed(values.chunks(columns).map(list)),
                    _ => return refuse(&format!("has the shape {shape:?}; give a number or a list of them")),
                }
            }
        })
    }
}

fn number_as_toml(number: f64) -> String {
    if number.is_nan() { "nan".into() } else { format!("{number:?}") }
}
