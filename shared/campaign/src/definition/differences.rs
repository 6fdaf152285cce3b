//! What differs between two definitions.

use std::collections::{BTreeSet, HashMap};

use super::Definition;
use crate::gains::GainsId;
use crate::inputs::{PositionIds, Stack};
use crate::keys;
use crate::value::{Settings, Value, value_of};

/// What a file held, by the keys that read it.
type Contents = HashMap<String, GainsId>;

/// The values of a key under `[scenario]`, in the variants by name, and under `[sweep]`.
type Uses<'a> = (Option<&'a Value>, Vec<(&'a str, &'a Value)>, Option<&'a [Value]>);

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        self.differences(other).is_empty()
    }
}

impl Definition {
    /// The keys that differ from those of `other`. There are none exactly if the two are equal.
    ///
    /// A key that names a file differs also if the file held other numbers. The order of the lines under `[scenario]`
    /// or in a variant makes no difference, but `sweep` and `variant` are named if their order has changed.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        // Naming each field makes the compiler ask for any that is added.
        let Self {
            name,
            file: _,
            seed,
            drops,
            schemes,
            precision,
            link_level_samples,
            scenario: _,
            sweep: _,
            variants,
            gains,
            stacks,
            positions,
            together,
            labels,
            features: _,
        } = self;
        let keys: BTreeSet<_> = self.given().chain(other.given()).map(|(key, _)| key).collect();
        let changed = keys.into_iter().filter(|key| self.uses_of(key) != other.uses_of(key));
        let is_same_variants = variants.iter().map(|(name, _)| name).eq(other.variants.iter().map(|(name, _)| name));
        let networks = |gains: &[(Settings, GainsId)], stacks: &[(Settings, Stack)]| -> Contents {
            let stacks = stacks.iter().map(|(settings, stack)| (settings, stack.id()));
            let all = gains.iter().map(|(settings, id)| (settings, *id)).chain(stacks);
            all.map(|(settings, id)| (format!("{settings:?}"), id)).collect()
        };
        let has_moved = |pick: fn(&PositionIds) -> Option<GainsId>| {
            let contents = |positions: &[(Settings, PositionIds)]| -> Contents {
                positions.iter().filter_map(|(settings, ids)| Some((format!("{settings:?}"), pick(ids)?))).collect()
            };
            disagree(&contents(positions), &contents(&other.positions))
        };
        let top = [
            ("name", *name != other.name),
            ("seed", *seed != other.seed),
            ("drops", *drops != other.drops),
            ("schemes", *schemes != other.schemes),
            ("precision", *precision != other.precision),
            ("link_level_samples", *link_level_samples != other.link_level_samples),
            ("together", *together != other.together),
            ("labels", *labels != other.labels),
            ("variant", !is_same_variants),
            ("sweep", !shared_sweep(self, other).eq(shared_sweep(other, self))),
            ("gains", disagree(&networks(gains, stacks), &networks(&other.gains, &other.stacks))),
            ("ap_positions", has_moved(|ids| ids.aps)),
            ("user_positions", has_moved(|ids| ids.users)),
        ];
        let top = top.into_iter().filter(|(_, differs)| *differs).map(|(key, _)| key);
        // A key that was given in one unit and is now given in another is named once.
        let mut found = BTreeSet::new();
        top.chain(changed).filter(|key| found.insert(keys::own_name(key))).map(String::from).collect()
    }

    fn uses_of(&self, key: &str) -> Uses<'_> {
        let mut varied: Vec<_> = self
            .variants
            .iter()
            .filter_map(|(name, settings)| Some((name.as_str(), value_of(settings, key)?)))
            .collect();
        varied.sort_by_key(|(name, _)| *name);
        let swept = self.sweep.iter().find(|(own, _)| own == key).map(|(_, values)| &values[..]);
        (value_of(&self.scenario, key), varied, swept)
    }
}

/// The keys that both sweep, in the order of the first.
fn shared_sweep<'a>(first: &'a Definition, second: &'a Definition) -> impl Iterator<Item = &'a str> {
    first.sweep.iter().map(|(key, _)| keys::own_name(key)).filter(|key| second.swept_at(key).is_some())
}

/// Whether the same keys read other numbers.
fn disagree(first: &Contents, second: &Contents) -> bool {
    first.iter().any(|(settings, id)| second.get(settings).is_some_and(|other| other != id))
}
