//! One point of a sweep: from the keys that are set there to a scenario.

use std::sync::Arc;

use cellfarm_radio::{Gains, Scenario, Scheme};

use crate::definition::Settings;
use crate::error::excerpt;
use crate::{Definition, GainsId, SeriesKey, Value, keys};

/// One combination of a variant and the swept values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// Its place in the campaign: variants vary slowest, then the first swept key.
    pub index: usize,
    /// The name of its variant, if the campaign has any.
    pub variant: Option<String>,
    /// The value of each swept key.
    pub values: Vec<Value>,
    /// The network, which is valid.
    pub scenario: Scenario,
    /// Names `scenario.gains`.
    pub gains_id: Option<GainsId>,
    pub(crate) seed: u64,
    pub(crate) link_level_samples: Option<u64>,
}

impl Point {
    /// The key of the results of `scheme` here. Several points of a campaign may share one.
    pub fn series_key(&self, scheme: Scheme) -> SeriesKey {
        SeriesKey::new(self, scheme)
    }
}

/// A key whose value cannot be used.
pub(crate) struct Refusal {
    pub key: String,
    /// Worded to follow the key.
    pub problem: String,
}

impl Refusal {
    pub fn new(key: &str, problem: String) -> Self {
        Self { key: key.into(), problem }
    }

    pub fn of_value(key: &str, value: &Value, advice: &str) -> Self {
        Self::new(key, format!("is {}; {advice}", excerpt(&value.to_toml())))
    }
}

/// The keys that are set at one point.
pub(crate) struct Layers<'a> {
    definition: &'a Definition,
    pub index: usize,
    pub variant: Option<usize>,
    /// For each swept key, which of its values.
    pub steps: Vec<usize>,
}

impl<'a> Layers<'a> {
    pub fn new(definition: &'a Definition, index: usize) -> Self {
        let mut rest = index;
        let mut steps = vec![0; definition.sweep.len()];
        for (step, (_, values)) in steps.iter_mut().zip(&definition.sweep).rev() {
            (*step, rest) = (rest % values.len(), rest / values.len());
        }
        Self { definition, index, variant: (!definition.variants.is_empty()).then_some(rest), steps }
    }

    pub fn swept(&self) -> impl DoubleEndedIterator<Item = (&'a str, &'a Value)> {
        self.definition.sweep.iter().zip(&self.steps).map(|((key, values), step)| (key.as_str(), &values[*step]))
    }

    pub fn variant_name(&self) -> Option<&'a str> {
        self.variant.map(|variant| self.definition.variants[variant].0.as_str())
    }

    /// Later ones override earlier ones.
    fn settings(&self) -> impl DoubleEndedIterator<Item = (&'a str, &'a Value)> {
        let variant = self.variant.map_or(&[][..], |variant| &self.definition.variants[variant].1);
        self.definition.scenario.iter().chain(variant).map(|(key, value)| (key.as_str(), value)).chain(self.swept())
    }

    pub fn get(&self, key: &str) -> Option<&'a Value> {
        self.settings().rev().find(|(name, _)| *name == key).map(|(_, value)| value)
    }

    /// The `gains*` keys in a fixed order, if there is a gains file.
    pub fn gains_settings(&self) -> Option<Settings> {
        self.get("gains")?;
        Some(keys::GAINS.iter().filter_map(|key| Some((key.to_string(), self.get(key)?.clone()))).collect())
    }

    /// Such as `variant = wide, bits = 3`. Empty if the campaign has a single plain point.
    pub fn label(&self) -> String {
        let variant = self.variant_name().map(|name| format!("variant = {name}"));
        let swept = self.swept().map(|(key, value)| format!("{key} = {}", excerpt(&value.to_string())));
        variant.into_iter().chain(swept).collect::<Vec<_>>().join(", ")
    }

    pub fn resolve(&self, gains: Option<&(GainsId, Arc<Gains>)>) -> Result<Point, Refusal> {
        let mut scenario = Scenario::default();
        if let Some((_, gains)) = gains {
            (scenario.aps, scenario.users, scenario.gains) = (gains.aps(), gains.users(), Some(gains.clone()));
        }
        for (key, value) in self.settings() {
            keys::apply(&mut scenario, key, value).map_err(|advice| Refusal::of_value(key, value, &advice))?;
        }
        if self.get("pilot_length").and_then(Value::as_text).is_some() {
            scenario.pilot_length = scenario.users;
        }
        if let Some(total) = self.get("total_antennas").and_then(Value::as_number) {
            self.split_antennas(&mut scenario, total as usize)?;
        }
        scenario.validate().map_err(|error| match error.key {
            "aps" | "users" if gains.is_some() && self.get(error.key).is_none() => {
                let fix = match error.key {
                    "aps" => "if the file has a row for each user, set gains_rows = \"users\"",
                    _ => "set `users` to pick that many in each drop, or check `gains_rows`",
                };
                Refusal::new("gains", format!("sets `{}`, which {}: {fix}", error.key, error.problem))
            }
            "aps" if self.get("aps").is_none() => {
                Refusal::new("total_antennas", format!("sets `aps`, which {}", error.problem))
            }
            key => Refusal::new(key, error.problem),
        })?;
        Ok(Point {
            index: self.index,
            variant: self.variant_name().map(Into::into),
            values: self.swept().map(|(_, value)| value.clone()).collect(),
            scenario,
            gains_id: gains.map(|(id, _)| *id),
            seed: self.definition.seed,
            link_level_samples: self.definition.link_level_samples,
        })
    }

    fn split_antennas(&self, scenario: &mut Scenario, total: usize) -> Result<(), Refusal> {
        let (aps, antennas) = (scenario.aps, scenario.antennas);
        let refuse = |why: String| Err(Refusal::new("total_antennas", format!("is {total}, {why}")));
        match total.checked_div(antennas) {
            // The scenario's own check names the fault.
            None => Ok(()),
            Some(split) if split * antennas != total => {
                refuse(format!("which APs of {antennas} antennas cannot share; make `antennas` a divisor of it"))
            }
            Some(split) if split != aps && scenario.gains.is_some() => {
                refuse(format!("but the gains have {aps} APs and `antennas` is {antennas}; leave it out"))
            }
            Some(split) if split != aps && self.get("aps").is_some() => refuse(format!(
                "but `aps` × `antennas` is {aps} × {antennas}; leave out `aps`, which follows from the other two"
            )),
            Some(split) => {
                scenario.aps = split;
                Ok(())
            }
        }
    }
}
