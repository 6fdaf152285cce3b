//! From the text of a campaign file to a [`Definition`], remembering where each value stood.

mod overrides;
mod range;
mod syntax;
mod values;

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::definition::{Breach, Definition, Place, too_many_points};
use crate::error::{CampaignError, Note, excerpt};
use crate::keys::{self, nearest_key};
use crate::limits::MAX_POINTS;
use crate::value::{Settings, Value};

/// The keys that hold for the whole campaign.
const TOP_KEYS: &[&str] = &["name", "seed", "drops", "schemes", "precision", "link_level_samples", "together"];
const SECTIONS: &[&str] = &["scenario", "sweep", "variant", "labels"];

type Item<'a> = Spanned<DeValue<'a>>;
type Parsed<T> = Result<T, CampaignError>;

/// A campaign file, and what has been learnt of it.
pub(crate) struct Source<'a> {
    /// `None` for text that no user has seen, whose errors show no line.
    file: Option<&'a Path>,
    text: &'a str,
    spans: HashMap<Place, Range<usize>>,
    pub notes: Vec<Note>,
    /// Whether `drops` is given.
    pub has_drops: bool,
}

impl<'a> Source<'a> {
    pub fn new(file: Option<&'a Path>, text: &'a str) -> Self {
        Self { file, text, spans: HashMap::new(), notes: Vec::new(), has_drops: false }
    }

    /// Shows the line at fault, if the file has one.
    pub fn explain(&self, breach: Breach) -> CampaignError {
        let whole_range = |place: &Place| match place {
            Place::Swept(key, _) => self.spans.get(&Place::Swept(key.clone(), 0)),
            _ => None,
        };
        match breach.place.and_then(|place| self.spans.get(&place).or_else(|| whole_range(&place))) {
            Some(span) => self.error(span.clone(), breach.message),
            None => self.error_in_file(breach.message),
        }
    }

    fn error_in_file(&self, problem: impl std::fmt::Display) -> CampaignError {
        match self.file {
            Some(file) => CampaignError::in_file(file, problem),
            None => CampaignError::new(problem),
        }
    }

    fn error(&self, span: Range<usize>, problem: impl std::fmt::Display) -> CampaignError {
        match self.file {
            Some(file) => CampaignError::at(file, self.text, span, problem),
            None => CampaignError::new(problem),
        }
    }

    /// Reads the text as the campaign file at `file`.
    pub fn definition(&mut self, file: &Path) -> Parsed<Definition> {
        let root = DeTable::parse(self.text).map_err(|error| match self.file {
            Some(file) => syntax::explain(file, self.text, &error),
            None => CampaignError::new(error.message()),
        })?;
        if root.get_ref().is_empty() && self.file.is_some() {
            let problem = "the file sets nothing; `cellfarm example quickstart` prints one to start from";
            return Err(self.error_in_file(problem));
        }
        let mut definition = Definition::new(file);
        for (name, item) in root.get_ref() {
            let key: &str = name.get_ref();
            match key {
                "scenario" => definition.scenario = self.settings(self.table(key, item)?, None)?,
                "sweep" => self.sweep(self.table(key, item)?, &mut definition)?,
                "variant" => definition.variants = self.variants(item)?,
                "labels" => self.labels("", self.table(key, item)?, &mut definition.labels)?,
                _ if TOP_KEYS.contains(&key) => self.top(key, item, &mut definition)?,
                _ => return Err(self.error(name.span(), unknown_top_key(key))),
            }
        }
        Ok(definition)
    }

    /// Sets one of [`TOP_KEYS`].
    fn top(&mut self, key: &str, item: &Item, definition: &mut Definition) -> Parsed<()> {
        if self.spans.insert(Place::Top(key.into()), item.span()).is_some() {
            return Err(self.error(item.span(), format!("`{key}` is set twice; keep one")));
        }
        self.has_drops |= key == "drops";
        match key {
            "name" => definition.name = self.string(key, item)?,
            "seed" => definition.seed = self.count(key, item)?,
            "drops" => definition.drops = self.count(key, item)?,
            "schemes" => definition.schemes = self.schemes(item)?,
            "precision" => definition.precision = Some(self.number(key, item)?),
            "link_level_samples" => definition.link_level_samples = Some(self.count(key, item)?),
            _ => definition.together = self.groups(item)?,
        }
        Ok(())
    }

