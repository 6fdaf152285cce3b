//! The ways to a [`Campaign`].

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use cellfarm_radio::Gains;

use crate::campaign::{Parts, gains_key};
use crate::definition::Settings;
use crate::error::excerpt;
use crate::parse::Source;
use crate::point::{Layers, Refusal};
use crate::rules::{Fault, Place};
use crate::suggest::{one_of, unknown_scenario_key};
use crate::{Campaign, CampaignError, Definition, GainsId, MAX_FILE_BYTES, MAX_GAINS, Note, Value, gains, keys, text};

/// A sweep over how gains are read would otherwise repeat its notes without end.
const MAX_NOTES: usize = 20;

impl Campaign {
    /// Reads a campaign file and the gains files that it names.
    pub fn load(file: &Path) -> Result<Self, CampaignError> {
        let mut bytes = Vec::new();
        std::fs::File::open(file)
            .and_then(|opened| opened.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|error| CampaignError::new(crate::suggest::unreadable(file, &error)))?;
        if bytes.len() > MAX_FILE_BYTES {
            let problem = "a campaign file may have at most 1 MB; use ranges for long sweeps, and a file for gains";
            return Err(CampaignError::in_file(file, problem));
        }
        Self::parse(&text::decode(bytes).map_err(|problem| CampaignError::in_file(file, problem))?, file)
    }

    /// Like [`Self::load`], as if `file` held `text`.
    pub fn parse(text: &str, file: &Path) -> Result<Self, CampaignError> {
        let mut source = Source::new(file, text);
        let definition = source.definition()?;
        let mut notes = std::mem::take(&mut source.notes);
        notes.extend(definition.overridden());
        let folder = file.parent().unwrap_or(Path::new(""));
        let built = build(definition, notes, |settings, notes| gains::read(folder, settings, notes).map(identified));
        built.map_err(|fault| source.explain(fault))
    }

    /// Checks a stored or received definition, and opens no file. `gains` supplies each of [`Definition::gains_ids`].
    pub fn from_definition(
        definition: Definition,
        mut gains: impl FnMut(GainsId) -> Option<Arc<Gains>>,
    ) -> Result<Self, CampaignError> {
        let name = excerpt(&definition.name);
        let ids: HashMap<_, _> = definition.gains.iter().map(|(settings, id)| (gains_key(settings), *id)).collect();
        let built = build(definition, Vec::new(), |settings, _| {
            let found = ids.get(&gains_key(settings)).and_then(|id| Some((*id, gains(*id)?)));
            let intact = found.filter(|(id, gains)| GainsId::of(gains) == *id);
            intact.ok_or_else(|| "the gains that came with it are missing or damaged".into())
        });
        built.map_err(|fault| CampaignError::new(format!("campaign {name:?}: {}", fault.message)))
    }

    /// The campaign of a single point: the first, changed by pairs of a key and a value as typed on a command line.
    ///
    /// The key `variant` chooses a variant. A value need not be one that is swept, nor a key one that the file sets.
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
        for (key, typed) in choices.iter().filter(|(key, _)| key != "variant") {
            if !keys::names().any(|name| name == key) {
                return Err(CampaignError::new(unknown_scenario_key(key)));
            }
            let swept = self.sweep().iter().filter(|(own, _)| own == key).flat_map(|(_, values)| values);
            let value = swept.into_iter().find(|value| value.matches(typed)).cloned().unwrap_or(Value::parse(typed));
            definition.variants.iter_mut().for_each(|(_, settings)| settings.retain(|(own, _)| own != key));
            match definition.sweep.iter_mut().find(|(own, _)| own == key) {
                Some((_, values)) => *values = vec![value],
                None => definition.sweep.push((key.clone(), vec![value])),
            }
        }
        definition.sweep.iter_mut().for_each(|(_, values)| values.truncate(1));
        let folder = definition.folder();
        let built = build(definition, Vec::new(), |settings, notes| match self.0.gains.get(&gains_key(settings)) {
            Some(known) => Ok(known.clone()),
            None => gains::read(&folder, settings, notes).map(identified),
        });
        built.map_err(|fault| CampaignError::new(fault.message))
    }
}

fn identified(gains: Gains) -> (GainsId, Arc<Gains>) {
    (GainsId::of(&gains), Arc::new(gains))
}

/// Makes every point once, so that none can turn out wrong later, and fetches gains as the points first need them.
fn build(
    mut definition: Definition,
    notes: Vec<Note>,
    mut fetch: impl FnMut(&Settings, &mut Vec<Note>) -> Result<(GainsId, Arc<Gains>), String>,
) -> Result<Campaign, Fault> {
    definition.check()?;
    definition.gains.clear();
    let mut parts = Parts { definition: definition.clone(), gains: HashMap::new(), notes };
    let mut held = 0;
    for index in 0..definition.point_count() {
        let layers = Layers::new(&definition, index);
        let unread = layers.gains_settings().filter(|settings| !parts.gains.contains_key(&gains_key(settings)));
        if let Some(settings) = &unread {
            let fault = |message| Fault { place: place(&definition, &layers, "gains"), message };
            let (id, gains) = fetch(settings, &mut parts.notes).map_err(fault)?;
            held += gains.values().len();
            if held > MAX_GAINS {
                let problem = format!("the points need more than {MAX_GAINS} gains in all; split the campaign");
                return Err(fault(problem));
            }
            parts.definition.gains.push((settings.clone(), id));
            parts.gains.insert(gains_key(settings), (id, gains));
        }
        let point = parts.resolve(&layers).map_err(|refusal| locate(&definition, &layers, refusal))?;
        if unread.is_some() {
            let ignored = keys::GEOMETRY.iter().filter(|key| layers.get(key).is_some());
            let ignored = ignored.map(|key| format!("`{key}` has no effect where a gains file replaces the geometry"));
            for note in gains::doubts(&point.scenario).into_iter().chain(ignored).map(Note::warning) {
                if !parts.notes.contains(&note) {
                    parts.notes.push(note);
                }
            }
            parts.notes.truncate(MAX_NOTES);
        }
    }
    Ok(Campaign(Arc::new(parts)))
}

fn locate(definition: &Definition, layers: &Layers, refusal: Refusal) -> Fault {
    let place = place(definition, layers, &refusal.key);
    let label = layers.label();
    let is_plain = label.is_empty() || definition.sweep.len() == 1 && matches!(place, Some(Place::Swept(..)));
    let mut fault = refusal.at(place);
    if !is_plain {
        fault.message += &format!(" (at {label})");
    }
    fault
}

/// Where the value that `key` has at a point was written.
fn place(definition: &Definition, layers: &Layers, key: &str) -> Option<Place> {
    if let Some(axis) = definition.sweep.iter().position(|(swept, _)| swept == key) {
        return Some(Place::Swept(key.into(), layers.steps[axis]));
    }
    let in_variant = layers.variant.filter(|at| definition.variants[*at].1.iter().any(|(own, _)| own == key));
    layers.get(key).map(|_| Place::set(in_variant, key))
}
