//! A campaign as text: a file that reproduces it, and its parameters.

use cellfarm_radio::fields::Field;
use cellfarm_radio::{Gains, Scenario};

use super::Campaign;
use crate::definition::is_first_release_key;
use crate::keys::{self, GAINS, Key, POSITIONS, written};
use crate::point::why_unused;
use crate::value::{Settings, Value, bracketed, format_number, quoted};

/// `word` as one argument for a POSIX shell.
pub fn shell_quote(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-./=+,:@".contains(letter)) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

/// Whether given gains take the place of a field of the geometry.
fn is_replaced_by_gains(field: &Field) -> bool {
    let measured = Gains::new(1, 1, vec![0.0]).map(Scenario::with_gains).unwrap_or_default();
    field.why_unused(&Scenario::default(), false).is_none() && field.why_unused(&measured, false).is_some()
}

impl Campaign {
    /// A campaign file that gives the same results, if the gains files that it names lie beside it.
    pub fn to_toml(&self) -> String {
        self.render(&self.definition().scenario)
    }

    /// The resolved parameters: [`Self::to_toml`] with every key that is the same at all points written out.
    pub fn parameters(&self) -> String {
        let (definition, first) = (self.definition(), self.point(0));
        let is_set = |key: &str| definition.given().any(|(own, _)| keys::own_name(own) == key);
        let is_varied = |key: &str| definition.variants.iter().flat_map(|(_, set)| set).any(|(own, _)| own == key);
        let varies = |key: &str| definition.swept_at(key).is_some() || is_varied(key);
        let given = |key: &str| definition.scenario.iter().find(|(own, _)| keys::own_name(own) == key).cloned();
        let has_gains = given("gains").is_some() || definition.swept_at("gains").is_some();
        let files_vary = GAINS.iter().chain(POSITIONS).any(|key| varies(key.name));
        let is_placed = is_set("ap_positions") || is_set("user_positions");
        let has_features = !self.features().is_empty();
        let unsteady = if has_features { self.varying(&["distortion", "wrap_around"]) } else { Vec::new() };
        let resolved = |key: &Key| {
            let field = key.field()?;
            let matters = || self.schemes().iter().any(|scheme| why_unused(field, &first.scenario, *scheme).is_none());
            match key.name() {
                "aps" | "users" if files_vary => None,
                "aps" if is_set("total_antennas") => None,
                "aps" | "users" if (has_gains || is_placed) && is_varied(key.name()) => None,
                "aps" | "users" if has_gains || is_placed => key.read(&first.scenario),
                _ if has_gains && is_replaced_by_gains(field) => None,
                name if unsteady.contains(&name) => None,
                "distortion" | "wrap_around" if has_features => key.read(&first.scenario),
                // The paper's model is shown by its own keys alone.
                name if !(is_first_release_key(name) || has_features && matters()) => None,
                _ => key.default(),
            }
        };
        let listed =
            keys::all().filter(|key| key.name() == key.own_name() && definition.swept_at(key.name()).is_none());
        let setting = |key: &Key| given(key.name()).or_else(|| Some((key.name().into(), resolved(key)?)));
        self.render(&listed.filter_map(setting).collect())
    }

    fn render(&self, scenario: &Settings) -> String {
        let definition = self.definition();
        let set = |(key, value): &(String, Value)| format!("{key} = {}", written(key, value));
        let mut lines = vec![
            format!("name = {}", quoted(self.name())),
            format!("seed = {}", self.seed()),
            format!("drops = {}", self.drops()),
            format!("schemes = {}", bracketed(self.schemes().iter().map(|scheme| quoted(scheme.name())))),
        ];
        lines.extend(self.precision().map(|precision| format!("precision = {}", format_number(precision))));
        lines.extend(self.link_level_samples().map(|samples| format!("link_level_samples = {samples}")));
        if !definition.together.is_empty() {
            let group = |keys: &Vec<String>| bracketed(keys.iter().map(|key| quoted(key)));
            lines.push(format!("together = {}", bracketed(definition.together.iter().map(group))));
        }
        lines.extend((!scenario.is_empty()).then(|| "\n[scenario]".into()));
        lines.extend(scenario.iter().map(set));
        lines.extend((!self.sweep().is_empty()).then(|| "\n[sweep]".into()));
        for (key, values) in self.sweep() {
            lines.push(format!("{key} = {}", bracketed(values.iter().map(|value| written(key, value)))));
        }
        for (name, settings) in &definition.variants {
            lines.push(format!("\n[[variant]]\nname = {}", quoted(name)));
            lines.extend(settings.iter().map(set));
        }
        lines.extend((!definition.labels.is_empty()).then(|| "\n[labels]".into()));
        lines.extend(definition.labels.iter().map(|(name, text)| format!("{} = {}", quoted(name), quoted(text))));
        lines.join("\n") + "\n"
    }
}
