//! `{ from = 0.1, to = 0.5, step = 0.1 }`, in decimal, so that its third value is the 0.3 that a user would type.

use std::ops::Range;

use rust_decimal::Decimal;
use toml::de::DeTable;

use super::{Parsed, Source};
use crate::error::excerpt;
use crate::{MAX_POINTS, Note, Value, format_number};

impl Source<'_> {
    pub(super) fn range(&mut self, key: &str, table: &DeTable, span: Range<usize>) -> Parsed<Vec<Value>> {
        const FORM: &str = "a range looks like { from = 50, to = 200, step = 50 }";
        if let Some(odd) = table.keys().find(|part| !["from", "to", "step"].contains(&part.get_ref().as_ref())) {
            return Err(self.error(odd.span(), format!("unknown key `{}`; {FORM}", excerpt(odd.get_ref()))));
        }
        let part = |name: &str| table.get(name).map(|item| self.number(name, item)).transpose();
        let (Some(from), Some(to)) = (part("from")?, part("to")?) else {
            return Err(self.error(span, format!("the range of `{key}` needs `from` and `to`; {FORM}")));
        };
        let values = expand(from, to, part("step")?.unwrap_or(1.0))
            .map_err(|problem| self.error(span, format!("the range of `{key}` {problem}")))?;
        if let Some(last) = values.last().filter(|last| **last != to) {
            let (last, to) = (format_number(*last), format_number(to));
            self.notes
                .push(Note::warning(format!("the range of `{key}` ends at {last}, as its step passes over {to}")));
        }
        Ok(values.into_iter().map(Value::Number).collect())
    }
}

fn expand(from: f64, to: f64, step: f64) -> Result<Vec<f64>, String> {
    const DIGITS: &str = "needs more than 28 digits; list the values instead";
    if step == 0.0 {
        return Err("has a step of 0; use another".into());
    }
    if to != from && (to > from) != (step > 0.0) {
        return Err("steps away from `to`; swap `from` and `to`, or change the sign of `step`".into());
    }
    if (to - from) / step > MAX_POINTS as f64 {
        return Err(format!("has more than {MAX_POINTS} values, the limit on points; use a larger step"));
    }
    // A float prints as the shortest decimal that reads back as it, which is what was typed.
    let decimal = |number: f64| Decimal::from_str_exact(&number.to_string()).map_err(|_| DIGITS);
    let (from, to, step) = (decimal(from)?, decimal(to)?, decimal(step)?);
    let mut values = Vec::new();
    for index in 0..=MAX_POINTS {
        let value = step.checked_mul(index.into()).and_then(|offset| from.checked_add(offset)).ok_or(DIGITS)?;
        if if step.is_sign_positive() { value > to } else { value < to } {
            break;
        }
        values.push(crate::value::finite(&value.to_string()).ok_or(DIGITS)?);
    }
    Ok(values)
}
