//! The key under which results are stored.

use std::fmt::{self, Write};

use cellfarm_radio::fields::FIELDS;
use cellfarm_radio::{Scenario, Scheme};
use sha2::{Digest, Sha256};

use crate::point::Point;
use crate::value::Value;

/// Names the drops of one scheme by all that their results depend on, and by nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub struct SeriesKey(pub [u8; 16]);

impl Point {
    /// The key of the results of `scheme` here. Several points of a campaign may share one.
    pub fn series_key(&self, scheme: Scheme) -> SeriesKey {
        let hash = Sha256::digest(canonical(self, scheme));
        SeriesKey(std::array::from_fn(|at| hash[at]))
    }
}

impl fmt::Display for SeriesKey {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(formatter, "{byte:02x}"))
    }
}

/// Sorted lines of `key=value`, with each number as the hexadecimal of its bits. Stores depend on this text.
///
/// A key at its default is left out, so a release that adds a key finds the results of earlier ones. The
/// fingerprint of a feature is a line of the series that need it, so a change to its numerics leaves the others valid.
fn canonical(point: &Point, scheme: Scheme) -> String {
    let scenario = &point.scenario;
    let mut lines = vec![format!("scheme={scheme}\n"), format!("seed={}\n", point.seed)];
    lines.extend(point.link_level_samples.map(|samples| format!("link_level_samples={samples}\n")));
    lines.extend(point.gains_id.map(|id| format!("gains={id}\n")));
    lines.extend(point.positions.aps.map(|id| format!("ap_positions={id}\n")));
    lines.extend(point.positions.users.map(|id| format!("user_positions={id}\n")));
    lines.extend(point.features(scheme).iter().map(|(name, print)| format!("feature.{name}={print:016x}\n")));
    for field in FIELDS.iter().filter(|field| point.counts(field, scheme)) {
        let value = plainest(field.name, field.get(scenario), scenario);
        if value != field.get(&Scenario::default()) {
            lines.push(format!("{}={}\n", field.name, encode(&value)));
        }
    }
    lines.sort();
    lines.concat()
}

/// Replaces a list by the single value that says the same, if there is one.
fn plainest(key: &str, value: Value, scenario: &Scenario) -> Value {
    let Value::List(list) = &value else { return value };
    let in_turn = || list.iter().enumerate().all(|(user, pilot)| *pilot == (user % scenario.pilot_length) as f64);
    match key {
        "pilots" if in_turn() => Value::Text("round-robin".into()),
        "pilots" => value,
        _ if list.iter().all(|each| *each == list[0]) => Value::Number(list[0]),
        _ => value,
    }
}

fn encode(value: &Value) -> String {
    let bits = |number: f64| (number + 0.0).to_bits();
    match value {
        Value::Number(number) => format!("{:016x}", bits(*number)),
        Value::List(list) => list.iter().fold(String::new(), |mut text, number| {
            let _ = write!(text, "{:016x},", bits(*number));
            text
        }),
        Value::Bool(_) | Value::Text(_) => value.to_string(),
    }
}
