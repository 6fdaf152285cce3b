//! Shares a campaign's axes out among dashes, colours and panels, so that a plot stays legible.

use super::grid::{Axis, Grid};
use crate::plot::{Group, Pen};

const MOST_COLOURS: usize = 6;
const MOST_PANELS: usize = 6;

/// A curve, named by any one of its rows.
pub struct Slot {
    pub row: usize,
    pub pen: Pen,
}

pub struct Layout {
    /// Each panel's title and curves.
    pub panels: Vec<(String, Vec<Slot>)>,
    pub legend: Vec<Group>,
    /// A sentence on what is not shown, or nothing.
    pub left_out: String,
}

impl Layout {
    /// Curves along `x`. `schemes` are the steps to show. What cannot be shown keeps the value that it has in `anchor`.
    ///
    /// With `keeps_dashes`, the caller will use dashes itself.
    pub fn new(grid: &Grid, x: &Axis, schemes: &[usize], anchor: usize, keeps_dashes: bool) -> Self {
        let mut rest: Vec<_> = grid.axes.iter().filter(|axis| axis.key != x.key).collect();
        let schemes = if x.key == grid.schemes.key { &schemes[..1] } else { schemes };
        let is_scheme_coloured = schemes.len() > if keeps_dashes { 1 } else { 2 } || rest.is_empty();
        let fitting = rest.iter().rev().filter(|axis| axis.len() <= MOST_COLOURS).max_by_key(|axis| axis.len());
        let coloured = fitting.or(rest.first()).copied().filter(|_| !is_scheme_coloured);
        rest.retain(|axis| coloured.is_none_or(|coloured| coloured.key != axis.key));

        let mut pens: Vec<(usize, Option<usize>, Pen)> = Vec::new();
        let (mut colours, mut dashes) = (Group::default(), Group::default());
        let mut left_out = Vec::new();
        if let Some(axis) = coloured {
            let steps = axis.thinned(if axis.len() > MOST_COLOURS { 4 } else { MOST_COLOURS }, anchor);
            if steps.len() < axis.len() {
                left_out.push(format!("{} of the {} values of {}", steps.len(), axis.len(), axis.words()));
            }
            colours.title = axis.legend_title();
            for (hue, step) in steps.into_iter().enumerate() {
                colours.entries.push((axis.brief(step), Pen::solid(hue)));
                let styles = schemes.iter().zip([false, true]);
                pens.extend(styles.map(|(scheme, is_dashed)| (*scheme, Some(step), Pen { hue: Some(hue), is_dashed })));
            }
            match schemes {
                [solid, dashed] => dashes = dash_legend(grid.schemes.entry(*solid), grid.schemes.entry(*dashed)),
                _ => left_out.insert(0, grid.schemes.entry(schemes[0])),
            }
        } else {
            for &step in schemes {
                let pen = if keeps_dashes { Pen::solid(step) } else { scheme_pen(grid, step) };
                pens.push((step, None, pen));
                colours.entries.extend((x.key != grid.schemes.key).then(|| (grid.schemes.entry(step), pen)));
            }
        }

        let mut split: Vec<&Axis> = Vec::new();
        for axis in rest {
            match split.iter().map(|axis| axis.len()).product::<usize>() * axis.len() {
                ..=MOST_PANELS => split.push(axis),
                _ => left_out.push(Grid::describe([axis], anchor)),
            }
        }
        // The longest runs across the page.
        split.sort_by_key(|axis| axis.len());
        let corners = split.iter().fold(vec![anchor], |corners, axis| {
            corners.iter().flat_map(|row| axis.order().into_iter().map(|step| axis.moved(*row, step))).collect()
        });
        let panel = |corner: usize| {
            let slot = |(scheme, step, pen): &(usize, Option<usize>, Pen)| {
                let row = coloured.zip(*step).map_or(corner, |(axis, step)| axis.moved(corner, step));
                Slot { row: grid.schemes.moved(row, *scheme), pen: *pen }
            };
            let title: Vec<_> = split.iter().map(|axis| axis.entry(axis.step(corner))).collect();
            (title.join(", "), pens.iter().map(slot).collect())
        };
        let left_out = if left_out.is_empty() { String::new() } else { format!(" Shown for {}.", left_out.join("; ")) };
        Self { panels: corners.into_iter().map(panel).collect(), legend: vec![colours, dashes], left_out }
    }
}

/// Says what solid and dashed lines stand for.
pub fn dash_legend(solid: String, dashed: String) -> Group {
    let entries = [(solid, false), (dashed, true)].map(|(name, is_dashed)| (name, Pen { hue: None, is_dashed }));
    Group { title: String::new(), entries: entries.into() }
}

/// The same in every plot that colours by scheme. The baseline is dashed.
pub fn scheme_pen(grid: &Grid, step: usize) -> Pen {
    Pen { hue: Some(step), is_dashed: grid.campaign.schemes()[step] == cellfarm_radio::Scheme::EqualPower }
}
