//! How each type of field is read from a [`Value`], written as one, and held to its limits.

use super::value::{Expected, Value};
use crate::math::named::{Named, UnknownName};
use crate::scenario::{Bits, Distortion, Floors, MAX_BITS, PerUser, Pilots};

type Taken<T> = Result<T, Expected>;

pub(in crate::scenario) trait Setting: Sized {
    /// Whether it takes a list with a number for each user.
    const IS_PER_USER: bool = false;
    /// Whether its numbers are whole.
    const IS_WHOLE: bool = false;

    fn from_value(value: &Value) -> Taken<Self>;

    fn to_value(&self) -> Value;

    /// The first of its numbers for which `is_wrong` holds.
    fn find_number(&self, _is_wrong: impl Fn(f64) -> bool) -> Option<f64> {
        None
    }

    /// How many values it lists, if it has one for each user.
    fn listed(&self) -> Option<usize> {
        None
    }
}

fn one_of(choices: &'static [&'static str], otherwise: &str) -> Expected {
    Expected { choices, advice: otherwise.into() }
}

fn named<T: Named>(value: &Value, otherwise: &str) -> Taken<T> {
    value.to_string().parse().map_err(|unknown: UnknownName| one_of(unknown.choices, otherwise))
}

/// Any enum whose variants users choose by name.
impl<T: Named> Setting for T {
    fn from_value(value: &Value) -> Taken<Self> {
        named(value, "")
    }

    fn to_value(&self) -> Value {
        Value::Text(self.to_string())
    }
}

impl Setting for f64 {
    fn from_value(value: &Value) -> Taken<Self> {
        value.to_number()
    }

    fn to_value(&self) -> Value {
        Value::Number(*self)
    }

    fn find_number(&self, is_wrong: impl Fn(f64) -> bool) -> Option<f64> {
        is_wrong(*self).then_some(*self)
    }
}

impl Setting for usize {
    const IS_WHOLE: bool = true;

    fn from_value(value: &Value) -> Taken<Self> {
        value.to_count()
    }

    fn to_value(&self) -> Value {
        Value::Number(*self as f64)
    }

    fn find_number(&self, is_wrong: impl Fn(f64) -> bool) -> Option<f64> {
        (*self as f64).find_number(is_wrong)
    }
}

impl Setting for bool {
    fn from_value(value: &Value) -> Taken<Self> {
        value.to_flag()
    }

    fn to_value(&self) -> Value {
        Value::Bool(*self)
    }
}

impl Setting for Bits {
    const IS_WHOLE: bool = true;

    fn from_value(value: &Value) -> Taken<Self> {
        match (value, value.to_count()) {
            (_, Ok(bits)) if (1..=MAX_BITS.into()).contains(&bits) => Ok(Self::Fixed(bits as u8)),
            (Value::List(_), Err(expected)) => Err(expected),
            _ if value.as_text() == Some("best") => Ok(Self::Best),
            _ if value.as_text() == Some("unquantized") => Ok(Self::Unquantized),
            _ => Err(one_of(&["best", "unquantized"], &format!("a whole number from 1 to {MAX_BITS}"))),
        }
    }

    fn to_value(&self) -> Value {
        match self {
            Self::Best => Value::Text("best".into()),
            Self::Unquantized => Value::Text("unquantized".into()),
            Self::Fixed(bits) => Value::Number((*bits).into()),
        }
    }

    fn find_number(&self, is_wrong: impl Fn(f64) -> bool) -> Option<f64> {
        if let Self::Fixed(bits) = self { f64::from(*bits).find_number(is_wrong) } else { None }
    }
}

impl Setting for Pilots {
    const IS_PER_USER: bool = true;

    fn from_value(value: &Value) -> Taken<Self> {
        let Value::List(pilots) = value else { return named(value, "a list with each user's pilot").map(Self::Rule) };
        let pilots: Taken<_> = pilots.iter().map(|pilot| Value::Number(*pilot).to_count()).collect();
        pilots.map(Self::Listed).map_err(|_| "number the pilots 0, 1, 2 and so on".into())
    }

    fn to_value(&self) -> Value {
        match self {
            Self::Rule(rule) => rule.to_value(),
            Self::Listed(pilots) => Value::List(pilots.iter().map(|pilot| *pilot as f64).collect()),
        }
    }

    fn listed(&self) -> Option<usize> {
        if let Self::Listed(pilots) = self { Some(pilots.len()) } else { None }
    }
}

impl Setting for PerUser {
    const IS_PER_USER: bool = true;

    fn from_value(value: &Value) -> Taken<Self> {
        if let Value::List(values) = value { Ok(Self::Each(values.clone())) } else { value.to_number().map(Self::All) }
    }

    fn to_value(&self) -> Value {
        match self {
            Self::All(value) => Value::Number(*value),
            Self::Each(values) => Value::List(values.clone()),
        }
    }

    fn find_number(&self, is_wrong: impl Fn(f64) -> bool) -> Option<f64> {
        match self {
            Self::All(value) => value.find_number(is_wrong),
            Self::Each(values) => values.iter().copied().find(|value| is_wrong(*value)),
        }
    }

    fn listed(&self) -> Option<usize> {
        if let Self::Each(values) = self { Some(values.len()) } else { None }
    }
}

impl Setting for Floors {
    const IS_PER_USER: bool = true;

    fn from_value(value: &Value) -> Taken<Self> {
        match value.as_text() {
            Some("equal-power") => Ok(Self::EqualPower),
            Some(_) => Err(one_of(&["equal-power"], "a number, or a list with one for each user")),
            None => PerUser::from_value(value).map(Self::Fixed),
        }
    }

    fn to_value(&self) -> Value {
        match self {
            Self::EqualPower => Value::Text("equal-power".into()),
            Self::Fixed(floors) => floors.to_value(),
        }
    }

    fn find_number(&self, is_wrong: impl Fn(f64) -> bool) -> Option<f64> {
        if let Self::Fixed(floors) = self { floors.find_number(is_wrong) } else { None }
    }

    fn listed(&self) -> Option<usize> {
        if let Self::Fixed(floors) = self { floors.listed() } else { None }
    }
}

impl Setting for Distortion {
    fn from_value(value: &Value) -> Taken<Self> {
        match value.as_text() {
            Some("published") => Ok(Self::Published),
            Some("exact-variance") => Ok(Self::ExactVariance),
            _ => Err(one_of(&["published", "exact-variance"], "")),
        }
    }

    fn to_value(&self) -> Value {
        Value::Text(if *self == Self::Published { "published" } else { "exact-variance" }.into())
    }
}
