//! Single values of a campaign file.

use cellfarm_radio::Scheme;
use rust_decimal::Decimal;
use toml::de::DeValue;

use super::{Item, Parsed, Source, one_or_many};
use crate::error::excerpt;
use crate::keys::{self, Key, Takes};
use crate::suggest::one_of;
use crate::value::{Value, finite};
use crate::words;

fn takes(key: &str) -> Option<Takes> {
    keys::find(key).and_then(Key::takes)
}

/// Whether `key` takes a list with a number for each user.
fn is_per_user(key: &str) -> bool {
    keys::find(key).and_then(Key::field).is_some_and(|field| field.is_per_user)
}

/// Whether `item` is a single value of a key that takes several words, though it looks like a sweep.
pub(super) fn is_one_list_of_words(key: &str, item: &Item) -> bool {
    let is_flat = |items: &[Item]| !items.iter().any(|item| item.get_ref().is_array() || item.get_ref().is_table());
    takes(key).is_some_and(Takes::is_words) && item.get_ref().as_array().is_none_or(|items| is_flat(items))
}

/// Whether `item` can only be meant as several values of `key`.
pub(super) fn is_several(key: &str, item: &Item) -> bool {
    match item.get_ref() {
        _ if is_one_list_of_words(key, item) => false,
        DeValue::Array(items) if is_per_user(key) => {
            items.iter().any(|item| item.get_ref().is_array() || item.get_ref().is_str())
        }
        other => other.is_array() || other.is_table(),
    }
}

impl Source<'_> {
    fn refuse<T>(&self, key: &str, item: &Item, advice: &str) -> Parsed<T> {
        let written = excerpt(self.text.get(item.span()).and_then(|text| text.lines().next()).unwrap_or(""));
        Err(self.error(item.span(), format!("`{key}` is {written}; {advice}")))
    }

    pub(super) fn string(&self, key: &str, item: &Item) -> Parsed<String> {
        item.get_ref().as_str().map_or_else(|| self.refuse(key, item, "use text in quotes"), |text| Ok(text.into()))
    }

    pub(super) fn number(&self, key: &str, item: &Item) -> Parsed<f64> {
        let number = match item.get_ref() {
            DeValue::Integer(whole) if whole.radix() == 10 => finite(whole.as_str()),
            DeValue::Integer(whole) => u64::from_str_radix(whole.as_str(), whole.radix()).ok().map(|n| n as f64),
            DeValue::Float(number) => finite(number.as_str()),
            DeValue::String(_) => return self.refuse(key, item, "use a plain number, without quotes or a unit"),
            _ => return self.refuse(key, item, "use a number"),
        };
        number.map_or_else(|| self.refuse(key, item, "use a finite number"), Ok)
    }

    /// Beyond 2⁵³ a float would round, so such a count is read from its digits.
    pub(super) fn count(&self, key: &str, item: &Item) -> Parsed<u64> {
        const EXACT: f64 = (1u64 << 53) as f64;
        let whole = item.get_ref().as_integer().and_then(|n| u64::from_str_radix(n.as_str(), n.radix()).ok());
        let exact = item.get_ref().as_float().and_then(|number| {
            let text = number.as_str();
            Decimal::from_scientific(text).or_else(|_| Decimal::from_str_exact(text)).ok()
        });
        match (whole, self.number(key, item)?) {
            (Some(count), _) => Ok(count),
            (_, number) if number.fract() != 0.0 => self.refuse(key, item, "use a whole number"),
            (_, number) if number < 0.0 => self.refuse(key, item, "it cannot be negative"),
            (_, number) if number <= EXACT => Ok(number as u64),
            _ if exact.is_some_and(|exact| !exact.is_integer()) => self.refuse(key, item, "use a whole number"),
            _ => match exact.and_then(|exact| u64::try_from(exact).ok()) {
                Some(count) => Ok(count),
                None => self.refuse(key, item, &format!("that is too large; use at most {}", u64::MAX)),
            },
        }
    }

    pub(super) fn schemes(&self, item: &Item) -> Parsed<Vec<Scheme>> {
        let scheme = |item: &Item| {
            let name = self.string("schemes", item)?;
            let unknown = || format!("unknown scheme {:?}; {}", excerpt(&name), one_of(&name, Scheme::NAMES, ""));
            name.parse().map_err(|_| self.error(item.span(), unknown()))
        };
        one_or_many(item).iter().map(scheme).collect()
    }

    fn strings(&self, key: &str, item: &Item) -> Parsed<Vec<String>> {
        one_or_many(item).iter().map(|item| self.string(key, item)).collect()
    }

    /// The name of a column, or the digits of its number.
    fn column(&self, key: &str, item: &Item) -> Parsed<String> {
        match item.get_ref() {
            DeValue::Integer(_) => Ok(self.count(key, item)?.to_string()),
            DeValue::String(name) => Ok(name.to_string()),
            _ => self.refuse(key, item, "name a column in quotes, or give its number"),
        }
    }

    /// The value of `together`: a list of keys, or a list of such lists.
    pub(super) fn groups(&self, item: &Item) -> Parsed<Vec<Vec<String>>> {
        match item.get_ref().as_array() {
            Some(items) if items.iter().all(|item| item.get_ref().is_array()) => {
                items.iter().map(|group| self.strings("together", group)).collect()
            }
            Some(items) if !items.iter().any(|item| item.get_ref().is_array()) => {
                Ok(vec![self.strings("together", item)?])
            }
            _ => self.refuse(
                "together",
                item,
                "list swept keys, such as [\"aps\", \"users\"], or give a list of such lists",
            ),
        }
    }

    /// The value of a scenario key.
    pub(super) fn value(&self, key: &str, item: &Item) -> Parsed<Value> {
        match (item.get_ref(), takes(key)) {
            (_, Some(Takes::Axes)) => Ok(words::from_list(&self.strings(key, item)?)),
            (_, Some(Takes::Words)) => {
                let columns = one_or_many(item).iter().map(|item| self.column(key, item));
                Ok(words::from_list(&columns.collect::<Parsed<Vec<_>>>()?))
            }
            (DeValue::Table(table), Some(Takes::Columns)) => {
                let pairs = table.iter().map(|(role, name)| Ok((role.get_ref().to_string(), self.column(key, name)?)));
                Ok(words::from_pairs(&pairs.collect::<Parsed<Vec<_>>>()?))
            }
            (_, Some(Takes::Columns)) => {
                self.refuse(key, item, "use a table such as { ap = \"tx\", user = \"rx\", gain = \"rss_db\" }")
            }
            (DeValue::String(text), _) => Ok(Value::Text(text.to_string())),
            (DeValue::Boolean(flag), _) => Ok(Value::Bool(*flag)),
            (DeValue::Array(items), _) if is_per_user(key) => {
                items.iter().map(|item| self.number(key, item)).collect::<Parsed<_>>().map(Value::List)
            }
            (DeValue::Array(items), Some(Takes::File)) if items.iter().any(|item| !item.get_ref().is_str()) => {
                self.refuse(key, item, "save these numbers in a file, and give its name in quotes")
            }
            (DeValue::Array(_), _) => {
                self.refuse(key, item, "it takes one value; to try several, list them under [sweep]")
            }
            (DeValue::Table(_), _) => self.refuse(key, item, "a range stands directly under [sweep]"),
            (DeValue::Float(word), Some(Takes::NumberOrWord)) if ["nan", "-inf"].contains(&word.as_str()) => {
                Ok(Value::Text(word.as_str().into()))
            }
            _ => self.number(key, item).map(Value::Number),
        }
    }
}
