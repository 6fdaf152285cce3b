//! What the author of a valid campaign should hear: how its files were read, and what looks like a mistake.

use std::sync::Arc;

use cellfarm_radio::fields::Field;
use cellfarm_radio::{Gains, Scheme};

use crate::definition::Definition;
use crate::error::{Note, excerpt};
use crate::gains::doubts;
use crate::keys::{self, Key};
use crate::point::{Point, why_unused};
use crate::suggest::nearest;
use crate::value::Value;

/// A sweep over how gains are read would otherwise repeat its notes without end. Facts and warnings each get as many.
const MAX_NOTES: usize = 20;

pub(crate) struct Review<'a> {
    /// `None` if only the files are reviewed.
    definition: Option<&'a Definition>,
    /// A key is unused if all of these ignore it.
    schemes: &'a [Scheme],
    notes: Vec<Note>,
    /// The given keys that no point so far has used, each with the reason at the first.
    unused: Vec<(&'static Key, &'static Field, &'static str)>,
}

impl<'a> Review<'a> {
    pub fn new(definition: &'a Definition, schemes: &'a [Scheme], notes: Vec<Note>) -> Self {
        let given = keys::all().filter(|key| definition.given().any(|(name, _)| name == key.name()));
        Self {
            definition: Some(definition),
            schemes,
            notes,
            unused: given.filter_map(|key| Some((key, key.field()?, ""))).collect(),
        }
    }

    /// Reviews the files that are read, and not the keys.
    pub fn of_files() -> Self {
        Self { definition: None, schemes: &[], notes: Vec::new(), unused: Vec::new() }
    }

    /// Takes in a point, with the notes on the files that it was the first to read and the first of their networks.
    pub fn visit(&mut self, point: &Point, notes: Vec<Note>, first_network: Option<Arc<Gains>>) {
        notes.into_iter().for_each(|note| self.add(note));
        if first_network.is_some() {
            let mut scenario = point.scenario.clone();
            scenario.gains = first_network;
            doubts(&scenario).into_iter().for_each(|doubt| self.add(Note::warning(doubt)));
        }
        let schemes = self.schemes;
        self.unused.retain_mut(|(_, field, reason)| {
            let mut reasons = schemes.iter().map(|scheme| why_unused(field, &point.scenario, *scheme));
            reasons.all(|why| why.inspect(|why| *reason = why).is_some())
        });
    }

    pub fn finish(mut self) -> Vec<Note> {
        let Some(definition) = self.definition else { return self.notes };
        let overridden = definition.scenario.iter().filter(|(key, _)| definition.swept_at(key).is_some());
        let overridden =
            overridden.map(|(key, _)| format!("`{key}` is swept, so its value under [scenario] is not used"));
        let unused = self.unused.iter().map(|(key, _, why)| format!("`{}` has no effect {why}", key.name()));
        let warnings: Vec<_> =
            overridden.chain(unused).chain(self.odd_units(definition)).chain(Self::idle_labels(definition)).collect();
        warnings.into_iter().for_each(|warning| self.add(Note::warning(warning)));
        self.notes
    }

    fn add(&mut self, note: Note) {
        let of_its_kind = self.notes.iter().filter(|known| known.is_warning == note.is_warning).count();
        if of_its_kind < MAX_NOTES && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// A sweep that reaches from usual values to odd ones does so on purpose, so all its values must be odd.
    fn odd_units(&self, definition: &Definition) -> impl Iterator<Item = String> {
        let set = definition.sections().flat_map(|(_, settings)| settings);
        let set = set.map(|(key, value)| (key, std::slice::from_ref(value)));
        let given = set.chain(definition.sweep.iter().map(|(key, values)| (key, &values[..])));
        let used = given.filter(|(name, _)| !self.unused.iter().any(|(key, ..)| key.name() == *name));
        used.filter_map(|(name, values)| {
            let key = keys::find(name)?;
            // Zero is the same in most units, and tells nothing.
            let mut telling = values.iter().filter(|value| **value != Value::Number(0.0));
            let are_all_odd = telling.clone().all(|value| key.is_usual(value) == Some(false));
            telling.find_map(|value| key.doubt(value)).filter(|_| are_all_odd)
        })
    }

    /// Labels for words that the campaign does not have. Any scheme may have one, as `schemes` often changes.
    fn idle_labels(definition: &Definition) -> Vec<String> {
        let variants = definition.variants.iter().map(|(name, _)| name.as_str());
        let mut names: Vec<&str> = keys::names().chain(Scheme::NAMES.iter().copied()).collect();
        names.extend(variants.chain(["scheme", "variant"]));
        let names = || names.iter().copied();
        let is_used = |label: &str| {
            let (key, word) = label.split_once('.').unwrap_or_default();
            names().any(|name| name == label || ["scheme", "variant"].contains(&key) && name == word)
                || keys::all().filter_map(Key::default).any(|value| value.as_text() == Some(label))
                || {
                    let (whole, part) = (Value::parse(label), Value::parse(word));
                    definition.given().any(|(own, value)| *value == whole || own == key && *value == part)
                }
        };
        let warning = |label: &String| {
            let texts = definition.given().filter_map(|(_, value)| value.as_text());
            let advice = nearest(label, names().chain(texts)).map(|near| format!("; did you mean `{near}`?"));
            let (label, advice) = (excerpt(label), advice.unwrap_or_default());
            format!("[labels] has `{label}`, which is no scheme, variant, key or value of this campaign{advice}")
        };
        definition
            .labels
            .iter()
            .map(|(label, _)| label)
            .filter(|label| !is_used(label))
            .take(MAX_NOTES)
            .map(warning)
            .collect()
    }
}
