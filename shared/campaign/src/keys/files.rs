//! The scenario keys that are no field of the scenario: those that name files, and `total_antennas`.

use crate::suggest::one_of;
use crate::value::Value;
use crate::words;

/// What the key would have accepted, worded to follow "`key` is VALUE; ".
pub(super) type Taken = Result<(), String>;

/// The kind of value that such a key takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Takes {
    Count,
    Number,
    Flag,
    /// The name of a file.
    File,
    /// The name of something in a file.
    Name,
    NumberOrWord,
    OneOf(&'static [&'static str]),
    /// A list of any words.
    Words,
    /// The axes of an array, in some order.
    Axes,
    /// A table from some of [`COLUMNS`] to words.
    Columns,
}

const AXES: &[&str] = &["drops", "aps", "users"];
const COLUMNS: &[&str] = &["ap", "user", "gain", "drop"];

#[derive(Debug)]
pub(crate) struct Extra {
    pub name: &'static str,
    pub takes: Takes,
    pub words: &'static str,
    pub about: &'static str,
}

const fn key(name: &'static str, takes: Takes, words: &'static str, about: &'static str) -> Extra {
    Extra { name, takes, words, about }
}

pub(super) const TOTAL_ANTENNAS: Extra =
    key("total_antennas", Takes::Count, "Antennas in all", "Sets `aps` from `antennas`, which must divide it");

/// The keys that say which gains to read, and how. Stored definitions list them in this order.
#[rustfmt::skip]
pub(crate) const GAINS: &[Extra] = &[
    key("gains", Takes::File, "Gains", "Measured or ray-traced gains, in place of the geometry"),
    key("gains_variable", Takes::Name, "Gains variable", "The variable, sheet or path that holds the gains"),
    key("gains_rows", Takes::OneOf(&["aps", "users"]), "Gains rows", "What a row of the gains is"),
    key("gains_unit", Takes::OneOf(&["db", "linear", "loss-db"]), "Gains unit", "The unit of the gains"),
    key("gains_missing", Takes::NumberOrWord, "Gains missing", "The number or word that means \"not heard\""),
    key("gains_offset_db", Takes::Number, "Gain offset", "Decibels that are added to every gain"),
    key("gains_header", Takes::Flag, "Gains header", "Whether the table of gains has a header row"),
    key("gains_labels", Takes::Flag, "Gains labels", "Whether the table of gains has a first column of labels"),
    key("gains_axes", Takes::Axes, "Gains axes", "\"drops\", \"aps\" and \"users\", in the order of a stack's axes"),
    key("gains_columns", Takes::Columns, "Gains columns", "The columns of a table with a row for each link"),
    key("gains_skip", Takes::Words, "Skipped columns", "The names of columns that hold no gains"),
];

/// The keys that say which positions to read.
#[rustfmt::skip]
pub(crate) const POSITIONS: &[Extra] = &[
    key("ap_positions", Takes::File, "AP positions", "A row of x and y in metres for each AP"),
    key("ap_positions_variable", Takes::Name, "AP positions variable", "The variable or sheet that holds them"),
    key("user_positions", Takes::File, "User positions", "A row of x and y in metres for each user"),
    key("user_positions_variable", Takes::Name, "User positions variable", "The variable or sheet that holds them"),
];

impl Extra {
    /// The key that names the file, if this one only says how to read it.
    pub fn file_key(&self) -> Option<&'static str> {
        let mut files = GAINS.iter().chain(POSITIONS).filter(|key| key.takes == Takes::File).map(|key| key.name);
        files.find(|file| self.name != *file && self.name.starts_with(file))
    }
}

impl Takes {
    /// Whether its values are held as [`words`] holds them.
    pub fn is_words(self) -> bool {
        matches!(self, Self::Words | Self::Axes | Self::Columns)
    }
}

pub(super) fn choose(word: &str, choices: &[&str]) -> Taken {
    if choices.contains(&word) { Ok(()) } else { Err(one_of(word, choices, "")) }
}

pub(super) fn check_words(value: &Value) -> Taken {
    let is_list = words::from_list(&words::list(value)) == *value;
    if is_list { Ok(()) } else { Err("use a list of names in quotes, such as [\"x\", \"y\"]".into()) }
}

pub(super) fn check_axes(value: &Value) -> Taken {
    let mut axes = words::list(value);
    axes.iter().try_for_each(|axis| choose(axis, AXES))?;
    axes.sort();
    if axes == ["aps", "drops", "users"] || axes == ["aps", "users"] {
        return check_words(value);
    }
    Err("name each axis once, in the array's order, such as [\"drops\", \"aps\", \"users\"]".into())
}

pub(super) fn check_columns(value: &Value) -> Taken {
    let pairs = words::pairs(value);
    if pairs.is_empty() || words::from_pairs(&pairs) != *value {
        return Err("use a table such as { ap = \"tx\", user = \"rx\", gain = \"rss_db\" }".into());
    }
    pairs.iter().try_for_each(|(role, _)| choose(role, COLUMNS))
}
