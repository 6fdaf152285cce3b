//! The gains and positions that come with a stored or received definition.

use std::collections::HashMap;
use std::sync::Arc;

use cellfarm_radio::Gains;

use super::supplier::{Named, Placing, Supplier, placed, stacked};
use crate::campaign::{Chunks, settings_key};
use crate::definition::Definition;
use crate::error::Note;
use crate::gains::GainsId;
use crate::inputs::{PositionIds, Stack};
use crate::layers::Networks;
use crate::value::Settings;

pub(crate) struct Stored<'a, F> {
    gains: HashMap<String, &'a GainsId>,
    stacks: HashMap<String, &'a Stack>,
    positions: HashMap<String, &'a PositionIds>,
    matrix: F,
}

fn by_settings<T>(read: &[(Settings, T)]) -> HashMap<String, &T> {
    read.iter().map(|(settings, named)| (settings_key(settings), named)).collect()
}

fn lost(what: &str) -> String {
    format!("the {what} that came with it are missing or damaged")
}

impl<'a, F: FnMut(GainsId) -> Option<Arc<Gains>>> Stored<'a, F> {
    pub fn new(definition: &'a Definition, matrix: F) -> Self {
        let Definition { gains, stacks, positions, .. } = definition;
        Self { gains: by_settings(gains), stacks: by_settings(stacks), positions: by_settings(positions), matrix }
    }

    fn intact(&mut self, id: GainsId) -> Option<Named> {
        (self.matrix)(id).filter(|gains| GainsId::of(gains) == id).map(|gains| (id, gains))
    }
}

impl<F: FnMut(GainsId) -> Option<Arc<Gains>>> Supplier for Stored<'_, F> {
    fn networks(&mut self, settings: &Settings, _: &mut Vec<Note>) -> Result<(Networks, Option<Arc<Gains>>), String> {
        let key = settings_key(settings);
        if let Some(stack) = self.stacks.get(&key) {
            return Ok((stacked(Stack::clone(stack))?, None));
        }
        let (id, gains) = self.gains.get(&key).copied().and_then(|id| self.intact(*id)).ok_or_else(|| lost("gains"))?;
        Ok((Networks { id, gains, stack: None }, None))
    }

    fn positions(&mut self, settings: &Settings, _: &mut Vec<Note>) -> Placing {
        let lost = || ("ap_positions", lost("positions"));
        let ids = **self.positions.get(&settings_key(settings)).ok_or_else(lost)?;
        let mut packed = |id: Option<GainsId>| id.map(|id| self.intact(id).ok_or_else(lost)).transpose();
        placed([packed(ids.aps)?, packed(ids.users)?])
    }

    fn into_chunks(self) -> Option<Chunks> {
        None
    }
}
