//! From the text of a campaign file to a [`Definition`], remembering where each value stood.

mod range;
mod syntax;

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use cellfarm_radio::Scheme;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::definition::{MAX_NAME_BYTES, Settings, is_name_letter};
use crate::error::excerpt;
use crate::rules::{Fault, Place, too_many_points};
use crate::suggest::{one_of, unknown_scenario_key};
use crate::value::finite;
use crate::{CampaignError, Definition, MAX_POINTS, Note, Value, keys, nearest_key};

const TOP_KEYS: &[&str] =
    &["name", "seed", "drops", "schemes", "precision", "link_level_samples", "scenario", "sweep", "variant"];
const DEFAULT_DROPS: u64 = 1000;

type Item<'a> = Spanned<DeValue<'a>>;
type Parsed<T> = Result<T, CampaignError>;

/// A campaign file, and what has been learnt of it.
pub(crate) struct Source<'a> {
    file: &'a Path,
    text: &'a str,
    spans: HashMap<Place, Range<usize>>,
    pub notes: Vec<Note>,
}

impl<'a> Source<'a> {
    pub fn new(file: &'a Path, text: &'a str) -> Self {
        Self { file, text, spans: HashMap::new(), notes: Vec::new() }
    }

    /// Shows the line at fault, if the file has one.
    pub fn explain(&self, fault: Fault) -> CampaignError {
        let whole_range = |place: &Place| match place {
            Place::Swept(key, _) => self.spans.get(&Place::Swept(key.clone(), 0)),
            _ => None,
        };
        match fault.place.and_then(|place| self.spans.get(&place).or_else(|| whole_range(&place))) {
            Some(span) => self.error(span.clone(), fault.message),
            None => CampaignError::in_file(self.file, fault.message),
        }
    }

    fn error(&self, span: Range<usize>, problem: impl std::fmt::Display) -> CampaignError {
        CampaignError::at(self.file, self.text, span, problem)
    }

    fn refuse<T>(&self, key: &str, item: &Item, advice: &str) -> Parsed<T> {
        let written = excerpt(self.text.get(item.span()).and_then(|text| text.lines().next()).unwrap_or(""));
        Err(self.error(item.span(), format!("`{key}` is {written}; {advice}")))
    }

    pub fn definition(&mut self) -> Parsed<Definition> {
        let root = DeTable::parse(self.text).map_err(|error| syntax::explain(self.file, self.text, &error))?;
        if root.get_ref().is_empty() {
            let problem = "the file sets nothing; `cellfarm example quickstart` prints one to start from";
            return Err(CampaignError::in_file(self.file, problem));
        }
        let mut definition = Definition {
            name: default_name(self.file),
            file: std::path::absolute(self.file).as_deref().unwrap_or(self.file).display().to_string(),
            seed: 1,
            drops: DEFAULT_DROPS,
            schemes: vec![Scheme::MaxEe, Scheme::EqualPower],
            precision: None,
            link_level_samples: None,
            scenario: Vec::new(),
            sweep: Vec::new(),
            variants: Vec::new(),
            gains: Vec::new(),
        };
        for (name, item) in root.get_ref() {
            let key: &str = name.get_ref();
            self.spans.insert(Place::Top(key.into()), item.span());
            match key {
                "name" => definition.name = self.string(key, item)?,
                "seed" => definition.seed = self.count(key, item)?,
                "drops" => definition.drops = self.count(key, item)?,
                "schemes" => definition.schemes = self.schemes(item)?,
                "precision" => definition.precision = Some(self.number(key, item)?),
                "link_level_samples" => definition.link_level_samples = Some(self.count(key, item)?),
                "scenario" => definition.scenario = self.settings(self.table(key, item)?, None)?,
                "sweep" => definition.sweep = self.sweep(self.table(key, item)?)?,
                "variant" => definition.variants = self.variants(item)?,
                _ => return Err(self.error(name.span(), unknown_top_key(key))),
            }
        }
        Ok(definition)
    }

