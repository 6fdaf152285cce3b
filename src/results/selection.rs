//! The arguments with which a reading command picks a campaign and some of its rows.

use cellfarm_campaign::results::{Row, RowStatus};
use cellfarm_campaign::{Campaign, Value, nearest, nearest_key};

use super::Reader;
use super::table::key_names;
use crate::failure::Failure;
use crate::output;
use crate::session::Location;

const LISTED_VALUES: usize = 20;

#[derive(clap::Args)]
pub struct Selection {
    /// The campaign
    name: String,
    /// Keep the rows with this variant, scheme, status or value of a scenario key. Repeat a key to allow several values
    #[arg(long = "where", value_name = "KEY=VALUE")]
    conditions: Vec<String>,
    /// Read what an earlier release computed for the campaign, in place of the latest results
    #[arg(long, value_name = "HEX")]
    fingerprint: Option<String>,
    #[command(flatten)]
    location: Location,
}

impl Selection {
    /// Calls `read` with the rows that meet the conditions, and again if a coordinator on the store ends meanwhile.
    pub fn read<T>(&self, read: impl Fn(&Reader, &[Row]) -> Result<T, Failure>) -> Result<T, Failure> {
        Reader::read(&self.location, &self.name, |reader| {
            if let Some(fingerprint) = &self.fingerprint {
                reader.choose_fingerprint(fingerprint)?;
            }
            let campaign = reader.campaign();
            let filter = Filter::new(campaign, &self.conditions)?;
            let mut rows = reader.rows_at(&filter.points(campaign))?;
            let allows = |key, name: &str| filter.allows(key, || Some(Value::Text(name.into())));
            rows.retain(|row| allows("scheme", row.scheme.name()) && allows("status", row.status.name()));
            let partial = rows.iter().filter(|row| row.status == RowStatus::Partial).count();
            if partial > 0 {
                output::note(format!(
                    "{partial} of {} rows are partial: they cover the drops stored so far",
                    rows.len()
                ));
            }
            read(reader, &rows)
        })
    }
}

/// Pairs of a key and a value as typed.
struct Filter<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Filter<'a> {
    /// Refuses a condition that no row could meet, since that is nearly always a slip.
    fn new(campaign: &Campaign, conditions: &'a [String]) -> Result<Self, Failure> {
        let parse = |condition: &'a String| {
            let refuse = |why: String| Failure::bad_input(format!("--where {condition}: {why}"));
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

    fn points(&self, campaign: &Campaign) -> Vec<usize> {
        let keys: Vec<_> =
            self.0.iter().map(|(key, _)| *key).filter(|key| !["scheme", "status"].contains(key)).collect();
        let meets = |index: &usize| keys.iter().all(|key| self.allows(key, || value_at(campaign, *index, key)));
        (0..campaign.point_count()).filter(meets).collect()
    }
}

pub(super) fn advise_key(key: &str, keys: &[&str]) -> String {
    match nearest_key(key, keys.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("use one of {}", keys.join(", ")),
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
