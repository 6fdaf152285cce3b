//! Keys that are given beside a campaign file, as typed on a command line, and take the place of its own.

use toml::de::DeValue;

use super::values::is_several;
use super::{Item, Parsed, Source, TOP_KEYS};
use crate::definition::{Definition, Place};
use crate::error::{CampaignError, excerpt};
use crate::keys::{self, Key, Takes, nearest_key, own_name};
use crate::value::{Value, bracketed, quoted};

impl Source<'_> {
    /// Sets a key of the campaign or of the scenario at every point. An empty value takes the key out of the file.
    ///
    /// A list or a range sweeps the key. A list of numbers for a key that takes one for each user does so only if
    /// the file sweeps that key, or if the key is written `sweep.KEY`.
    pub fn override_key(&mut self, definition: &mut Definition, written: &str, typed: &str) -> Parsed<()> {
        let (written, typed) = (written.trim(), typed.trim());
        let must_sweep = written.starts_with("sweep.");
        let key = ["sweep.", "scenario."].iter().find_map(|section| written.strip_prefix(section)).unwrap_or(written);
        let refuse = |problem: &dyn std::fmt::Display| {
            CampaignError::new(format!("cannot set {}={}: {problem}", excerpt(written), excerpt(typed)))
        };
        if !TOP_KEYS.contains(&key) && keys::find(key).is_none() {
            return Err(match nearest_key(key, TOP_KEYS.iter().copied().chain(keys::names())) {
                Some(near) => refuse(&format!("unknown key `{}`; did you mean `{near}`?", excerpt(key))),
                None => refuse(&keys::unknown(key)),
            });
        }
        // A fault of the new value must not point at the line of the old one.
        self.spans.retain(|place, _| match place {
            Place::Top(own) | Place::Swept(own, _) | Place::Set(None, own) => own_name(own) != own_name(key),
            _ => true,
        });
        self.has_drops = if key == "drops" { !typed.is_empty() } else { self.has_drops };
        if typed.is_empty() {
            unset(definition, key);
            return Ok(());
        }
        let text = as_toml(key, typed);
        let item = DeValue::parse(&text).map_err(|error| refuse(&error.message()))?;
        let mut source = Source::new(None, &text);
        let set = match TOP_KEYS.contains(&key) {
            true => source.top(key, &item, definition),
            false => source.set_scenario_key(definition, key, &item, must_sweep),
        };
        self.notes.append(&mut source.notes);
        set.map_err(|error| refuse(&error))
    }

    fn set_scenario_key(
        &mut self,
        definition: &mut Definition,
        key: &str,
        item: &Item,
        must_sweep: bool,
    ) -> Parsed<()> {
        let swept_at = definition.swept_at(key);
        if swept_at.is_none() && !must_sweep && !is_several(key, item) {
            let value = self.value(key, item)?;
            definition.unset_in_sections(key);
            definition.scenario.push((key.into(), value));
            return Ok(());
        }
        let values = self.swept_values(key, item)?;
        if values.len() == 1 {
            definition.detach(key);
        }
        definition.unset_in_sections(key);
        match swept_at {
            Some(at) => definition.sweep[at] = (key.into(), values),
            None => definition.sweep.push((key.into(), values)),
        }
        Ok(())
    }

    /// One value of a scenario key, as typed on a command line.
    pub fn typed_value(key: &str, typed: &str) -> Parsed<Value> {
        if !keys::find(key).and_then(Key::takes).is_some_and(Takes::is_words) {
            return Ok(Value::parse(typed));
        }
        let text = as_toml(key, typed.trim());
        let item = DeValue::parse(&text).map_err(|error| CampaignError::new(error.message()))?;
        Source::new(None, &text).value(key, &item)
    }
}

fn unset(definition: &mut Definition, key: &str) {
    let defaults = Definition::new(definition.file());
    match key {
        "name" => definition.name = defaults.name,
        "seed" => definition.seed = defaults.seed,
        "drops" => definition.drops = defaults.drops,
        "schemes" => definition.schemes = defaults.schemes,
        "precision" => definition.precision = None,
        "link_level_samples" => definition.link_level_samples = None,
        "together" => definition.together.clear(),
        _ => {
            definition.unset_in_sections(key);
            definition.detach(key);
            definition.sweep.retain(|(swept, _)| own_name(swept) != own_name(key));
        }
    }
}

/// Puts back the quotes that a shell takes away, so that `best` and `[max-ee, max-min]` are TOML.
fn as_toml(key: &str, typed: &str) -> String {
    let takes = keys::find(key).and_then(Key::takes);
    let is_name = key == "name" || matches!(takes, Some(Takes::File | Takes::Name));
    let is_list_of_names = ["schemes", "together"].contains(&key) || matches!(takes, Some(Takes::Words | Takes::Axes));
    let word = |text: &str| match (DeValue::parse(text), Value::parse(text)) {
        (Ok(item), _) if item.get_ref().is_str() || !(is_name || is_list_of_names) => text.into(),
        (_, Value::Number(number)) if !(is_name || is_list_of_names) => format!("{number:?}"),
        _ => quoted(text),
    };
    let list = |items: &str| bracketed(items.split_terminator(',').map(|item| word(item.trim())));
    let is_nested = DeValue::parse(typed).is_ok_and(|item| item.get_ref().is_array() || item.get_ref().is_table());
    match typed.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        _ if is_nested => typed.into(),
        Some(items) if !items.contains(['[', '{']) => list(items),
        None if is_list_of_names => list(typed),
        _ if typed.starts_with(['[', '{']) && !is_name => typed.into(),
        _ => word(typed),
    }
}