    fn table<'t>(&self, key: &str, item: &'t Item<'t>) -> Parsed<&'t DeTable<'t>> {
        let problem = || self.error(item.span(), format!("`{key}` must be a section; start it with the line [{key}]"));
        item.get_ref().as_table().ok_or_else(problem)
    }

    fn string(&self, key: &str, item: &Item) -> Parsed<String> {
        item.get_ref().as_str().map_or_else(|| self.refuse(key, item, "use text in quotes"), |text| Ok(text.into()))
    }

    fn number(&self, key: &str, item: &Item) -> Parsed<f64> {
        let number = match item.get_ref() {
            DeValue::Integer(whole) if whole.radix() == 10 => finite(whole.as_str()),
            DeValue::Integer(whole) => u64::from_str_radix(whole.as_str(), whole.radix()).ok().map(|n| n as f64),
            DeValue::Float(number) => finite(number.as_str()),
            DeValue::String(_) => return self.refuse(key, item, "use a plain number, without quotes or a unit"),
            _ => return self.refuse(key, item, "use a number"),
        };
        number.map_or_else(|| self.refuse(key, item, "use a finite number"), Ok)
    }

    fn count(&self, key: &str, item: &Item) -> Parsed<u64> {
        const EXACT: f64 = (1u64 << 53) as f64;
        let whole = item.get_ref().as_integer().and_then(|n| u64::from_str_radix(n.as_str(), n.radix()).ok());
        match (whole, self.number(key, item)?) {
            (Some(count), _) => Ok(count),
            (_, number) if number.fract() != 0.0 => self.refuse(key, item, "use a whole number"),
            (_, number) if number < 0.0 => self.refuse(key, item, "it cannot be negative"),
            (_, number) if number > EXACT => self.refuse(key, item, "that is too large"),
            (_, number) => Ok(number as u64),
        }
    }

    fn schemes(&self, item: &Item) -> Parsed<Vec<Scheme>> {
        let scheme = |item: &Item| {
            let name = self.string("schemes", item)?;
            let unknown = || format!("unknown scheme {:?}; {}", excerpt(&name), one_of(&name, Scheme::NAMES, ""));
            name.parse().map_err(|_| self.error(item.span(), unknown()))
        };
        one_or_many(item).iter().map(scheme).collect()
    }

    fn value(&self, key: &str, item: &Item) -> Parsed<Value> {
        match item.get_ref() {
            DeValue::String(text) => Ok(Value::Text(text.to_string())),
            DeValue::Boolean(flag) => Ok(Value::Bool(*flag)),
            DeValue::Array(items) if keys::PER_USER.contains(&key) => {
                items.iter().map(|item| self.number(key, item)).collect::<Parsed<_>>().map(Value::List)
            }
            DeValue::Array(_) => self.refuse(key, item, "it takes one value; to try several, list them under [sweep]"),
            DeValue::Table(_) => self.refuse(key, item, "a range stands directly under [sweep]"),
            DeValue::Float(word) if key == "gains_missing" && ["nan", "-inf"].contains(&word.as_str()) => {
                Ok(Value::Text(word.as_str().into()))
            }
            _ => self.number(key, item).map(Value::Number),
        }
    }

    fn known_key(&self, key: &str, span: Range<usize>) -> Parsed<()> {
        let problem = match nearest_key(key, keys::names().chain(TOP_KEYS.iter().copied())) {
            _ if keys::names().any(|name| name == key) => return Ok(()),
            Some(top) if TOP_KEYS.contains(&top) => format!(
                "`{}` is no scenario key; `{top}` holds for the whole campaign, and stands above the first [section]",
                excerpt(key)
            ),
            _ => unknown_scenario_key(key),
        };
        Err(self.error(span, problem))
    }

    fn settings(&mut self, table: &DeTable, variant: Option<usize>) -> Parsed<Settings> {
        let mut settings = Vec::new();
        for (name, item) in table {
            let key: &str = name.get_ref();
            self.spans.insert(Place::set(variant, key), item.span());
            if variant.is_none() || key != "name" {
                self.known_key(key, name.span())?;
                settings.push((key.into(), self.value(key, item)?));
            }
        }
        Ok(settings)
    }

    fn sweep(&mut self, table: &DeTable) -> Parsed<Vec<(String, Vec<Value>)>> {
        let (mut sweep, mut points) = (Vec::new(), 1usize);
        for (name, item) in table {
            let key: &str = name.get_ref();
            self.known_key(key, name.span())?;
            self.spans.insert(Place::Swept(key.into(), 0), item.span());
            let values = match item.get_ref() {
                DeValue::Table(range) => self.range(key, range, item.span())?,
                _ => {
                    let items = one_or_many(item);
                    let places = items.iter().enumerate().map(|(at, item)| (Place::Swept(key.into(), at), item.span()));
                    self.spans.extend(places);
                    items.iter().map(|item| self.value(key, item)).collect::<Parsed<_>>()?
                }
            };
            points = points.saturating_mul(values.len().max(1));
            if points > MAX_POINTS {
                return Err(self.error(item.span(), too_many_points(points)));
            }
            sweep.push((key.into(), values));
        }
        Ok(sweep)
    }

    fn variants(&mut self, item: &Item) -> Parsed<Vec<(String, Settings)>> {
        let mut variants = Vec::new();
        for (index, item) in one_or_many(item).iter().enumerate() {
            let named = item.get_ref().as_table().and_then(|table| Some((table, table.get("name")?)));
            let Some((table, name)) = named else {
                let problem = "each variant starts with the line [[variant]] and has a name, such as name = \"wide\"";
                return Err(self.error(item.span(), problem));
            };
            variants.push((self.string("name", name)?, self.settings(table, Some(index))?));
        }
        Ok(variants)
    }
}

fn one_or_many<'t>(item: &'t Item<'t>) -> &'t [Item<'t>] {
    item.get_ref().as_array().map_or(std::slice::from_ref(item), |items| items)
}

fn unknown_top_key(key: &str) -> String {
    let shown = excerpt(key);
    match nearest_key(key, TOP_KEYS.iter().copied().chain(keys::names())) {
        Some(top) if TOP_KEYS.contains(&top) => format!("unknown key `{shown}`; did you mean `{top}`?"),
        Some(meant) if meant == key => format!("`{key}` belongs under [scenario] or [sweep]; put that line above it"),
        Some(meant) => format!("unknown key `{shown}`; did you mean `{meant}`, under [scenario] or [sweep]?"),
        None => format!("unknown key `{shown}`; the keys at the top of the file are {}", TOP_KEYS.join(", ")),
    }
}

/// The file's stem, made safe.
fn default_name(file: &Path) -> String {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy().replace(|letter| !is_name_letter(letter), "_");
    let name = stem[..stem.floor_char_boundary(MAX_NAME_BYTES)].trim_matches(['.', '-', ' ']);
    if name.is_empty() { "campaign" } else { name }.into()
}