    fn table<'t>(&self, key: &str, item: &'t Item<'t>) -> Parsed<&'t DeTable<'t>> {
        let problem = || self.error(item.span(), format!("`{key}` must be a section; start it with the line [{key}]"));
        item.get_ref().as_table().ok_or_else(problem)
    }

    fn known_key(&self, key: &str, span: Range<usize>) -> Parsed<()> {
        if keys::find(key).is_some() {
            return Ok(());
        }
        let problem = match nearest_key(key, keys::names().chain(top_names())) {
            Some("together") => format!("`{}` is no scenario key; `together` stands under [sweep]", excerpt(key)),
            Some(section) if SECTIONS.contains(&section) => {
                format!("`{}` is no scenario key; `{section}` is a section of its own", excerpt(key))
            }
            Some(top) if keys::find(top).is_none() => format!(
                "`{}` is no scenario key; `{top}` holds for the whole campaign, and stands above the first [section]",
                excerpt(key)
            ),
            _ => keys::unknown(key),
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

    fn sweep(&mut self, table: &DeTable, definition: &mut Definition) -> Parsed<()> {
        // Keys that move together add no points, and which they are may be said last.
        let may_join = self.text.contains("together");
        let mut points = 1usize;
        for (name, item) in table {
            let key: &str = name.get_ref();
            if key == "together" {
                self.top(key, item, definition)?;
                continue;
            }
            self.known_key(key, name.span())?;
            let values = self.swept_values(key, item)?;
            points = points.saturating_mul(values.len().max(1));
            if points > MAX_POINTS && !may_join {
                return Err(self.error(item.span(), too_many_points(points)));
            }
            definition.sweep.push((key.into(), values));
        }
        Ok(())
    }

    fn swept_values(&mut self, key: &str, item: &Item) -> Parsed<Vec<Value>> {
        self.spans.insert(Place::Swept(key.into(), 0), item.span());
        let items = match item.get_ref() {
            _ if values::is_one_list_of_words(key, item) => std::slice::from_ref(item),
            DeValue::Table(range) => return self.range(key, range, item.span()),
            _ => one_or_many(item),
        };
        let places = items.iter().enumerate().map(|(at, item)| (Place::Swept(key.into(), at), item.span()));
        self.spans.extend(places);
        items.iter().map(|item| self.value(key, item)).collect()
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

    /// TOML reads `bits.2` and `0.5` as tables within tables, so the names on the way are joined again.
    fn labels(&mut self, prefix: &str, table: &DeTable, labels: &mut Vec<(String, String)>) -> Parsed<()> {
        for (name, item) in table {
            let name = format!("{prefix}{}", name.get_ref());
            if let DeValue::Table(inner) = item.get_ref() {
                self.labels(&format!("{name}."), inner, labels)?;
            } else if self.spans.insert(Place::Label(name.clone()), item.span()).is_some() {
                return Err(self.error(item.span(), format!("`{}` has two labels; keep one", excerpt(&name))));
            } else {
                let text = self.string(&excerpt(&name), item)?;
                labels.push((name, text));
            }
        }
        Ok(())
    }
}

fn one_or_many<'t>(item: &'t Item<'t>) -> &'t [Item<'t>] {
    item.get_ref().as_array().map_or(std::slice::from_ref(item), |items| items)
}

fn top_names() -> impl Iterator<Item = &'static str> + Clone {
    TOP_KEYS.iter().chain(SECTIONS).copied()
}

fn unknown_top_key(key: &str) -> String {
    let shown = excerpt(key);
    match nearest_key(key, top_names().chain(keys::names())) {
        Some(top) if keys::find(top).is_none() => format!("unknown key `{shown}`; did you mean `{top}`?"),
        Some(meant) if meant == key => format!("`{key}` belongs under [scenario] or [sweep]; put that line above it"),
        Some(meant) => format!("unknown key `{shown}`; did you mean `{meant}`, under [scenario] or [sweep]?"),
        None => {
            let known: Vec<_> = top_names().collect();
            format!("unknown key `{shown}`; the keys at the top of the file are {}", known.join(", "))
        }
    }
}
