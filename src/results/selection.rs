//! Picks some of a campaign's rows by conditions such as `bits=2`.

use cellfarm_analysis::{advise_key, key_names};
use cellfarm_campaign::results::{Row, RowStatus};
use cellfarm_campaign::{Campaign, Value, nearest};

use crate::error::Error;

const LISTED_VALUES: usize = 20;

/// Pairs of a key and a value as typed.
pub(super) struct Filter<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Filter<'a> {
    /// Refuses a condition that no row could meet, since that is nearly always a slip.
    pub fn new(campaign: &Campaign, conditions: &'a [String]) -> Result<Self, Error> {
        let parse = |condition: &'a String| {
            let refuse = |problem: String| Error::Condition { condition: condition.clone(), problem };
            let (key, text) = condition.split_once('=').ok_or_else(|| refuse("write it as KEY=VALUE".into()))?;
            let key = key.trim();
            let values = values_of(campaign, key);
            if values.is_empty() {
                let keys = [key_names(campaign), vec!["status"]].concat();
                return Err(refuse(format!("the campaign has no key {key:?}; {}", advise_key(key, &keys))));
            }
            if values.iter().any(|value| value.matches(text)) {
                return Ok((key, text));
            }
            let mut names: Vec<_> = values.iter().map(Value::to_string).collect();
            names.dedup();
            let near = nearest(text, values.iter().filter_map(Value::as_text));
            Err(refuse(match near {
                Some(near) => format!("no row has that {key}; did you mean {near:?}?"),
                None if names.len() > LISTED_VALUES => {
                    format!("no row has that {key}; it takes {}, …", names[..LISTED_VALUES].join(", "))
                }
                None => format!("no row has that {key}; it takes {}", names.join(", ")),
            }))
        };
        conditions.iter().map(parse).collect::<Result<_, _>>().map(Self)
    }

    fn allows(&self, key: &str, value: impl FnOnce() -> Option<Value>) -> bool {
        let mut allowed = self.0.iter().filter(|(own, _)| *own == key).peekable();
        allowed.peek().is_none() || value().is_some_and(|value| allowed.any(|(_, text)| value.matches(text)))
    }

    /// Whether it allows the scheme and status of a row.
    pub fn keeps(&self, row: &Row) -> bool {
        let allows = |key, name: &str| self.allows(key, || Some(Value::Text(name.into())));
        allows("scheme", row.scheme.name()) && allows("status", row.status.name())
    }

    /// The points that it allows.
    pub fn points(&self, campaign: &Campaign) -> Vec<usize> {
        let keys: Vec<_> =
            self.0.iter().map(|(key, _)| *key).filter(|key| !["scheme", "status"].contains(key)).collect();
        let meets = |index: &usize| keys.iter().all(|key| self.allows(key, || value_at(campaign, *index, key)));
        (0..campaign.point_count()).filter(meets).collect()
    }
}

/// A swept key has the value that its column shows, and any other the one that it resolves to.
fn value_at(campaign: &Campaign, index: usize, key: &str) -> Option<Value> {
    let point = campaign.point(index);
    match campaign.swept_keys().iter().position(|swept| *swept == key) {
        Some(column) => point.values.get(column).cloned(),
        None if key == "variant" => point.variant.map(Value::Text),
        None => campaign.setting(&point, key),
    }
}

fn values_of(campaign: &Campaign, key: &str) -> Vec<Value> {
    let texts = |names: Vec<&str>| names.into_iter().map(|name| Value::Text(name.into())).collect();
    match (key, campaign.sweep().iter().find(|(swept, _)| swept == key)) {
        (_, Some((_, values))) => values.clone(),
        ("variant", _) => texts(campaign.variant_names()),
        ("scheme", _) => texts(campaign.schemes().iter().map(|scheme| scheme.name()).collect()),
        ("status", _) => {
            texts([RowStatus::Done, RowStatus::Partial, RowStatus::OverCapacity].map(RowStatus::name).into())
        }
        _ => (0..campaign.point_count()).filter_map(|index| value_at(campaign, index, key)).collect(),
    }
}
