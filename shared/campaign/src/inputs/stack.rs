//! A stack of networks, cut into chunks so that nobody needs to hold all of it.
//!
//! A chunk is one matrix with the rows of several consecutive networks below each other.

use std::ops::Range;
use std::sync::Arc;

use cellfarm_radio::Gains;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::missing;
use crate::error::CampaignError;
use crate::gains::GainsId;
use crate::limits::{MAX_GAINS, MAX_STACK_GAINS};

/// The gains in a chunk, which make 2 MB, unless one network has more. Series keys depend on it.
const CHUNK_GAINS: usize = 1 << 18;

/// The shape of a stack, and the names of its chunks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stack {
    pub aps: usize,
    pub users: usize,
    pub networks: usize,
    pub chunks: Vec<GainsId>,
}

/// The consecutive chunks of a stack that hold some drops.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Window {
    aps: usize,
    /// The drop of the first network in the first chunk.
    first_drop: u64,
    pub chunks: Vec<GainsId>,
}

impl Stack {
    pub fn networks_in_a_chunk(&self) -> usize {
        (CHUNK_GAINS / self.aps.saturating_mul(self.users).max(1)).max(1)
    }

    /// The networks of each chunk.
    pub fn cuts(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (networks, step) = (self.networks, self.networks_in_a_chunk());
        (0..networks).step_by(step).map(move |first| first..networks.min(first + step))
    }

    /// How many gains it has in all.
    pub fn size(&self) -> usize {
        self.aps.saturating_mul(self.users).saturating_mul(self.networks)
    }

    /// Whether its numbers agree with each other and with the limits, as those of a received one may not.
    pub fn is_sound(&self) -> bool {
        (1..=MAX_STACK_GAINS).contains(&self.size())
            && self.aps * self.users <= MAX_GAINS
            && self.chunks.len() == self.networks.div_ceil(self.networks_in_a_chunk())
    }

    /// Names the whole stack by its content.
    pub fn id(&self) -> GainsId {
        let mut hasher = Sha256::new();
        [self.aps, self.users, self.networks].iter().for_each(|count| hasher.update((*count as u64).to_le_bytes()));
        self.chunks.iter().for_each(|chunk| hasher.update(chunk.0));
        let hash = hasher.finalize();
        GainsId(std::array::from_fn(|at| hash[at]))
    }

    pub fn window(&self, drops: Range<u64>) -> Window {
        let (step, all) = (self.networks_in_a_chunk() as u64, self.chunks.len() as u64);
        let first = (drops.start / step).min(all);
        let end = if drops.is_empty() { first } else { drops.end.div_ceil(step).min(all) };
        Window { aps: self.aps, first_drop: first * step, chunks: self.chunks[first as usize..end as usize].to_vec() }
    }
}

impl Window {
    /// Takes its chunks from `matrix`, and checks that they hold whole networks, and all but the last equally many.
    pub fn open(
        &self,
        mut matrix: impl FnMut(GainsId) -> Result<Arc<Gains>, CampaignError>,
    ) -> Result<Vec<Arc<Gains>>, CampaignError> {
        let chunks = self.chunks.iter().map(|id| matrix(*id)).collect::<Result<Vec<_>, _>>()?;
        let fits = |at: usize| {
            chunks[at].aps().is_multiple_of(self.aps) && (at + 1 == chunks.len() || chunks[at].aps() == chunks[0].aps())
        };
        (0..chunks.len()).find(|at| !fits(*at)).map_or(Ok(()), |at| Err(missing(self.chunks[at])))?;
        Ok(chunks)
    }

    /// The network of a drop, from the chunks that [`Self::open`] gave.
    pub fn network(&self, chunks: &[Arc<Gains>], drop: u64) -> Gains {
        let find = || {
            let place = usize::try_from(drop.checked_sub(self.first_drop)?).ok()?;
            let in_a_chunk = chunks.first()?.aps() / self.aps;
            let chunk = chunks.get(place / in_a_chunk)?;
            let values = chunk.values().chunks(self.aps * chunk.users()).nth(place % in_a_chunk)?;
            Gains::new(self.aps, chunk.users(), values.to_vec()).ok()
        };
        find().unwrap_or_else(|| panic!("the chunks at hand have no network {drop}"))
    }
}
