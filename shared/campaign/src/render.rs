//! A campaign as text: a file that reproduces it, its parameters, and the command that replays a drop.

use cellfarm_radio::Scheme;

use crate::definition::Settings;
use crate::point::Layers;
use crate::{Campaign, Point, Value, format_number, keys};

/// `word` as one argument for a POSIX shell.
pub fn shell_quote(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-./=+,:@".contains(letter)) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

impl Campaign {
    /// The shell command that solves one drop again, from the campaign's file.
    pub fn solve_command(&self, point: &Point, scheme: Scheme, drop: u64) -> String {
        let variant = point.variant.iter().map(|name| format!("variant={name}"));
        let swept = self.sweep().iter().zip(&point.values).map(|((key, _), value)| format!("{key}={value}"));
        let at: String = variant.chain(swept).map(|setting| format!(" --at {}", shell_quote(&setting))).collect();
        format!("cellfarm solve {} --scheme {scheme} --drop {drop}{at}", shell_quote(&self.definition().file))
    }

    /// A campaign file that gives the same results, if the gains files that it names lie beside it.
    pub fn to_toml(&self) -> String {
        self.render(&self.definition().scenario)
    }

    /// The resolved parameters: [`Self::to_toml`] with every key that is the same at all points written out.
    pub fn parameters(&self) -> String {
        let definition = self.definition();
        let is_varied = |key: &str| definition.variants.iter().flat_map(|(_, set)| set).any(|(own, _)| own == key);
        let varies = |key: &&str| definition.is_swept(key) || is_varied(key);
        let given = |key: &str| definition.scenario.iter().find(|(own, _)| own == key).map(|(_, value)| value.clone());
        let (first, defaults) = (self.point(0).scenario, cellfarm_radio::Scenario::default());
        let has_gains = given("gains").is_some() || definition.is_swept("gains");
        let gains_vary = keys::GAINS.iter().any(varies);
        let is_split = given("total_antennas").is_some() || varies(&"total_antennas");
        let resolved = |key: &str| {
            let field = keys::FIELDS.iter().find(|field| field.name == key)?;
            match key {
                "aps" | "users" if gains_vary => None,
                "aps" if is_split => None,
                "aps" | "users" if has_gains => Some((field.get)(&first)),
                _ if has_gains && keys::GEOMETRY.contains(&key) => None,
                _ => Some((field.get)(&defaults)),
            }
        };
        let settings = keys::names().filter(|key| !definition.is_swept(key));
        self.render(&settings.filter_map(|key| Some((key.into(), given(key).or_else(|| resolved(key))?))).collect())
    }

    /// The value of a scenario key at a point, whether the file sets it or not.
    pub fn setting(&self, point: &Point, key: &str) -> Option<Value> {
        let field = keys::FIELDS.iter().find(|field| field.name == key);
        let given = || Layers::new(self.definition(), point.index).get(key).cloned();
        field.map(|field| (field.get)(&point.scenario)).or_else(given)
    }

    fn render(&self, scenario: &Settings) -> String {
        let quoted = |text: &str| Value::Text(text.into()).to_toml();
        let list = |items: Vec<String>| format!("[{}]", items.join(", "));
        let set = |(key, value): &(String, Value)| format!("{key} = {}", value.to_toml());
        let mut lines = vec![
            format!("name = {}", quoted(self.name())),
            format!("seed = {}", self.seed()),
            format!("drops = {}", self.drops()),
            format!("schemes = {}", list(self.schemes().iter().map(|scheme| quoted(scheme.name())).collect())),
        ];
        lines.extend(self.precision().map(|precision| format!("precision = {}", format_number(precision))));
        lines.extend(self.link_level_samples().map(|samples| format!("link_level_samples = {samples}")));
        lines.extend((!scenario.is_empty()).then(|| "\n[scenario]".into()));
        lines.extend(scenario.iter().map(set));
        lines.extend((!self.sweep().is_empty()).then(|| "\n[sweep]".into()));
        for (key, values) in self.sweep() {
            lines.push(format!("{key} = {}", list(values.iter().map(Value::to_toml).collect())));
        }
        for (name, settings) in &self.definition().variants {
            lines.push(format!("\n[[variant]]\nname = {}", quoted(name)));
            lines.extend(settings.iter().map(set));
        }
        lines.join("\n") + "\n"
    }
}
