//! The gains and positions of a campaign, in the form in which they are stored and sent.
//!
//! Each is one or several [`Gains`] matrices, named by their content. So one kind of file and one kind of transfer
//! serve a measured network, the chunks of a stack of networks, and positions.

mod positions;
mod stack;

use std::ops::Range;
use std::sync::Arc;

use cellfarm_radio::{Gains, Positions, Scenario};
pub(crate) use positions::{Placed, PositionIds, pack, project, unpack};
use serde::{Deserialize, Serialize};
pub(crate) use stack::Stack;
use stack::Window;

use crate::error::CampaignError;
use crate::gains::GainsId;

/// Names what some drops of a point need beside the scenario's JSON: its gains and its positions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inputs {
    pub(crate) gains: Option<GainsId>,
    pub(crate) window: Option<Window>,
    pub(crate) positions: PositionIds,
}

/// What [`Inputs`] names, at hand.
#[derive(Clone, Debug, Default)]
pub struct OpenInputs {
    gains: Option<Arc<Gains>>,
    window: Option<(Window, Vec<Arc<Gains>>)>,
    ap_positions: Option<Arc<Positions>>,
    user_positions: Option<Arc<Positions>>,
}

pub(crate) fn missing(id: GainsId) -> CampaignError {
    CampaignError::new(format!("the gains or positions {id} are missing or damaged"))
}

impl Inputs {
    /// The form that a task carries. Without a stack or positions it is the id of the gains, or nothing, as workers of
    /// every release expect. Otherwise it is JSON, which is always longer than an id.
    pub fn to_bytes(&self) -> Vec<u8> {
        if self.window.is_none() && self.positions == PositionIds::default() {
            return self.gains.map(|id| id.0.to_vec()).unwrap_or_default();
        }
        serde_json::to_vec(self).expect("inputs have no map and no fallible field")
    }

    /// The inverse of [`Self::to_bytes`]. Any bytes are safe to pass.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, CampaignError> {
        match bytes.try_into() {
            Ok(id) => Ok(Self { gains: Some(GainsId(id)), ..Self::default() }),
            Err(_) if bytes.is_empty() => Ok(Self::default()),
            Err(_) => serde_json::from_slice(bytes)
                .map_err(|error| CampaignError::new(format!("a task names its gains in an unknown way: {error}"))),
        }
    }

    /// The matrices that [`Self::open`] asks for, each once.
    pub fn ids(&self) -> Vec<GainsId> {
        let chunks = self.window.iter().flat_map(|window| window.chunks.iter().copied());
        let mut ids: Vec<_> = self.gains.into_iter().chain(chunks).chain(self.positions.ids()).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// Takes each of [`Self::ids`] from `matrix`.
    pub fn open(&self, mut matrix: impl FnMut(GainsId) -> Option<Arc<Gains>>) -> Result<OpenInputs, CampaignError> {
        self.open_with(|id| matrix(id).ok_or_else(|| missing(id)))
    }

    pub(crate) fn open_with(
        &self,
        mut matrix: impl FnMut(GainsId) -> Result<Arc<Gains>, CampaignError>,
    ) -> Result<OpenInputs, CampaignError> {
        let mut positions = |id| unpack(&*matrix(id)?).ok_or_else(|| missing(id));
        let ap_positions = self.positions.aps.map(&mut positions).transpose()?;
        let user_positions = self.positions.users.map(&mut positions).transpose()?;
        let gains = self.gains.map(&mut matrix).transpose()?;
        let window = self.window.as_ref().map(|window| Ok((window.clone(), window.open(matrix)?))).transpose()?;
        Ok(OpenInputs { gains, window, ap_positions, user_positions })
    }

    pub(crate) fn of_stack(stack: &Stack, drops: Range<u64>, positions: PositionIds) -> Self {
        Self { gains: None, window: Some(stack.window(drops)), positions }
    }
}

impl OpenInputs {
    /// Gives `scenario` the gains and positions of one drop. Call it before each draw.
    ///
    /// # Panics
    /// If the gains are a stack, and `drop` is none of the drops that these inputs were made for.
    pub fn fill(&self, scenario: &mut Scenario, drop: u64) {
        scenario.gains = match &self.window {
            Some((window, chunks)) => Some(Arc::new(window.network(chunks, drop))),
            None => self.gains.clone(),
        };
        scenario.ap_positions.clone_from(&self.ap_positions);
        scenario.user_positions.clone_from(&self.user_positions);
    }
}
