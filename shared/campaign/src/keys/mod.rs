//! The scenario keys: the fields of [`Scenario`] in each of their units, and the keys that name files.

mod files;
mod units;

use std::collections::HashMap;
use std::sync::LazyLock;

use cellfarm_radio::Scenario;
use cellfarm_radio::fields::{Expected, FIELDS, Field};
pub(crate) use files::{Extra, GAINS, POSITIONS, Takes};
use units::{UNITS, Unit, convert};

use crate::error::excerpt;
use crate::suggest::{nearest, one_of, simplify};
use crate::value::{Value, format_number, quoted};

/// Other common names for the keys that are no fields, in the form that [`simplify`] gives.
const ALIASES: &[(&str, &[&str])] = &[
    ("total_antennas", &["mn"]),
    ("gains", &["beta", "β", "gainsfile"]),
    ("ap_positions", &["aplocations", "apcoordinates", "appos"]),
    ("user_positions", &["uepositions", "userlocations", "uelocations", "uepos"]),
    ("drops", &["realizations", "trials", "runs", "setups", "numdrops"]),
];

/// A scenario key, under one of its names.
#[derive(Clone, Debug)]
pub struct Key {
    name: String,
    kind: Kind,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    /// In its own unit, or in another.
    Field(&'static Field, Option<&'static Unit>),
    Extra(&'static Extra),
}

/// The keys in their own units come first, so that a suggestion prefers them.
static KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| {
    let fields = FIELDS.iter().map(|field| Key { name: field.name.into(), kind: Kind::Field(field, None) });
    let extras = [&files::TOTAL_ANTENNAS].into_iter().chain(GAINS).chain(POSITIONS);
    let extras = extras.map(|extra| Key { name: extra.name.into(), kind: Kind::Extra(extra) });
    let in_units = |field: &'static Field| {
        UNITS.iter().filter_map(move |unit| {
            let stem = field.name.strip_suffix(unit.own_suffix)?;
            Some(Key { name: format!("{stem}{}", unit.suffix), kind: Kind::Field(field, Some(unit)) })
        })
    };
    fields.chain(extras).chain(FIELDS.iter().flat_map(in_units)).collect()
});

static BY_NAME: LazyLock<HashMap<&str, &Key>> = LazyLock::new(|| all().map(|key| (key.name(), key)).collect());

pub(crate) fn all() -> impl Iterator<Item = &'static Key> + Clone {
    KEYS.iter()
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> + Clone {
    all().map(Key::name)
}

pub(crate) fn find(name: &str) -> Option<&'static Key> {
    BY_NAME.get(name).copied()
}

/// The name of a key in its own unit: `max_power_w` for `max_power_dbm`. Any other word stays as it is.
pub(crate) fn own_name(name: &str) -> &str {
    find(name).map_or(name, |key| key.own_name())
}

/// A value as a campaign file writes it.
pub(crate) fn written(key: &str, value: &Value) -> String {
    let is_toml = || value.as_text().is_some_and(|text| text.starts_with(['[', '{']));
    match value {
        _ if find(key).and_then(Key::takes).is_some_and(Takes::is_words) && is_toml() => value.to_string(),
        Value::Text(text) => quoted(text),
        _ => value.to_string(),
    }
}

/// Like [`nearest`], but it also knows the paper's symbols for the keys, such as `M` and `tau_p`.
pub fn nearest_key<'a>(word: &str, keys: impl IntoIterator<Item = &'a str> + Clone) -> Option<&'a str> {
    let simple = simplify(word);
    let mut aliases = FIELDS.iter().map(|field| (field.name, field.aliases)).chain(ALIASES.iter().copied());
    let meant = aliases.find(|(_, aliases)| aliases.contains(&simple.as_str())).map(|(key, _)| key);
    keys.clone().into_iter().find(|key| Some(own_name(key)) == meant).or_else(|| nearest(word, keys))
}

/// The message for a word that is no scenario key.
pub(crate) fn unknown(word: &str) -> String {
    let shown = excerpt(word);
    match nearest_key(word, names()) {
        Some(key) => format!("unknown key `{shown}`; did you mean `{key}`?"),
        None => {
            let own: Vec<_> = names().filter(|name| own_name(name) == *name).collect();
            format!("unknown key `{shown}`; the scenario keys are {}", own.join(", "))
        }
    }
}

fn advice(expected: Expected, value: &Value) -> String {
    match expected.choices {
        [] => expected.advice,
        choices => one_of(&value.to_string(), choices, &expected.advice),
    }
}

impl Key {
    /// Every scenario key, in each of its units.
    pub fn all() -> Vec<Self> {
        KEYS.clone()
    }

    /// The key of that name.
    pub fn find(name: &str) -> Option<Self> {
        find(name).cloned()
    }

