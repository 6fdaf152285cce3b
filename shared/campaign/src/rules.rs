//! What every definition must satisfy, whether it comes from a file, a store or the network.

use std::collections::HashSet;

use cellfarm_radio::{MIN_LINK_SAMPLES, Scenario};

use crate::definition::MAX_NAME_BYTES;
use crate::error::excerpt;
use crate::point::Refusal;
use crate::{Definition, MAX_DROPS, MAX_POINTS, Note, Value, is_safe_name, keys};

const MAX_LINK_SAMPLES: u64 = 1_000_000_000;
const MAX_VARIANT_LETTERS: usize = 200;

/// A value's place in a campaign file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Top(String),
    /// In a variant, or else under `[scenario]`.
    Set(Option<usize>, String),
    Swept(String, usize),
}

impl Place {
    pub fn set(variant: Option<usize>, key: &str) -> Self {
        Self::Set(variant, key.into())
    }
}

/// A broken rule.
pub(crate) struct Fault {
    pub place: Option<Place>,
    pub message: String,
}

impl Refusal {
    pub fn at(self, place: Option<Place>) -> Fault {
        Fault { place, message: format!("`{}` {}", self.key, self.problem) }
    }
}

pub(crate) fn too_many_points(points: usize) -> String {
    format!("the campaign has at least {points} points, and the limit is {MAX_POINTS}; sweep fewer values, or split it")
}

fn require(holds: bool, key: &str, problem: impl FnOnce() -> String) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Refusal::new(key, problem()).at(Some(Place::Top(key.into())))) }
}

fn first_repeat<T: Eq + std::hash::Hash>(mut items: impl Iterator<Item = T>) -> Option<usize> {
    let mut seen = HashSet::new();
    items.position(|item| !seen.insert(item))
}

fn check_value(key: &str, value: &Value, place: impl FnOnce() -> Place) -> Result<(), Fault> {
    let taken = keys::apply(&mut Scenario::default(), key, value);
    taken.map_err(|advice| Refusal::of_value(&excerpt(key), value, &advice).at(Some(place())))
}

impl Definition {
    /// Checks all that can be checked without making the points.
    pub(crate) fn check(&self) -> Result<(), Fault> {
        self.check_top()?;
        if self.point_count() > MAX_POINTS {
            return Err(Fault { place: None, message: too_many_points(self.point_count()) });
        }
        for (variant, settings) in self.sections() {
            if let Some(at) = first_repeat(settings.iter().map(|(key, _)| key)) {
                return Err(Refusal::new(&excerpt(&settings[at].0), "is set twice".into()).at(None));
            }
            settings.iter().try_for_each(|(key, value)| check_value(key, value, || Place::set(variant, key)))?;
        }
        self.check_sweep()?;
        self.check_variants()?;
        match keys::GAINS.iter().find_map(|key| Some((key, self.first_place(key)?))) {
            Some((key, place)) if *key != "gains" => {
                Err(Refusal::new(key, "needs a gains file; add gains = \"FILE\", or delete it".into()).at(Some(place)))
            }
            _ => Ok(()),
        }
    }

    fn check_top(&self) -> Result<(), Fault> {
        require(is_safe_name(&self.name), "name", || {
            let name = excerpt(&self.name);
            format!(
                "is {name:?}; use 1 to {MAX_NAME_BYTES} letters, digits, spaces and . _ - + ( ) , \
                 starting with a letter or digit and not ending with a dot or space"
            )
        })?;
        let drops = self.drops;
        require((1..=MAX_DROPS).contains(&drops), "drops", || format!("is {drops}; use 1 to {MAX_DROPS}"))?;
        require(!self.schemes.is_empty(), "schemes", || "is empty; name at least one, such as \"max-ee\"".into())?;
        if let Some(at) = first_repeat(self.schemes.iter()) {
            require(false, "schemes", || format!("lists \"{}\" twice; keep one", self.schemes[at]))?;
        }
        if let Some(precision) = self.precision {
            require(precision > 0.0 && precision < 1.0, "precision", || {
                format!("is {}; use a fraction between 0 and 1, such as 0.01 for 1%", crate::format_number(precision))
            })?;
        }
        self.link_level_samples.map_or(Ok(()), |samples| {
            require((MIN_LINK_SAMPLES..=MAX_LINK_SAMPLES).contains(&samples), "link_level_samples", || {
                format!("is {samples}; use {MIN_LINK_SAMPLES} to {MAX_LINK_SAMPLES}, or leave it out")
            })
        })
    }

    fn check_sweep(&self) -> Result<(), Fault> {
        if let Some(at) = first_repeat(self.sweep.iter().map(|(key, _)| key)) {
            return Err(Refusal::new(&excerpt(&self.sweep[at].0), "is swept twice".into()).at(None));
        }
        for (key, values) in &self.sweep {
            let place = |at| Place::Swept(key.clone(), at);
            if values.is_empty() {
                return Err(Refusal::new(key, "is swept over no values; list at least one".into()).at(Some(place(0))));
            }
            values.iter().enumerate().try_for_each(|(at, value)| check_value(key, value, || place(at)))?;
            if let Some(at) = first_repeat(values.iter().map(Value::to_toml)) {
                let problem = format!("is swept over {} twice; keep one", excerpt(&values[at].to_toml()));
                return Err(Refusal::new(key, problem).at(Some(place(at))));
            }
        }
        Ok(())
    }

    fn check_variants(&self) -> Result<(), Fault> {
        let repeated = first_repeat(self.variants.iter().map(|(name, _)| name));
        for (index, (name, settings)) in self.variants.iter().enumerate() {
            let refuse = |key, problem| Err(Refusal::new(key, problem).at(Some(Place::set(Some(index), key))));
            if name.trim().is_empty() || name.chars().count() > MAX_VARIANT_LETTERS || name.contains('\0') {
                return refuse("name", format!("of a variant must be text of 1 to {MAX_VARIANT_LETTERS} characters"));
            }
            if repeated == Some(index) {
                return refuse("name", format!("is {name:?} for two variants; give each its own"));
            }
            if let Some((key, _)) = settings.iter().find(|(key, _)| self.is_swept(key)) {
                return refuse(key, format!("is both swept and set by variant {name:?}; delete one of the two"));
            }
        }
        Ok(())
    }

    /// Warns of values under `[scenario]` that no point uses.
    pub(crate) fn overridden(&self) -> impl Iterator<Item = Note> {
        let swept = self.scenario.iter().filter(|(key, _)| self.is_swept(key));
        swept.map(|(key, _)| Note::warning(format!("`{key}` is swept, so its value under [scenario] is not used")))
    }

    pub(crate) fn is_swept(&self, key: &str) -> bool {
        self.sweep.iter().any(|(swept, _)| swept == key)
    }

    fn sections(&self) -> impl Iterator<Item = (Option<usize>, &[(String, Value)])> {
        let variants = self.variants.iter().enumerate().map(|(index, (_, settings))| (Some(index), &settings[..]));
        [(None, &self.scenario[..])].into_iter().chain(variants)
    }

    fn first_place(&self, key: &str) -> Option<Place> {
        let section = self.sections().find(|(_, settings)| settings.iter().any(|(own, _)| own == key));
        let swept = || self.is_swept(key).then(|| Place::Swept(key.into(), 0));
        section.map(|(variant, _)| Place::set(variant, key)).or_else(swept)
    }
}
