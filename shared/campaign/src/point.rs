//! One point of a sweep, and what a worker needs in order to compute it.

use std::ops::Range;
use std::sync::Arc;

use cellfarm_radio::fields::{FIELDS, Field};
use cellfarm_radio::{Scenario, Scheme};

use crate::features::{Features, Need, uncovered_keys};
use crate::gains::GainsId;
use crate::inputs::{Inputs, PositionIds, Stack};
use crate::value::{Value, finite, format_number};

/// One combination of a variant and the swept values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// Its place in the campaign: variants vary slowest, then the first swept key.
    pub index: usize,
    /// The name of its variant, if the campaign has any.
    pub variant: Option<String>,
    /// The value of each swept key.
    pub values: Vec<Value>,
    /// The network, which is valid.
    ///
    /// With a stack of networks, its `gains` are zeros that only give the shape. [`crate::Campaign::scenario_at`] has
    /// those of a drop.
    pub scenario: Scenario,
    /// Names `scenario.gains`, or the whole stack.
    pub gains_id: Option<GainsId>,
    pub(crate) stack: Option<Arc<Stack>>,
    pub(crate) positions: PositionIds,
    pub(crate) seed: u64,
    pub(crate) link_level_samples: Option<u64>,
    /// The fingerprints that its campaign has recorded.
    pub(crate) recorded: Arc<Features>,
}

impl Point {
    /// How many networks its gains hold, if they are a stack. Drop i is network i.
    pub fn networks(&self) -> Option<u64> {
        self.stack.as_ref().map(|stack| stack.networks as u64)
    }

    /// Names the gains and positions of these drops.
    pub fn inputs(&self, drops: Range<u64>) -> Inputs {
        match &self.stack {
            Some(stack) => Inputs::of_stack(stack, drops, self.positions),
            None => Inputs { gains: self.gains_id, window: None, positions: self.positions },
        }
    }

    /// This many consecutive drops need at most two chunks of its stack. Without a stack there is no limit.
    pub fn most_drops_in_a_task(&self) -> u64 {
        self.stack.as_ref().map_or(u64::MAX, |stack| stack.networks_in_a_chunk() as u64)
    }

    /// What a worker must have in order to compute `scheme` here. It is empty for all that the first release computes.
    pub fn features(&self, scheme: Scheme) -> Features {
        Features::of(self.needs(scheme), &self.recorded)
    }

    /// The scenario as a task for these schemes carries it, with the defaults in the fields that none of them looks
    /// at. So if they need no feature, a worker of any release reads it.
    pub fn scenario_json(&self, schemes: &[Scheme]) -> String {
        let mut plain = self.scenario.clone();
        let idle = FIELDS.iter().filter(|field| !schemes.iter().any(|scheme| self.counts(field, *scheme)));
        idle.for_each(|field| field.reset(&mut plain));
        serde_json::to_string(&plain).expect("a scenario has no map and no fallible field")
    }

    /// If its backhaul is too slow, the capacity that it needs, worded to follow the name of the point.
    pub fn capacity_advice(&self) -> Option<String> {
        self.scenario.over_capacity().then(|| {
            let needed = self.scenario.needed_backhaul_mbps();
            // The shortest figure that is enough, and has at least four digits right.
            let rounded = (3..17).filter_map(|digits| finite(&format!("{needed:.digits$e}")));
            let enough = rounded.into_iter().find(|rounded| *rounded >= needed * (1.0 - 1e-13)).unwrap_or(needed);
            let (enough, given) = (format_number(enough), format_number(self.scenario.backhaul_mbps));
            format!("needs `backhaul_mbps` of at least {enough}, and has {given}")
        })
    }

    pub(crate) fn needs(&self, scheme: Scheme) -> impl Iterator<Item = Need> {
        let radio = self.scenario.features(scheme).into_iter().map(Need::Radio);
        let keys = uncovered_keys().iter().filter(move |field| self.counts(field, scheme));
        radio.chain(self.stack.is_some().then_some(Need::Stacks)).chain(keys.map(|field| Need::Key(field.name)))
    }

    /// Whether a field is off its default, and the results of `scheme` may depend on it.
    pub(crate) fn counts(&self, field: &Field, scheme: Scheme) -> bool {
        !field.is_default(&self.scenario) && why_unused(field, &self.scenario, scheme).is_none()
    }
}

/// Why the results of `scheme` do not depend on a field, worded to follow "has no effect". `None` if they do.
pub(crate) fn why_unused(field: &Field, scenario: &Scenario, scheme: Scheme) -> Option<&'static str> {
    field.why_unused(scenario, scenario.varies_deployment(scheme))
}
