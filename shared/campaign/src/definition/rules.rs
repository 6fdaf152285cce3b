//! What every definition must satisfy, whether it comes from a file, a store or the network.

use std::collections::HashSet;

use cellfarm_radio::{MIN_LINK_SAMPLES, Scenario};

use super::Definition;
use crate::error::excerpt;
use crate::keys::{self, GAINS, POSITIONS, own_name, written};
use crate::limits::{MAX_DROPS, MAX_POINTS};
use crate::name::{MAX_NAME_BYTES, is_safe_name};
use crate::suggest::nearest;
use crate::value::{Value, bracketed, format_number};

const MAX_LINK_SAMPLES: u64 = 1_000_000_000;
/// The most characters in the name of a variant, and in a label.
const MAX_LETTERS: usize = 200;
const MAX_LABELS: usize = 1000;

/// A value's place in a campaign file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Top(String),
    /// In a variant, or else under `[scenario]`.
    Set(Option<usize>, String),
    Swept(String, usize),
    Label(String),
}

impl Place {
    pub fn set(variant: Option<usize>, key: &str) -> Self {
        Self::Set(variant, key.into())
    }
}

/// A broken rule.
pub(crate) struct Breach {
    pub place: Option<Place>,
    pub message: String,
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
        Self::new(key, format!("is {}; {advice}", excerpt(&written(key, value))))
    }

    pub fn at(self, place: Option<Place>) -> Breach {
        Breach { place, message: format!("`{}` {}", self.key, self.problem) }
    }
}

pub(crate) fn too_many_points(points: usize) -> String {
    format!("the campaign has at least {points} points, and the limit is {MAX_POINTS}; sweep fewer values, or split it")
}

fn require(holds: bool, key: &str, problem: impl FnOnce() -> String) -> Result<(), Breach> {
    if holds { Ok(()) } else { Err(Refusal::new(key, problem()).at(Some(Place::Top(key.into())))) }
}

fn first_repeat<T: Eq + std::hash::Hash>(mut items: impl Iterator<Item = T>) -> Option<usize> {
    let mut seen = HashSet::new();
    items.position(|item| !seen.insert(item))
}

fn check_value(key: &str, value: &Value, place: impl FnOnce() -> Place) -> Result<(), Breach> {
    let known = keys::find(key).ok_or_else(|| "this release does not know that key".to_owned());
    let taken = known.and_then(|known| known.apply(&mut Scenario::default(), value));
    taken.map_err(|advice| Refusal::of_value(&excerpt(key), value, &advice).at(Some(place())))
}

/// Refuses a key that stands twice among `keys`, in one unit or in two.
fn check_once(keys: Vec<&str>, verb: &str, place: impl FnOnce(&str) -> Place) -> Result<(), Breach> {
    let Some(at) = first_repeat(keys.iter().map(|key| own_name(key))) else { return Ok(()) };
    let problem = match keys.iter().find(|key| own_name(key) == own_name(keys[at])) {
        Some(first) if *first != keys[at] => format!("is `{first}` in another unit, which is {verb} too; keep one"),
        _ => format!("is {verb} twice"),
    };
    Err(Refusal::new(&excerpt(keys[at]), problem).at(Some(place(keys[at]))))
}

impl Definition {
    /// Checks all that can be checked without making the points.
    pub(crate) fn check(&self) -> Result<(), Breach> {
        self.check_top()?;
        for (variant, settings) in self.sections() {
            check_once(settings.iter().map(|(key, _)| key.as_str()).collect(), "set", |key| Place::set(variant, key))?;
            settings.iter().try_for_each(|(key, value)| check_value(key, value, || Place::set(variant, key)))?;
        }
        self.check_sweep()?;
        self.check_variants()?;
        self.check_labels()?;
        for key in GAINS.iter().chain(POSITIONS) {
            let lacking = key.file_key().filter(|file| self.first_place(file).is_none());
            if let (Some(file), Some(place)) = (lacking, self.first_place(key.name)) {
                let kind = if file == "gains" { "gains" } else { "positions" };
                let problem = format!("needs a {kind} file; add {file} = \"FILE\", or delete it");
                return Err(Refusal::new(key.name, problem).at(Some(place)));
            }
        }
        Ok(())
    }

