//! Where the gains and positions of a campaign come from while it is built.

use std::sync::Arc;

use cellfarm_radio::Gains;

use crate::campaign::Chunks;
use crate::error::Note;
use crate::gains::GainsId;
use crate::inputs::{Placed, Stack, unpack};
use crate::layers::Networks;
use crate::value::Settings;

/// A matrix with its name.
pub(crate) type Named = (GainsId, Arc<Gains>);

/// The positions of a point with their packed matrices, or the key at fault and what is wrong.
pub(crate) type Placing = Result<(Placed, Vec<Named>), (&'static str, String)>;

pub(crate) trait Supplier {
    /// What these `gains*` keys read. If it comes from a file, so does its first network, to be judged.
    fn networks(
        &mut self,
        settings: &Settings,
        notes: &mut Vec<Note>,
    ) -> Result<(Networks, Option<Arc<Gains>>), String>;

    /// What these `*_positions*` keys read.
    fn positions(&mut self, settings: &Settings, notes: &mut Vec<Note>) -> Placing;

    /// Where the chunks of the stacks that it gave are to be had, if it knows.
    fn into_chunks(self) -> Option<Chunks>;
}

/// A stack, with zeros in place of the gains of a drop.
pub(super) fn stacked(stack: Stack) -> Result<Networks, String> {
    if !stack.is_sound() {
        return Err("the shape of its stack of networks is impossible, or over the limits".into());
    }
    let zeros = Gains::new(stack.aps, stack.users, vec![0.0; stack.aps * stack.users]);
    let gains = Arc::new(zeros.map_err(|error| error.to_string())?);
    Ok(Networks { id: stack.id(), gains, stack: Some(Arc::new(stack)) })
}

/// The positions that two packed matrices hold: those of the APs, and those of the users.
pub(super) fn placed([aps, users]: [Option<Named>; 2]) -> Placing {
    let open = |key, packed: &Option<Named>| {
        let damaged = || (key, "the positions that came with it are damaged".to_owned());
        packed.as_ref().map(|(_, matrix)| unpack(matrix).ok_or_else(damaged)).transpose()
    };
    let mut placed =
        Placed { aps: open("ap_positions", &aps)?, users: open("user_positions", &users)?, ..Placed::default() };
    (placed.ids.aps, placed.ids.users) = (aps.as_ref().map(|(id, _)| *id), users.as_ref().map(|(id, _)| *id));
    Ok((placed, aps.into_iter().chain(users).collect()))
}
