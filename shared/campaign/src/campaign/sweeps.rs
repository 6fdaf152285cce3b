//! What tables and plots need to know of a campaign: its axes, the keys that follow from them, and the user's labels.

use super::Campaign;
use crate::keys;
use crate::point::Point;
use crate::value::Value;

/// The keys whose values may follow from others, each with the keys of which one must be given for that.
const FOLLOWERS: &[(&str, &[&str])] = &[
    ("aps", &["total_antennas", "gains", "ap_positions"]),
    ("users", &["gains", "user_positions"]),
    ("pilot_length", &["pilot_length"]),
    ("wrap_around", &["ap_positions", "user_positions"]),
];

impl Campaign {
    /// The axes of its sweep, slowest first. Each lists the keys that move on it, as indices into [`Self::sweep`].
    ///
    /// An axis has one key, or several that `together` joins. Variants vary more slowly than all axes.
    pub fn axes(&self) -> Vec<Vec<usize>> {
        self.0.axes.clone()
    }

    /// The keys that differ between its points without being swept. [`Self::setting`] gives their values.
    pub fn derived_keys(&self) -> &[String] {
        self.0.derived_keys.get_or_init(|| {
            let definition = self.definition();
            let varied = definition.variants.iter().flat_map(|(_, settings)| settings).map(|(key, _)| key.as_str());
            let is_given = |keys: &[&str]| definition.given().any(|(key, _)| keys.contains(&key));
            let followers = FOLLOWERS.iter().filter(|(_, leaders)| is_given(leaders)).map(|(key, _)| *key);
            let mut candidates: Vec<&str> = Vec::new();
            for key in varied.chain(followers).filter(|key| definition.swept_at(key).is_none()) {
                if !candidates.iter().any(|known| keys::own_name(known) == keys::own_name(key)) {
                    candidates.push(key);
                }
            }
            let varying = self.varying(&candidates);
            candidates.into_iter().filter(|key| varying.contains(key)).map(String::from).collect()
        })
    }

    /// Those of `keys` whose value is not the same at all points.
    pub(super) fn varying<'k>(&self, keys: &[&'k str]) -> Vec<&'k str> {
        let first = self.point(0);
        let mut steady: Vec<_> = keys.iter().map(|key| (*key, self.setting(&first, key))).collect();
        for point in self.points().skip(1) {
            if steady.is_empty() {
                break;
            }
            steady.retain(|(key, value)| self.setting(&point, key) == *value);
        }
        keys.iter().copied().filter(|key| !steady.iter().any(|(own, _)| own == key)).collect()
    }

    /// The value of a scenario key at a point, in that key's unit, whether the file sets it or not.
    pub fn setting(&self, point: &Point, key: &str) -> Option<Value> {
        let known = keys::find(key)?;
        if known.own_name() != key || known.field().is_none() {
            let given = self.layers(point.index).in_any_unit(key).filter(|(name, _)| *name == key);
            return given.map(|(_, value)| value.clone()).or_else(|| known.read(&point.scenario));
        }
        known.read(&point.scenario)
    }

    /// The words that `[labels]` has for a value of `key`, which may also be `scheme` or `variant`.
    pub fn own_label(&self, key: &str, value: &Value) -> Option<&str> {
        let labels = || self.definition().labels.iter();
        let is_qualified = |name: &str| name.strip_prefix(key)?.strip_prefix('.').map(|word| value.matches(word));
        // `equal-power` is a scheme and a floor, and `users` a key and a pilot length. Alone they mean the former.
        let is_meant = |name: &str| {
            ["scheme", "variant"].contains(&key)
                || keys::find(name).is_none() && !cellfarm_radio::Scheme::NAMES.contains(&name)
        };
        let qualified = labels().find(|(name, _)| is_qualified(name) == Some(true));
        let label = qualified.or_else(|| labels().find(|(name, _)| value.matches(name) && is_meant(name)));
        label.map(|(_, text)| text.as_str())
    }

    /// The words that `[labels]` has for `key` itself, as the title of an axis or a legend.
    pub fn own_title(&self, key: &str) -> Option<&str> {
        self.definition().labels.iter().find(|(name, _)| name == key).map(|(_, text)| text.as_str())
    }
}