    fn check_top(&self) -> Result<(), Breach> {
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
                format!("is {}; use a fraction between 0 and 1, such as 0.01 for 1%", format_number(precision))
            })?;
        }
        self.link_level_samples.map_or(Ok(()), |samples| {
            require((MIN_LINK_SAMPLES..=MAX_LINK_SAMPLES).contains(&samples), "link_level_samples", || {
                format!("is {samples}; use {MIN_LINK_SAMPLES} to {MAX_LINK_SAMPLES}, or leave it out")
            })
        })
    }

    fn check_sweep(&self) -> Result<(), Breach> {
        let swept = self.sweep.iter().map(|(key, _)| key.as_str()).collect();
        check_once(swept, "swept", |key| Place::Swept(key.into(), 0))?;
        for (key, values) in &self.sweep {
            let place = |at| Place::Swept(key.clone(), at);
            if values.is_empty() {
                return Err(Refusal::new(key, "is swept over no values; list at least one".into()).at(Some(place(0))));
            }
            values.iter().enumerate().try_for_each(|(at, value)| check_value(key, value, || place(at)))?;
        }
        self.check_together()?;
        if self.point_count() > MAX_POINTS {
            return Err(Breach { place: None, message: too_many_points(self.point_count()) });
        }
        for axis in self.axes() {
            let (key, values) = &self.sweep[axis[0]];
            let step = |at: usize| {
                let mut values = axis.iter().map(|key| written(&self.sweep[*key].0, &self.sweep[*key].1[at]));
                if axis.len() > 1 { bracketed(values) } else { values.next().unwrap_or_default() }
            };
            if let Some(at) = first_repeat((0..values.len()).map(step)) {
                let with = if axis.len() > 1 { "and the keys that move with it are" } else { "is" };
                let problem = format!("{with} swept over {} twice; keep one", excerpt(&step(at)));
                return Err(Refusal::new(key, problem).at(Some(Place::Swept(key.clone(), at))));
            }
        }
        Ok(())
    }

    fn check_together(&self) -> Result<(), Breach> {
        let refuse = |problem: String| require(false, "together", || problem);
        let mut seen = HashSet::new();
        for group in &self.together {
            if group.len() < 2 {
                return refuse("needs at least two swept keys in each list, such as [\"aps\", \"users\"]".into());
            }
            let mut first = None;
            for key in group {
                let Some(at) = self.swept_at(key) else {
                    let advice = match nearest(key, self.sweep.iter().map(|(swept, _)| swept.as_str())) {
                        Some(near) => format!("did you mean `{near}`?"),
                        None => "list its values under [sweep]".into(),
                    };
                    return refuse(format!("names `{}`, which is not swept; {advice}", excerpt(key)));
                };
                if !seen.insert(at) {
                    return refuse(format!("names `{key}` twice; a key moves on one axis"));
                }
                let length = self.sweep[at].1.len();
                let (leader, steps) = *first.get_or_insert((key, length));
                if length != steps {
                    return refuse(format!(
                        "joins `{leader}`, which has {steps} values, and `{key}`, which has {length}; \
                         give them equally many"
                    ));
                }
            }
        }
        Ok(())
    }

    fn check_labels(&self) -> Result<(), Breach> {
        if let Some((name, _)) = self.labels.get(MAX_LABELS) {
            let message = format!("a campaign may have at most {MAX_LABELS} labels; delete some");
            return Err(Breach { place: Some(Place::Label(name.clone())), message });
        }
        let is_fit = |text: &str| {
            !text.trim().is_empty() && text.chars().count() <= MAX_LETTERS && !text.contains(char::is_control)
        };
        let Some((name, _)) = self.labels.iter().find(|(_, text)| !is_fit(text)) else { return Ok(()) };
        let problem = format!("needs a label of 1 to {MAX_LETTERS} characters, on one line");
        Err(Refusal::new(&excerpt(name), problem).at(Some(Place::Label(name.clone()))))
    }

    fn check_variants(&self) -> Result<(), Breach> {
        let repeated = first_repeat(self.variants.iter().map(|(name, _)| name));
        for (index, (name, settings)) in self.variants.iter().enumerate() {
            let refuse = |key, problem| Err(Refusal::new(key, problem).at(Some(Place::set(Some(index), key))));
            if name.trim().is_empty() || name.chars().count() > MAX_LETTERS || name.contains('\0') {
                return refuse("name", format!("of a variant must be text of 1 to {MAX_LETTERS} characters"));
            }
            if repeated == Some(index) {
                return refuse("name", format!("is {name:?} for two variants; give each its own"));
            }
            if let Some((key, _)) = settings.iter().find(|(key, _)| self.swept_at(key).is_some()) {
                return refuse(key, format!("is both swept and set by variant {name:?}; delete one of the two"));
            }
        }
        Ok(())
    }

    fn first_place(&self, key: &str) -> Option<Place> {
        let section = self.sections().find(|(_, settings)| settings.iter().any(|(own, _)| own == key));
        let swept = || self.swept_at(key).is_some().then(|| Place::Swept(key.into(), 0));
        section.map(|(variant, _)| Place::set(variant, key)).or_else(swept)
    }
}
