//! From the keys that are set at one point to its scenario.

use std::sync::Arc;

use cellfarm_radio::{Bits, Distortion, Gains, Scenario, ScenarioError};

use crate::definition::{Definition, Place, Refusal};
use crate::error::excerpt;
use crate::gains::GainsId;
use crate::inputs::{Placed, Stack};
use crate::keys::{self, Extra};
use crate::value::{Settings, Value};

/// The gains that some `gains*` keys read.
#[derive(Clone, Debug)]
pub(crate) struct Networks {
    pub id: GainsId,
    /// For a stack, zeros in the shape of one network.
    pub gains: Arc<Gains>,
    pub stack: Option<Arc<Stack>>,
}

/// The keys that are set at one point: those under `[scenario]`, those of its variant, and the swept ones.
pub(crate) struct Layers<'a> {
    definition: &'a Definition,
    variant: Option<usize>,
    /// For each swept key, which of its values.
    steps: Vec<usize>,
}

impl<'a> Layers<'a> {
    /// `axes` are those of the definition.
    pub fn new(definition: &'a Definition, axes: &[Vec<usize>], index: usize) -> Self {
        let mut rest = index;
        let mut steps = vec![0; definition.sweep.len()];
        for axis in axes.iter().rev() {
            let length = definition.sweep[axis[0]].1.len();
            axis.iter().for_each(|key| steps[*key] = rest % length);
            rest /= length;
        }
        Self { definition, variant: (!definition.variants.is_empty()).then_some(rest), steps }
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

    /// The value of a key that has no other unit.
    pub fn get(&self, key: &str) -> Option<&'a Value> {
        self.settings().rev().find(|(name, _)| *name == key).map(|(_, value)| value)
    }

    /// The name and value under which `key` is set here, in whatever unit.
    pub fn in_any_unit(&self, key: &str) -> Option<(&'a str, &'a Value)> {
        let own = keys::own_name(key);
        self.settings().rev().find(|(name, _)| keys::own_name(name) == own)
    }

    /// Those of `keys` that are set, in their order. It is `None` unless one of them names a file.
    pub fn file_settings(&self, keys: &[Extra]) -> Option<Settings> {
        keys.iter().filter(|key| key.takes == keys::Takes::File).find_map(|key| self.get(key.name))?;
        Some(keys.iter().filter_map(|key| Some((key.name.to_owned(), self.get(key.name)?.clone()))).collect())
    }

    /// Such as `variant = wide, bits = 3`. Empty if the campaign has a single plain point.
    pub fn label(&self) -> String {
        let variant = self.variant_name().map(|name| format!("variant = {name}"));
        let swept = self.swept().map(|(key, value)| format!("{key} = {}", excerpt(&value.to_string())));
        variant.into_iter().chain(swept).collect::<Vec<_>>().join(", ")
    }

    /// Where the value that `key` has here was written.
    pub fn place(&self, key: &str) -> Option<Place> {
        let (key, _) = self.in_any_unit(key)?;
        if let Some(at) = self.definition.swept_at(key) {
            return Some(Place::Swept(key.into(), self.steps[at]));
        }
        let in_variant = self.variant.filter(|at| self.definition.variants[*at].1.iter().any(|(own, _)| own == key));
        Some(Place::set(in_variant, key))
    }

    /// The scenario, which [`Self::check`] has yet to accept.
    pub fn scenario(&self, networks: Option<&Networks>, placed: Option<&Placed>) -> Result<Scenario, Refusal> {
        let mut scenario = Scenario::default();
        if let Some(Placed { aps, users, .. }) = placed {
            scenario.aps = aps.as_ref().map_or(scenario.aps, |aps| aps.points().len());
            scenario.users = users.as_ref().map_or(scenario.users, |users| users.points().len());
            (scenario.ap_positions, scenario.user_positions) = (aps.clone(), users.clone());
            scenario.wrap_around = false;
        }
        if let Some(Networks { gains, .. }) = networks {
            (scenario.aps, scenario.users, scenario.gains) = (gains.aps(), gains.users(), Some(gains.clone()));
        }
        for (key, value) in self.settings() {
            let taken = keys::find(key).map_or(Ok(()), |known| known.apply(&mut scenario, value));
            taken.map_err(|advice| Refusal::of_value(key, value, &advice))?;
        }
        if self.get("pilot_length").and_then(Value::as_text).is_some() {
            scenario.pilot_length = scenario.users;
        }
        if let Some(total) = self.get("total_antennas").and_then(Value::as_number) {
            self.split_antennas(&mut scenario, total as usize)?;
        }
        if !scenario.has_published_distortion() {
            let is_asked = self.get("distortion").is_some() && scenario.distortion == Distortion::Published;
            if is_asked && scenario.bits != Bits::Unquantized {
                let problem = "is \"published\", which is defined only for the receiver \"mr\" with uncorrelated \
                               fading; set distortion = \"exact-variance\"";
                return Err(Refusal::new("distortion", problem.into()));
            }
            scenario.distortion = Distortion::ExactVariance;
        }
        Ok(scenario)
    }

    /// Checks the scenario, and that each scheme of the campaign is defined in it.
    pub fn check(&self, scenario: &Scenario) -> Result<(), Refusal> {
        let link_level = self.definition.link_level_samples.is_some();
        let supported = || self.definition.schemes.iter().try_for_each(|scheme| scenario.supports(*scheme, link_level));
        scenario.validate().and_then(|()| supported()).map_err(|error| self.blame(scenario, error))
    }

    /// Turns a fault of a field into one of the key that set it.
    fn blame(&self, scenario: &Scenario, ScenarioError { key, problem, .. }: ScenarioError) -> Refusal {
        let sets = |setter: &str, fix: &str| Refusal::new(setter, format!("sets `{key}`, which {problem}{fix}"));
        let pick_users = ": set `users` to pick that many in each drop";
        match (key, self.in_any_unit(key)) {
            (_, Some((name, value))) => {
                let units = keys::find(name).map(|known| known.other_units(value)).unwrap_or_default();
                let given = excerpt(&value.to_string());
                let converted = if name == key { String::new() } else { format!("is {given}, so `{key}` ") };
                Refusal::new(name, format!("{converted}{problem}{units}"))
            }
            ("aps", _) if scenario.gains.is_some() => {
                sets("gains", ": if the file has a row for each user, set gains_rows = \"users\"")
            }
            ("users", _) if scenario.gains.is_some() => sets("gains", &format!("{pick_users}, or check `gains_rows`")),
            ("aps", _) if scenario.ap_positions.is_some() => sets("ap_positions", ""),
            ("users", _) if scenario.user_positions.is_some() => sets("user_positions", pick_users),
            ("aps", _) => sets("total_antennas", ""),
            _ => Refusal::new(key, problem),
        }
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
            Some(split) if split != aps && (scenario.gains.is_some() || scenario.ap_positions.is_some()) => {
                let file = if scenario.gains.is_some() { "gains" } else { "positions" };
                refuse(format!("but the {file} have {aps} APs and `antennas` is {antennas}; leave it out"))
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
