//! The other units in which a key may be given, such as `max_power_dbm` for `max_power_w`.
//!
//! Values are converted on their decimal text. Multiplying by 1e-3 would round, and name another series than the
//! number that a user would have typed.

use rust_decimal::Decimal;

use crate::value::{Value, finite};

/// A unit that a key's name may end in.
#[derive(Debug, PartialEq)]
pub(crate) struct Unit {
    /// How the name of the scenario's own field ends.
    pub own_suffix: &'static str,
    pub suffix: &'static str,
    pub symbol: &'static str,
    scale: Scale,
}

#[derive(Debug, PartialEq)]
enum Scale {
    /// The unit is this power of ten times the field's own.
    PowerOfTen(i32),
    DecibelMilliwatts,
}

pub(super) const UNITS: &[Unit] = &[
    Unit { own_suffix: "_w", suffix: "_mw", symbol: "mW", scale: Scale::PowerOfTen(-3) },
    Unit { own_suffix: "_w", suffix: "_dbm", symbol: "dBm", scale: Scale::DecibelMilliwatts },
    Unit { own_suffix: "_hz", suffix: "_khz", symbol: "kHz", scale: Scale::PowerOfTen(3) },
    Unit { own_suffix: "_hz", suffix: "_mhz", symbol: "MHz", scale: Scale::PowerOfTen(6) },
    Unit { own_suffix: "_s", suffix: "_ms", symbol: "ms", scale: Scale::PowerOfTen(-3) },
    Unit { own_suffix: "_m", suffix: "_km", symbol: "km", scale: Scale::PowerOfTen(3) },
];

impl Unit {
    /// A number in this unit, in the field's own.
    pub fn to_own(&self, number: f64) -> f64 {
        match self.scale {
            Scale::PowerOfTen(exponent) => shift(number, exponent),
            Scale::DecibelMilliwatts => match bels_over_a_watt(number) {
                bels if bels.fract() == 0.0 => shift(1.0, bels as i32),
                bels => libm::exp10(bels),
            },
        }
    }

    /// The inverse of [`Self::to_own`], with the fewest digits that convert back. Zero watts have no value in dBm.
    pub fn of_own(&self, own: f64) -> Option<f64> {
        let number = match self.scale {
            Scale::PowerOfTen(exponent) => shift(own, -exponent),
            Scale::DecibelMilliwatts => 10.0 * libm::log10(own) + 30.0,
        };
        let mut rounded = (0..15).filter_map(|digits| finite(&format!("{number:.digits$e}")));
        rounded.find(|rounded| self.to_own(*rounded) == own).or(number.is_finite().then_some(number))
    }
}

/// Converts each number of a value, and fails if one of them does.
pub(super) fn convert(value: &Value, number: impl Fn(f64) -> Option<f64>) -> Option<Value> {
    match value {
        Value::Number(one) => number(*one).map(Value::Number),
        Value::List(each) => each.iter().copied().map(number).collect::<Option<_>>().map(Value::List),
        other => Some(other.clone()),
    }
}

/// Moves the decimal point. A float prints as the shortest decimal that reads back as it, which is what was typed.
fn shift(number: f64, exponent: i32) -> f64 {
    format!("{number}e{exponent}").parse().unwrap_or(number)
}

fn bels_over_a_watt(dbm: f64) -> f64 {
    let decimal = Decimal::from_str_exact(&dbm.to_string()).ok();
    let decibels = decimal.and_then(|dbm| finite(&dbm.checked_sub(30.into())?.to_string()));
    shift(decibels.unwrap_or(dbm - 30.0), -1)
}
