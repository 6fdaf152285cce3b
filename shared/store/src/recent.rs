//! The batches that were committed last. Adding them up from here spares reading them back, and waiting for the writer.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use cellfarm_campaign::results::Batch;

use crate::frame::Series;
use crate::lock;

const KEPT_BYTES: usize = 40 << 20;
/// What holding a batch takes besides its records.
const OVERHEAD_BYTES: usize = 200;

#[derive(Default)]
pub(crate) struct Recent(Mutex<Kept>);

/// A series, and the first drop of a batch.
type Place = (Series, u64);

#[derive(Default)]
struct Kept {
    /// Each with its number in the order of arrival.
    batches: BTreeMap<Place, (u64, Arc<Batch>)>,
    by_arrival: BTreeMap<u64, Place>,
    bytes: usize,
}

impl Kept {
    fn remove(&mut self, place: Place) {
        if let Some((arrival, batch)) = self.batches.remove(&place) {
            self.by_arrival.remove(&arrival);
            self.bytes -= batch.encoded_len() + OVERHEAD_BYTES;
        }
    }
}

impl Recent {
    pub fn keep(&self, batches: Vec<(Series, Batch)>) {
        let mut kept = lock(&self.0);
        let next = kept.by_arrival.last_key_value().map_or(0, |(last, _)| last + 1);
        for (arrival, (series, batch)) in (next..).zip(batches) {
            let place = (series, batch.drops().start);
            kept.remove(place);
            kept.bytes += batch.encoded_len() + OVERHEAD_BYTES;
            kept.by_arrival.insert(arrival, place);
            kept.batches.insert(place, (arrival, Arc::new(batch)));
        }
        while kept.bytes > KEPT_BYTES
            && let Some((_, oldest)) = kept.by_arrival.pop_first()
        {
            kept.remove(oldest);
        }
    }

    /// Frees the batches of a series that lie wholly below the drop `end`.
    pub fn release(&self, series: Series, end: u64) {
        let mut kept = lock(&self.0);
        while let Some((&place, (_, batch))) = kept.batches.range((series, 0)..(series, end)).next()
            && batch.drops().end <= end
        {
            kept.remove(place);
        }
    }

    /// The batch that holds a drop, if it is still here.
    pub fn holding(&self, series: Series, drop: u64) -> Option<Arc<Batch>> {
        let kept = lock(&self.0);
        let (_, (_, batch)) = kept.batches.range((series, 0)..=(series, drop)).next_back()?;
        batch.drops().contains(&drop).then(|| batch.clone())
    }
}

#[cfg(test)]
mod tests {
    use cellfarm_campaign::SeriesKey;
    use cellfarm_campaign::results::Fault;

    use super::*;

    fn ten_drops(first: u64) -> Batch {
        let mut batch = Batch::new(first, 3, false);
        (0..10).for_each(|_| batch.push_failed(Fault::Panic));
        batch
    }

    #[test]
    fn a_release_frees_only_whole_batches_of_its_series() {
        let [own, other] = [1, 2].map(|key| Series { key: SeriesKey([key; 16]), fingerprint: 7 });
        let recent = Recent::default();
        recent
            .keep([(own, 0), (own, 10), (other, 0), (own, 0)].map(|(series, first)| (series, ten_drops(first))).into());
        recent.release(own, 19);
        assert!(recent.holding(own, 9).is_none());
        assert!(recent.holding(own, 10).is_some() && recent.holding(other, 0).is_some());

        recent.release(own, 20);
        recent.release(other, 10);
        let kept = lock(&recent.0);
        assert_eq!((kept.batches.len(), kept.by_arrival.len(), kept.bytes), (0, 0, 0));
    }
}