    /// Such as `max_power_w` or `max_power_dbm`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its name in the unit that the scenario holds: `max_power_w` for `max_power_dbm`.
    pub fn own_name(&self) -> &'static str {
        match self.kind {
            Kind::Field(field, _) => field.name,
            Kind::Extra(extra) => extra.name,
        }
    }

    /// What it means, in a line.
    pub fn about(&self) -> &'static str {
        match self.kind {
            Kind::Field(field, _) => field.about,
            Kind::Extra(extra) => extra.about,
        }
    }

    /// What a plot calls it, such as `Power limit`.
    pub fn words(&self) -> &'static str {
        match self.kind {
            Kind::Field(field, _) => field.words,
            Kind::Extra(extra) => extra.words,
        }
    }

    /// The unit in which a plot shows it, such as `MHz` for `bandwidth_hz`. Empty if it has none.
    pub fn unit(&self) -> &'static str {
        match self.kind {
            Kind::Field(field, unit) => unit.map_or(field.plot_unit, |unit| unit.symbol),
            Kind::Extra(extra) if extra.name.ends_with("_db") => "dB",
            Kind::Extra(_) => "",
        }
    }

    /// One of its values in [`Self::unit`].
    pub fn shown(&self, value: &Value) -> Value {
        let plotted = match self.kind {
            Kind::Field(field, None) => UNITS.iter().find(|unit| unit.symbol == field.plot_unit),
            _ => None,
        };
        plotted.and_then(|unit| convert(value, |own| unit.of_own(own))).unwrap_or_else(|| value.clone())
    }

    /// Its value where nothing sets it, if it has one.
    pub fn default(&self) -> Option<Value> {
        self.read(&Scenario::default())
    }

    pub(crate) fn field(&self) -> Option<&'static Field> {
        if let Kind::Field(field, _) = self.kind { Some(field) } else { None }
    }

    /// The kind of value that it takes, unless it is a field.
    pub(crate) fn takes(&self) -> Option<Takes> {
        if let Kind::Extra(extra) = self.kind { Some(extra.takes) } else { None }
    }

    /// Its value in a scenario, if it is a field.
    pub(crate) fn read(&self, scenario: &Scenario) -> Option<Value> {
        match self.kind {
            Kind::Field(field, None) => Some(field.get(scenario)),
            Kind::Field(field, Some(unit)) => convert(&field.get(scenario), |own| unit.of_own(own)),
            Kind::Extra(_) => None,
        }
    }

    /// Sets it in `scenario` as far as it alone can, and checks that `value` is of the kind that it takes.
    ///
    /// The error is worded to follow "`key` is VALUE; ".
    pub(crate) fn apply(&self, scenario: &mut Scenario, value: &Value) -> Result<(), String> {
        let expected = |expected| advice(expected, value);
        let takes = match (self.kind, value.as_text()) {
            (_, Some("users")) if self.name == "pilot_length" => return Ok(()),
            (_, Some(_)) if self.name == "pilot_length" => return Err("use a whole number or \"users\"".into()),
            (Kind::Field(field, None), _) => return field.set(scenario, value).map_err(expected),
            (Kind::Field(field, Some(unit)), _) => {
                let own = convert(value, |number| Some(unit.to_own(number)).filter(|own| own.is_finite()));
                let too_large = || format!("that is far too large{}", self.other_units(value));
                return field.set(scenario, &own.ok_or_else(too_large)?).map_err(expected);
            }
            (Kind::Extra(extra), _) => extra.takes,
        };
        match (takes, value.as_text()) {
            (Takes::File | Takes::Name | Takes::NumberOrWord, Some(_)) => Ok(()),
            (Takes::File | Takes::Name, None) => Err("use a name in quotes".into()),
            (Takes::Number | Takes::NumberOrWord, _) => value.to_number().map(drop).map_err(expected),
            (Takes::Count, _) => value.to_count().map(drop).map_err(expected),
            (Takes::Flag, _) => value.to_flag().map(drop).map_err(expected),
            (Takes::OneOf(choices), _) => files::choose(&value.to_string(), choices),
            (Takes::Words, _) => files::check_words(value),
            (Takes::Axes, _) => files::check_axes(value),
            (Takes::Columns, _) => files::check_columns(value),
        }
    }

    /// Whether real networks have such a value. It is `None` for a key without other units, and for text.
    pub(crate) fn is_usual(&self, value: &Value) -> Option<bool> {
        let Kind::Field(field, unit) = self.kind else { return None };
        let usual = field.usual.as_ref()?;
        let is_usual = |number: &f64| usual.contains(&unit.map_or(*number, |unit| unit.to_own(*number)));
        match value {
            Value::Number(number) => Some(is_usual(number)),
            Value::List(each) => Some(each.iter().any(is_usual)),
            _ => None,
        }
    }

    /// Such as "; if it is in MHz, write `bandwidth_mhz`", for a value that is usual only in other units. Else empty.
    pub(crate) fn other_units(&self, value: &Value) -> String {
        if self.is_usual(value) != Some(false) {
            return String::new();
        }
        let likely = all().filter(|other| other.own_name() == self.own_name() && other.is_usual(value) == Some(true));
        let advice = |other: &Key| match other.kind {
            Kind::Field(_, Some(unit)) => format!("; if it is in {}, write `{}`", unit.symbol, other.name),
            _ => format!("; if it is in {}, write `{}`", other.own_symbol(), other.name),
        };
        likely.map(advice).collect()
    }

    fn own_symbol(&self) -> &'static str {
        match self.own_name().rsplit('_').next() {
            Some("w") => "W",
            Some("hz") => "Hz",
            other => other.unwrap_or_default(),
        }
    }

    /// A warning on a value that is almost surely in another unit than its key says.
    pub(crate) fn doubt(&self, value: &Value) -> Option<String> {
        let advice = Some(self.other_units(value)).filter(|advice| !advice.is_empty())?;
        let symbol = if let Kind::Field(_, Some(unit)) = self.kind { unit.symbol } else { self.own_symbol() };
        let shown = value.as_number().map_or_else(|| excerpt(&value.to_string()), format_number);
        Some(format!("`{}` is {shown} {symbol}, far from any real network{advice}", self.name))
    }
}
