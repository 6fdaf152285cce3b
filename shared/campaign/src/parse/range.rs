//! `{ from = 0.1, to = 0.5, step = 0.1 }`, in decimal, so that its third value is the 0.3 that a user would type.
//! With `factor` in place of `step`, each value is that many times the last.

use std::ops::Range;

use rust_decimal::Decimal;
use toml::de::DeTable;

use super::{Parsed, Source};
use crate::error::{Note, excerpt};
use crate::limits::MAX_POINTS;
use crate::value::{Value, finite, format_number};

const DIGITS: &str = "needs more than 28 digits; list the values instead";

impl Source<'_> {
    pub(super) fn range(&mut self, key: &str, table: &DeTable, span: Range<usize>) -> Parsed<Vec<Value>> {
        const FORM: &str =
            "a range looks like { from = 50, to = 200, step = 50 } or { from = 0.001, to = 1, factor = 10 }";
        if let Some(odd) =
            table.keys().find(|part| !["from", "to", "step", "factor"].contains(&part.get_ref().as_ref()))
        {
            return Err(self.error(odd.span(), format!("unknown key `{}`; {FORM}", excerpt(odd.get_ref()))));
        }
        let part = |name: &str| table.get(name).map(|item| self.number(name, item)).transpose();
        let (Some(from), Some(to)) = (part("from")?, part("to")?) else {
            return Err(self.error(span, format!("the range of `{key}` needs `from` and `to`; {FORM}")));
        };
        let (values, by) = match (part("step")?, part("factor")?) {
            (step, None) => (by_steps(from, to, step.unwrap_or(1.0)), "step"),
            (None, Some(factor)) => (by_factors(from, to, factor), "factor"),
            _ => (Err("has both `step` and `factor`; keep one".into()), ""),
        };
        let values = values.map_err(|problem| self.error(span, format!("the range of `{key}` {problem}")))?;
        if let Some(last) = values.last().filter(|last| **last != to) {
            let (last, to) = (format_number(*last), format_number(to));
            self.notes
                .push(Note::warning(format!("the range of `{key}` ends at {last}, as its {by} passes over {to}")));
        }
        Ok(values.into_iter().map(Value::Number).collect())
    }
}

/// A float prints as the shortest decimal that reads back as it, which is what was typed.
fn decimal(number: f64) -> Result<Decimal, &'static str> {
    Decimal::from_str_exact(&number.to_string()).map_err(|_| DIGITS)
}

fn by_steps(from: f64, to: f64, step: f64) -> Result<Vec<f64>, String> {
    if step == 0.0 {
        return Err("has a step of 0; use another".into());
    }
    if to != from && (to > from) != (step > 0.0) {
        return Err("steps away from `to`; swap `from` and `to`, or change the sign of `step`".into());
    }
    if (to - from) / step > MAX_POINTS as f64 {
        return Err(format!("has more than {MAX_POINTS} values, the limit on points; use a larger step"));
    }
    let (from, to, step) = (decimal(from)?, decimal(to)?, decimal(step)?);
    let mut values = Vec::new();
    for index in 0..=MAX_POINTS {
        let value = step.checked_mul(index.into()).and_then(|offset| from.checked_add(offset)).ok_or(DIGITS)?;
        if if step.is_sign_positive() { value > to } else { value < to } {
            break;
        }
        values.push(finite(&value.to_string()).ok_or(DIGITS)?);
    }
    Ok(values)
}

fn by_factors(from: f64, to: f64, factor: f64) -> Result<Vec<f64>, String> {
    if factor <= 0.0 || factor == 1.0 {
        return Err(format!("has a factor of {}; use a positive one other than 1", format_number(factor)));
    }
    if from == 0.0 || to / from <= 0.0 {
        return Err("cannot reach or cross 0 by factors; give `from` and `to` one sign, or use `step`".into());
    }
    if to != from && (to / from > 1.0) != (factor > 1.0) {
        return Err("moves away from `to`; swap `from` and `to`, or invert `factor`".into());
    }
    // A factor such as 3.1622776601683795, the root of 10, ends within rounding of `to`, and is meant to reach it.
    let steps = (libm::log(to.abs()) - libm::log(from.abs())) / libm::log(factor) + 1e-9;
    if steps >= MAX_POINTS as f64 {
        return Err(format!("has more than {MAX_POINTS} values, the limit on points; use a factor further from 1"));
    }
    // The digits are kept between 1 and 10, apart from the exponent, so that the smallest values have all 28.
    let scientific = |number: f64| {
        let text = format!("{number:e}");
        let (digits, exponent) = text.split_once('e')?;
        Some((Decimal::from_str_exact(digits).ok()?, exponent.parse::<i32>().ok()?))
    };
    let ((mut digits, mut exponent), factor) = scientific(from).zip(scientific(factor)).ok_or(DIGITS)?;
    let mut values = Vec::new();
    for _ in 0..=steps as usize {
        let value = finite(&format!("{digits}e{exponent}")).ok_or(DIGITS)?;
        values.push(if (value / to - 1.0).abs() < 1e-12 { to } else { value });
        (digits, exponent) = (digits.checked_mul(factor.0).ok_or(DIGITS)?, exponent + factor.1);
        if digits.abs() >= Decimal::TEN {
            (digits, exponent) = (digits / Decimal::TEN, exponent + 1);
        }
    }
    Ok(values)
}
