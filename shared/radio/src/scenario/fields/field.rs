//! A row of the table of keys.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use super::setting::Setting;
use super::value::{Expected, Value};
use crate::scenario::Scenario;

pub(super) static DEFAULTS: LazyLock<Scenario> = LazyLock::new(Scenario::default);

/// When results depend on a field, given the scenario and whether the scheme or the clusters let APs sleep.
pub(super) struct Condition {
    pub holds: fn(&Scenario, bool) -> bool,
    /// Worded to follow "has no effect".
    pub otherwise: &'static str,
}

/// A field of [`Scenario`] that is a key of campaign files.
#[derive(Debug)]
#[non_exhaustive]
pub struct Field {
    /// The key, which is the field's own name. One that ends in `_w`, `_hz`, `_s` or `_m` also takes other units.
    pub name: &'static str,
    /// What a plot calls it.
    pub words: &'static str,
    /// What it means, in a line.
    pub about: &'static str,
    /// The unit in which a plot shows it, or nothing.
    pub plot_unit: &'static str,
    /// The paper's symbols and other names that users try, as lower-case letters and digits.
    pub aliases: &'static [&'static str],
    /// The values of real networks. One outside is probably in another unit.
    pub usual: Option<RangeInclusive<f64>>,
    /// Whether it takes a list with a number for each user.
    pub is_per_user: bool,
    pub(super) limits: RangeInclusive<f64>,
    pub(super) condition: Option<&'static Condition>,
    pub(super) access: Access,
}

impl std::fmt::Debug for Condition {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.otherwise)
    }
}

#[derive(Debug)]
pub(super) struct Access {
    pub get: fn(&Scenario) -> Value,
    pub set: fn(&mut Scenario, &Value) -> Result<(), Expected>,
    pub is_default: fn(&Scenario) -> bool,
    pub reset: fn(&mut Scenario),
    pub check: fn(&Scenario, &RangeInclusive<f64>) -> Option<String>,
}

/// Starts the row of a field, which has no limits, unit or condition yet.
macro_rules! field {
    ($name:ident, $words:literal, $about:literal) => {
        Field::new(
            stringify!($name),
            $words,
            $about,
            |scenario| &scenario.$name,
            Access {
                get: |scenario| scenario.$name.to_value(),
                set: |scenario, value| Setting::from_value(value).map(|taken| scenario.$name = taken),
                is_default: |scenario| scenario.$name == DEFAULTS.$name,
                reset: |scenario| scenario.$name.clone_from(&DEFAULTS.$name),
                check: |scenario, limits| beyond(&scenario.$name, limits, scenario.users),
            },
        )
    };
}

pub(super) use field;

/// What is wrong with a value, worded to follow its key.
pub(super) fn beyond<T: Setting>(value: &T, limits: &RangeInclusive<f64>, users: usize) -> Option<String> {
    if let Some(listed) = value.listed().filter(|listed| *listed != users) {
        return Some(format!("lists {listed} values for {users} users; give one for each user"));
    }
    let wrong = value.find_number(|number| !limits.contains(&number))?;
    let is_short = |number: f64| T::IS_WHOLE || number == 0.0 || (1e-3..1e6).contains(&number.abs());
    let [wrong, least, most] = [wrong, *limits.start(), *limits.end()]
        .map(|number| if is_short(number) { format!("{number}") } else { format!("{number:e}") });
    Some(format!("is {wrong}; use a {}number from {least} to {most}", if T::IS_WHOLE { "whole " } else { "" }))
}

impl Field {
    pub(super) const fn new<T: Setting>(
        name: &'static str,
        words: &'static str,
        about: &'static str,
        _of_type: fn(&Scenario) -> &T,
        access: Access,
    ) -> Self {
        let (limits, is_per_user) = (f64::MIN..=f64::MAX, T::IS_PER_USER);
        Self {
            name,
            words,
            about,
            plot_unit: "",
            aliases: &[],
            usual: None,
            is_per_user,
            limits,
            condition: None,
            access,
        }
    }

    /// Refuses numbers outside this range.
    pub(super) const fn limits(self, limits: RangeInclusive<f64>) -> Self {
        Self { limits, ..self }
    }

    pub(super) const fn usual(self, usual: RangeInclusive<f64>) -> Self {
        Self { usual: Some(usual), ..self }
    }

    pub(super) const fn plot_unit(self, plot_unit: &'static str) -> Self {
        Self { plot_unit, ..self }
    }

    pub(super) const fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// Makes the field a part of a series' key only where `condition` holds.
    pub(super) const fn only(self, condition: &'static Condition) -> Self {
        Self { condition: Some(condition), ..self }
    }

    /// Its value in a scenario.
    pub fn get(&self, scenario: &Scenario) -> Value {
        (self.access.get)(scenario)
    }

    /// Sets it, if `value` is of the kind that it takes. [`Scenario::validate`] checks its limits.
    pub fn set(&self, scenario: &mut Scenario, value: &Value) -> Result<(), Expected> {
        (self.access.set)(scenario, value)
    }

    /// Whether it has its default in a scenario.
    pub fn is_default(&self, scenario: &Scenario) -> bool {
        (self.access.is_default)(scenario)
    }

    /// Gives it its default.
    pub fn reset(&self, scenario: &mut Scenario) {
        (self.access.reset)(scenario);
    }

    /// Why no result depends on it, worded to follow "has no effect". It is `None` if results may.
    ///
    /// `varies_deployment` is what `Scenario::varies_deployment` says of the scheme.
    pub fn why_unused(&self, scenario: &Scenario, varies_deployment: bool) -> Option<&'static str> {
        self.condition.filter(|only| !(only.holds)(scenario, varies_deployment)).map(|only| only.otherwise)
    }

    /// What is wrong with its value in a scenario, worded to follow its key.
    pub(in crate::scenario) fn problem(&self, scenario: &Scenario) -> Option<String> {
        (self.access.check)(scenario, &self.limits)
    }
}
