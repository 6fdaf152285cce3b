//! Sets of drop numbers, kept as ranges so that a billion drops take a few bytes.
//!
//! A sorted vector suits sets of a few ranges. `rangemap` took three to six times as long over the ledger's work, and
//! four times the memory for each series.

use std::ops::Range;

/// Sorted ranges that neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ranges(Vec<Range<u64>>);

impl Ranges {
    pub fn insert(&mut self, range: Range<u64>) {
        if range.is_empty() {
            return;
        }
        let first = self.0.partition_point(|held| held.end < range.start);
        let last = self.0.partition_point(|held| held.start <= range.end);
        if first == last {
            self.0.reserve_exact(1);
            self.0.insert(first, range);
        } else {
            self.0[first] = range.start.min(self.0[first].start)..range.end.max(self.0[last - 1].end);
            self.0.drain(first + 1..last);
        }
    }

    pub fn remove(&mut self, range: Range<u64>) {
        let first = self.0.partition_point(|held| held.end <= range.start);
        let last = self.0.partition_point(|held| held.start < range.end);
        if first < last && !range.is_empty() {
            let ends = [self.0[first].start..range.start, range.end..self.0[last - 1].end];
            self.0.splice(first..last, ends.into_iter().filter(|end| !end.is_empty()));
        }
    }

    /// The first run of numbers in `within` that the set lacks.
    pub fn first_gap(&self, within: Range<u64>) -> Option<Range<u64>> {
        let mut later = self.0[self.0.partition_point(|held| held.end <= within.start)..].iter().peekable();
        let start = later.next_if(|held| held.start <= within.start).map_or(within.start, |held| held.end);
        let end = later.next().map_or(within.end, |held| held.start.min(within.end));
        (start < end).then_some(start..end)
    }

    /// Every run of numbers in `within` that the set lacks.
    pub fn gaps(&self, within: Range<u64>) -> impl Iterator<Item = Range<u64>> + '_ {
        std::iter::successors(self.first_gap(within.clone()), move |gap| self.first_gap(gap.end..within.end))
    }

    /// How many numbers in `within` the set lacks.
    pub fn lacking(&self, within: Range<u64>) -> u64 {
        self.gaps(within).map(|gap| gap.end - gap.start).sum()
    }
}

impl FromIterator<Range<u64>> for Ranges {
    fn from_iter<I: IntoIterator<Item = Range<u64>>>(ranges: I) -> Self {
        let mut set = Self::default();
        ranges.into_iter().for_each(|range| set.insert(range));
        set
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn behaves_as_a_bitmap() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let (mut set, mut bitmap) = (Ranges::default(), [false; 48]);
        for _ in 0..5000 {
            let [change, within] = [12, 48].map(|longest| {
                let start = rng.random_range(0..48);
                start..rng.random_range(start..=48.min(start + longest))
            });
            let insert = rng.random();
            bitmap[change.start as usize..change.end as usize].fill(insert);
            if insert {
                set.insert(change)
            } else {
                set.remove(change)
            }
            let lacking: Vec<u64> = within.clone().filter(|&drop| !bitmap[drop as usize]).collect();
            assert_eq!(set.gaps(within).flatten().collect::<Vec<_>>(), lacking);
            assert!(set.0.windows(2).all(|pair| pair[0].end < pair[1].start));
        }
    }
}
