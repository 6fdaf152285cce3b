//! The scenario keys: what each takes, and the field of [`Scenario`] that it sets.

use std::str::FromStr;

use cellfarm_radio::{Bits, Distortion, Floors, MAX_BITS, PerUser, Pilots, Scenario, UnknownName};

use crate::Value;
use crate::suggest::one_of;

/// What the key would have accepted, worded to follow "`key` is VALUE; ".
type Taken<T> = Result<T, String>;

/// A key that is a field of [`Scenario`].
pub(crate) struct Field {
    pub name: &'static str,
    pub get: fn(&Scenario) -> Value,
    pub set: fn(&mut Scenario, &Value) -> Taken<()>,
}

macro_rules! fields {
    ($($name:ident)*) => {
        pub(crate) const FIELDS: &[Field] = &[$(Field {
            name: stringify!($name),
            get: |scenario| scenario.$name.to_value(),
            set: |scenario, value| Setting::from_value(value).map(|taken| scenario.$name = taken),
        }),*];
    };
}

fields! {
    aps antennas users bits pilot_length pilots min_se distortion pilot_power_w max_power_w amplifier_efficiency
    ap_power_w user_power_w antenna_power_w backhaul_power_w backhaul_mbps coherence_samples coherence_s bandwidth_hz
    noise_figure_db side_m wrap_around path_loss shadowing shadowing_db
}

/// The keys that a gains file replaces.
pub(crate) const GEOMETRY: &[&str] = &["side_m", "wrap_around", "path_loss", "shadowing", "shadowing_db"];
/// The keys that say which gains to read, and how.
pub(crate) const GAINS: &[&str] = &[
    "gains",
    "gains_variable",
    "gains_rows",
    "gains_unit",
    "gains_missing",
    "gains_offset_db",
    "gains_header",
    "gains_labels",
];
/// The keys that take a list with a value for each user.
pub(crate) const PER_USER: &[&str] = &["pilots", "min_se", "max_power_w"];

pub(crate) fn names() -> impl Iterator<Item = &'static str> + Clone {
    FIELDS.iter().map(|field| field.name).chain(["total_antennas"]).chain(GAINS.iter().copied())
}

/// Sets `key` in `scenario` as far as it alone can, and checks that `value` is of the kind that it takes.
pub(crate) fn apply(scenario: &mut Scenario, key: &str, value: &Value) -> Taken<()> {
    match (key, value.as_text()) {
        ("pilot_length", Some("users")) | ("gains" | "gains_variable", Some(_)) => Ok(()),
        ("pilot_length", Some(_)) => Err("use a whole number or \"users\"".into()),
        ("gains" | "gains_variable", None) => Err("use a name in quotes".into()),
        ("total_antennas", _) => usize::from_value(value).map(drop),
        ("gains_rows", _) => choose(value, &["aps", "users"]).map(drop),
        ("gains_unit", _) => choose(value, &["db", "linear"]).map(drop),
        ("gains_missing", Some(_)) => Ok(()),
        ("gains_missing" | "gains_offset_db", _) => f64::from_value(value).map(drop),
        ("gains_header" | "gains_labels", _) => bool::from_value(value).map(drop),
        _ => match FIELDS.iter().find(|field| field.name == key) {
            Some(field) => (field.set)(scenario, value),
            None => Err("this release does not know that key".into()),
        },
    }
}

fn choose(value: &Value, choices: &[&str]) -> Taken<usize> {
    let found = choices.iter().position(|choice| value.as_text() == Some(choice));
    found.ok_or_else(|| one_of(&value.to_string(), choices, ""))
}

fn named<T: FromStr<Err = UnknownName>>(value: &Value, otherwise: &str) -> Taken<T> {
    value.to_string().parse().map_err(|unknown: UnknownName| one_of(&unknown.name, unknown.choices, otherwise))
}

trait Setting: Sized {
    fn from_value(value: &Value) -> Taken<Self>;
    fn to_value(&self) -> Value;
}

impl Setting for f64 {
    fn from_value(value: &Value) -> Taken<Self> {
        value.as_number().ok_or_else(|| match value {
            Value::List(_) => "use one number, or put the list under [sweep] to try each".into(),
            Value::Text(_) => "use a plain number, without quotes or a unit".into(),
            _ => "use a number".into(),
        })
    }

    fn to_value(&self) -> Value {
        Value::Number(*self)
    }
}

