//! The batches that were committed last. Adding them up from here spares reading them back, and waiting for the writer.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex};

use cellfarm_campaign::results::Batch;

use crate::frame::Series;
use crate::lock;

const KEPT_BYTES: usize = 20 << 20;
/// What holding a batch takes besides its records.
const OVERHEAD_BYTES: usize = 200;

#[derive(Default)]
pub(crate) struct Recent(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    /// By their series and first drop.
    batches: BTreeMap<(Series, u64), Arc<Batch>>,
    oldest_first: VecDeque<(Series, u64)>,
    bytes: usize,
}

impl Recent {
    pub fn keep(&self, batches: Vec<(Series, Batch)>) {
        let mut kept = lock(&self.0);
        for (series, batch) in batches {
            kept.bytes += batch.encoded_len() + OVERHEAD_BYTES;
            kept.oldest_first.push_back((series, batch.drops().start));
            kept.batches.insert((series, batch.drops().start), Arc::new(batch));
        }
        while kept.bytes > KEPT_BYTES
            && let Some(oldest) = kept.oldest_first.pop_front()
        {
            kept.bytes -= kept.batches.remove(&oldest).map_or(0, |batch| batch.encoded_len() + OVERHEAD_BYTES);
        }
    }

    /// The batch that holds a drop, if it is still here.
    pub fn holding(&self, series: Series, drop: u64) -> Option<Arc<Batch>> {
        let kept = lock(&self.0);
        let (_, batch) = kept.batches.range((series, 0)..=(series, drop)).next_back()?;
        batch.drops().contains(&drop).then(|| batch.clone())
    }
}
