//! One point of a campaign on its own, and the command that solves one of its drops again.

use cellfarm_radio::Scheme;

use crate::build::{Drops, Files, Review, build};
use crate::campaign::{Campaign, shell_quote};
use crate::definition::Definition;
use crate::error::CampaignError;
use crate::keys;
use crate::load::read_definition;
use crate::parse::Source;
use crate::point::Point;
use crate::suggest::one_of;
use crate::value::Value;

/// The keys of the campaign that the results of a single drop depend on.
const TOP_KEYS: &[&str] = &["seed", "link_level_samples"];

impl Campaign {
    /// The campaign of a single point: the first, changed by pairs of a key and a value as typed on a command line.
    ///
    /// The key `variant` chooses a variant. A value need not be one that is swept, nor a key one that the file sets.
    /// A swept value brings with it those of the keys that move together with its own. An empty value unsets the key.
    pub fn at(&self, choices: &[(String, String)]) -> Result<Self, CampaignError> {
        let mut definition = self.definition().clone();
        if let Some((_, name)) = choices.iter().rfind(|(key, _)| key == "variant") {
            definition.variants.retain(|(own, _)| own == name);
            if definition.variants.is_empty() {
                let advice =
                    if self.has_variants() { one_of(name, &self.variant_names(), "") } else { "it has none".into() };
                return Err(CampaignError::new(format!("the campaign has no variant {name:?}; {advice}")));
            }
        }
        definition.variants.truncate(1);
        self.narrow_axes(&mut definition, choices);
        for (key, typed) in choices.iter().filter(|(key, _)| key != "variant") {
            if TOP_KEYS.contains(&key.as_str()) || typed.is_empty() && keys::find(key).is_some() {
                Source::new(None, "").override_key(&mut definition, key, typed)?;
            } else {
                self.choose(&mut definition, key, typed)?;
            }
        }
        // The choices may name a stack that is shorter than the campaign's own.
        build(&definition, Drops::AtMostOnePerNetwork, Some(Review::of_files()), Files::beside(self))
            .map_err(|breach| CampaignError::new(breach.message))
    }

    /// Leaves each axis the first of the steps that agree with the most choices.
    fn narrow_axes(&self, definition: &mut Definition, choices: &[(String, String)]) {
        for axis in self.axes() {
            let agreements = |step: &usize| {
                let values = axis.iter().map(|key| (&self.sweep()[*key].0, &self.sweep()[*key].1[*step]));
                let is_chosen = |(key, value): &(&String, &Value)| {
                    choices.iter().any(|(own, typed)| own == *key && value.matches(typed))
                };
                values.filter(is_chosen).count()
            };
            let step = (0..self.sweep()[axis[0]].1.len()).rev().max_by_key(agreements).unwrap_or(0);
            axis.iter().for_each(|key| definition.sweep[*key].1 = vec![self.sweep()[*key].1[step].clone()]);
        }
        definition.together.clear();
    }

    fn choose(&self, definition: &mut Definition, key: &str, typed: &str) -> Result<(), CampaignError> {
        if keys::find(key).is_none() {
            return Err(CampaignError::new(keys::unknown(key)));
        }
        let mut swept = self.sweep().iter().filter(|(own, _)| own == key).flat_map(|(_, values)| values);
        let value =
            swept.find(|value| value.matches(typed)).cloned().map_or_else(|| Source::typed_value(key, typed), Ok)?;
        definition.unset_in_sections(key);
        match definition.swept_at(key) {
            Some(at) => definition.sweep[at] = (key.into(), vec![value]),
            None => definition.sweep.push((key.into(), vec![value])),
        }
        Ok(())
    }

    /// The shell command that solves one drop again, from the campaign's file.
    ///
    /// If that file says something else, as keys were overridden or it has been changed, the command sets those too.
    pub fn solve_command(&self, point: &Point, scheme: Scheme, drop: u64) -> String {
        let variant = point.variant.iter().map(|name| format!("variant={name}"));
        let swept = self.sweep().iter().zip(&point.values).map(|((key, _), value)| format!("{key}={value}"));
        let choices = variant.chain(swept).chain(self.departures(point));
        let at: String = choices.map(|choice| format!(" --at {}", shell_quote(&choice))).collect();
        format!("cellfarm solve {} --scheme {scheme} --drop {drop}{at}", shell_quote(&self.definition().file))
    }

    /// The choices, besides the swept values, that lead from the campaign's file to this point.
    fn departures(&self, point: &Point) -> Vec<String> {
        let own = self.definition();
        let Some(in_file) = own.file().is_file().then(|| read_definition(own.file()).ok()).flatten() else {
            return Vec::new();
        };
        let layers = self.layers(point.index);
        let choice = |key: String| match key.as_str() {
            "seed" => Some(format!("seed={}", own.seed)),
            "link_level_samples" => {
                Some(format!("{key}={}", own.link_level_samples.map_or(String::new(), |n| n.to_string())))
            }
            _ if keys::find(&key).is_none() || own.swept_at(&key).is_some() => None,
            _ => Some(layers.in_any_unit(&key).map_or(format!("{key}="), |(name, value)| format!("{name}={value}"))),
        };
        own.differences(&in_file).into_iter().filter_map(choice).collect()
    }
}
