//! Rows as an array, with an axis for the variants, one for each sweep and one for the schemes.

mod axis;
mod entry;
mod labels;

pub use axis::Axis;
use cellfarm_campaign::Campaign;
use cellfarm_campaign::results::Row;
pub use entry::{Entry, Field};

use crate::best::TIE;

pub struct Grid {
    /// Those with several steps, the slowest first.
    pub axes: Vec<Axis>,
    /// The fastest axis, which may have a single step.
    pub schemes: Axis,
    /// By the number of the row. A combination of steps that was not selected has no entry.
    entries: Vec<Option<Entry>>,
}

impl Grid {
    /// The rows of a campaign, all or some. Each axis keeps the steps that occur among them.
    pub fn of_rows(campaign: &Campaign, rows: &[Row]) -> Self {
        let variants = campaign.has_variants().then(|| Axis::of_names(campaign, "variant", campaign.variant_names()));
        let swept = campaign.axes().into_iter().map(|moving| {
            let columns: Vec<_> = moving.iter().map(|at| &campaign.sweep()[*at]).collect();
            let keys: Vec<_> = columns.iter().map(|(key, _)| key.as_str()).collect();
            let step = |step: usize| columns.iter().map(|(_, values)| values[step].clone()).collect();
            Axis::new(campaign, &keys, (0..columns[0].1.len()).map(step).collect())
        });
        let schemes = Axis::of_names(campaign, "scheme", campaign.schemes().iter().map(|scheme| scheme.name()));
        let mut whole: Vec<_> = variants.into_iter().chain(swept).chain([schemes]).collect();
        set_strides(&mut whole);
        let number = |row: &Row| {
            let scheme = campaign.schemes().iter().position(|scheme| *scheme == row.scheme).unwrap_or(0);
            row.point * campaign.schemes().len() + scheme
        };
        let used = |axis: &Axis| {
            let steps: std::collections::BTreeSet<_> = rows.iter().map(|row| axis.step(number(row))).collect();
            Vec::from_iter(steps)
        };
        let used: Vec<_> = whole.iter().map(used).collect();
        let mut kept = whole.clone();
        for (axis, used) in kept.iter_mut().zip(&used) {
            axis.steps = used.iter().map(|step| axis.steps[*step].clone()).collect();
        }
        let mut grid = Self::empty(kept);
        for at_point in rows.chunk_by(|a, b| a.point == b.point) {
            let scenario = campaign.point(at_point[0].point).scenario;
            for row in at_point {
                let place = whole.iter().zip(&used).fold(0, |place, (axis, used)| {
                    place * used.len() + used.partition_point(|step| *step < axis.step(number(row)))
                });
                grid.entries[place] = Some(Entry::new(row, &scenario));
            }
        }
        grid
    }

    /// The last of `axes` is that of the schemes.
    pub fn filled(axes: Vec<Axis>, entry: impl Fn(&Self, usize) -> Option<Entry>) -> Self {
        let grid = Self::empty(axes);
        Self { entries: (0..grid.entries.len()).map(|row| entry(&grid, row)).collect(), ..grid }
    }

    fn empty(mut axes: Vec<Axis>) -> Self {
        let count = set_strides(&mut axes);
        let schemes = axes.pop().expect("there is an axis of schemes");
        axes.retain(|axis| axis.len() > 1);
        Self { axes, schemes, entries: vec![None; count] }
    }

    pub fn get(&self, row: usize) -> Option<&Entry> {
        self.entries[row].as_ref()
    }

    /// Each entry with the number of its row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, &Entry)> + Clone {
        self.entries.iter().enumerate().filter_map(|(row, entry)| Some((row, entry.as_ref()?)))
    }

    /// The axes to plot against: first those whose numbers make a curve, and the longer before the shorter. Without a
    /// sweep, that is the schemes.
    pub fn by_length(&self) -> Vec<&Axis> {
        let mut axes: Vec<_> = self.axes.iter().collect();
        axes.sort_by_key(|axis| (axis.key() == "campaign", axis.count_numbers() < 3, std::cmp::Reverse(axis.len())));
        if axes.is_empty() { vec![&self.schemes] } else { axes }
    }

    /// The first row that ties with the highest mean energy efficiency among those that `admits`.
    pub fn best(&self, admits: impl Fn(usize, &Entry) -> bool) -> Option<usize> {
        let rivals = || self.entries().filter(|(row, entry)| admits(*row, entry));
        let highest = rivals().filter_map(|(_, entry)| entry.ee()).reduce(f64::max)?;
        rivals().find(|(_, entry)| entry.ee() >= Some(highest * (1.0 - TIE))).map(|(row, _)| row)
    }

    /// The steps that `row` has on these axes, for a sentence.
    pub fn describe<'x>(axes: impl IntoIterator<Item = &'x Axis>, row: usize) -> String {
        let entry = |axis: &Axis| match axis.key() {
            key @ ("variant" | "campaign") => format!("{key} “{}”", axis.at(row).entry),
            _ => axis.at(row).entry.clone(),
        };
        axes.into_iter().map(entry).collect::<Vec<_>>().join(", ")
    }

    /// Such as ` with 3 bits, 20 users`, or nothing without a sweep.
    pub fn at(&self, row: usize) -> String {
        if self.axes.is_empty() { String::new() } else { format!(" with {}", Self::describe(&self.axes, row)) }
    }
}

impl std::ops::Index<usize> for Grid {
    type Output = Entry;

    /// The entry of a row that is known to have one.
    fn index(&self, row: usize) -> &Entry {
        self.get(row).expect("the row was taken from the entries")
    }
}

/// Returns the number of rows that the axes span.
fn set_strides(axes: &mut [Axis]) -> usize {
    axes.iter_mut().rev().fold(1, |stride, axis| {
        axis.stride = stride;
        stride * axis.len()
    })
}
