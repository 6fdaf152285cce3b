//! The key under which results are stored.

use std::fmt::{self, Write};

use cellfarm_radio::{Bits, Scenario, Scheme};
use sha2::{Digest, Sha256};

use crate::{Point, Value, keys};

/// Names the drops of one scheme by all that their results depend on, and by nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub struct SeriesKey(pub [u8; 16]);

impl SeriesKey {
    pub(crate) fn new(point: &Point, scheme: Scheme) -> Self {
        let hash = Sha256::digest(canonical(point, scheme));
        Self(std::array::from_fn(|at| hash[at]))
    }
}

impl fmt::Display for SeriesKey {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(formatter, "{byte:02x}"))
    }
}

/// Sorted lines of `key=value`, with each number as the hexadecimal of its bits. Stores depend on this text.
///
/// A key at its default is left out, so a release that adds a key finds the results of earlier ones.
fn canonical(point: &Point, scheme: Scheme) -> String {
    let (scenario, defaults) = (&point.scenario, Scenario::default());
    let mut lines = vec![format!("scheme={scheme}\n"), format!("seed={}\n", point.seed)];
    lines.extend(point.link_level_samples.map(|samples| format!("link_level_samples={samples}\n")));
    lines.extend(point.gains_id.map(|id| format!("gains={id}\n")));
    for field in keys::FIELDS.iter().filter(|field| matters(field.name, scenario)) {
        let value = plainest(field.name, (field.get)(scenario), scenario);
        if value != (field.get)(&defaults) {
            lines.push(format!("{}={}\n", field.name, encode(&value)));
        }
    }
    lines.sort();
    lines.concat()
}

fn matters(key: &str, scenario: &Scenario) -> bool {
    match key {
        "backhaul_mbps" | "backhaul_power_w" | "coherence_s" => scenario.bits != Bits::Unquantized,
        _ => scenario.gains.is_none() || !keys::GEOMETRY.contains(&key),
    }
}

/// Replaces a list by the single value that says the same, if there is one.
fn plainest(key: &str, value: Value, scenario: &Scenario) -> Value {
    let Value::List(list) = &value else { return value };
    let in_turn = || list.iter().enumerate().all(|(user, pilot)| *pilot == (user % scenario.pilot_length) as f64);
    match key {
        "pilots" if in_turn() => Value::Text("round-robin".into()),
        "min_se" | "max_power_w" if list.iter().all(|each| *each == list[0]) => Value::Number(list[0]),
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