impl Setting for usize {
    fn from_value(value: &Value) -> Taken<Self> {
        match f64::from_value(value)? {
            number if number.fract() != 0.0 => Err("use a whole number".into()),
            number if number < 0.0 => Err("it cannot be negative".into()),
            number if number > 1e15 => Err("that is far too many".into()),
            number => Ok(number as usize),
        }
    }

    fn to_value(&self) -> Value {
        Value::Number(*self as f64)
    }
}

impl Setting for bool {
    fn from_value(value: &Value) -> Taken<Self> {
        if let Value::Bool(flag) = value { Ok(*flag) } else { Err("use true or false, without quotes".into()) }
    }

    fn to_value(&self) -> Value {
        Value::Bool(*self)
    }
}

impl Setting for Bits {
    fn from_value(value: &Value) -> Taken<Self> {
        match (value, usize::from_value(value)) {
            (_, Ok(bits)) if (1..=MAX_BITS.into()).contains(&bits) => Ok(Self::Fixed(bits as u8)),
            (Value::List(_), Err(advice)) => Err(advice),
            _ if value.as_text() == Some("best") => Ok(Self::Best),
            _ if value.as_text() == Some("unquantized") => Ok(Self::Unquantized),
            _ => Err(one_of(
                &value.to_string(),
                &["best", "unquantized"],
                &format!("a whole number from 1 to {MAX_BITS}"),
            )),
        }
    }

    fn to_value(&self) -> Value {
        match self {
            Self::Best => Value::Text("best".into()),
            Self::Unquantized => Value::Text("unquantized".into()),
            Self::Fixed(bits) => Value::Number((*bits).into()),
        }
    }
}

impl Setting for Pilots {
    fn from_value(value: &Value) -> Taken<Self> {
        let Value::List(pilots) = value else { return named(value, "a list with each user's pilot").map(Self::Rule) };
        let pilots: Taken<_> = pilots.iter().map(|pilot| usize::from_value(&Value::Number(*pilot))).collect();
        pilots.map(Self::Listed).map_err(|_| "number the pilots 0, 1, 2 and so on".into())
    }

    fn to_value(&self) -> Value {
        match self {
            Self::Rule(rule) => Value::Text(rule.to_string()),
            Self::Listed(pilots) => Value::List(pilots.iter().map(|pilot| *pilot as f64).collect()),
        }
    }
}

impl Setting for PerUser {
    fn from_value(value: &Value) -> Taken<Self> {
        if let Value::List(values) = value {
            Ok(Self::Each(values.clone()))
        } else {
            f64::from_value(value).map(Self::All)
        }
    }

    fn to_value(&self) -> Value {
        match self {
            Self::All(value) => Value::Number(*value),
            Self::Each(values) => Value::List(values.clone()),
        }
    }
}

impl Setting for Floors {
    fn from_value(value: &Value) -> Taken<Self> {
        match value.as_text() {
            Some("equal-power") => Ok(Self::EqualPower),
            Some(text) => Err(one_of(text, &["equal-power"], "a number, or a list with one for each user")),
            None => PerUser::from_value(value).map(Self::Fixed),
        }
    }

    fn to_value(&self) -> Value {
        match self {
            Self::EqualPower => Value::Text("equal-power".into()),
            Self::Fixed(floors) => floors.to_value(),
        }
    }
}

impl Setting for Distortion {
    fn from_value(value: &Value) -> Taken<Self> {
        Ok([Self::Published, Self::ExactVariance][choose(value, &["published", "exact-variance"])?])
    }

    fn to_value(&self) -> Value {
        Value::Text(if *self == Self::Published { "published" } else { "exact-variance" }.into())
    }
}

macro_rules! named_setting {
    ($($kind:ident)*) => {$(
        impl Setting for cellfarm_radio::$kind {
            fn from_value(value: &Value) -> Taken<Self> {
                named(value, "")
            }

            fn to_value(&self) -> Value {
                Value::Text(self.to_string())
            }
        }
    )*};
}

named_setting! { PathLoss Shadowing }

#[cfg(test)]
mod tests {
    use super::*;

    /// A field without a key would be missing from `SeriesKey`, and different scenarios would share results.
    #[test]
    fn every_field_of_the_scenario_is_a_key() {
        let fields = serde_json::to_value(Scenario::default()).unwrap();
        let fields: Vec<_> = fields.as_object().unwrap().keys().map(String::as_str).collect();
        assert_eq!(fields, FIELDS.iter().map(|field| field.name).collect::<Vec<_>>());
    }
}
