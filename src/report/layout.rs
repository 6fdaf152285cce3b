//! Shares a campaign's axes out among dashes, colours and panels, so that a plot stays legible.

use super::grid::{Axis, Grid};
use super::plot::Pen;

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
    pub legend: Vec<(String, Pen)>,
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

        let scheme = |step: &usize| (grid.schemes.entry(*step), *step);
        let mut pens: Vec<(usize, Option<usize>, Pen)> = Vec::new();
        let mut legend = Vec::new();
        let mut left_out = Vec::new();
        if let Some(axis) = coloured {
            let steps = axis.thinned(if axis.len() > MOST_COLOURS { 4 } else { MOST_COLOURS }, anchor);
            if steps.len() < axis.len() {
                left_out.push(format!("{} of the {} values of {}", steps.len(), axis.len(), axis.words()));
            }
            for (hue, step) in steps.into_iter().enumerate() {
                legend.push((axis.entry(step), Pen::solid(hue)));
                let dashes = schemes.iter().zip([false, true]);
                pens.extend(dashes.map(|(scheme, is_dashed)| (*scheme, Some(step), Pen { hue: Some(hue), is_dashed })));
            }
            let dashes = schemes.iter().map(scheme).zip([false, true]).filter(|_| schemes.len() > 1);
            legend.extend(dashes.map(|((name, _), is_dashed)| (name, Pen { hue: None, is_dashed })));
        } else {
            for (name, step) in schemes.iter().map(scheme) {
                let pen = if keeps_dashes { Pen::solid(step) } else { scheme_pen(grid, step) };
                pens.push((step, None, pen));
                legend.extend((x.key != grid.schemes.key).then_some((name, pen)));
            }
        }

        let (mut corners, mut split) = (vec![anchor], Vec::new());
        for axis in rest {
            if corners.len() * axis.len() > MOST_PANELS {
                left_out.push(axis.entry(axis.step(anchor)));
                continue;
            }
            corners =
                corners.iter().flat_map(|row| axis.order().into_iter().map(|step| axis.moved(*row, step))).collect();
            split.push(axis);
        }
        let panel = |corner: usize| {
            let slot = |(scheme, step, pen): &(usize, Option<usize>, Pen)| {
                let row = coloured.zip(*step).map_or(corner, |(axis, step)| axis.moved(corner, step));
                Slot { row: grid.schemes.moved(row, *scheme), pen: *pen }
            };
            (Grid::describe(split.iter().copied(), corner), pens.iter().map(slot).collect())
        };
        let left_out = if left_out.is_empty() { String::new() } else { format!(" Shown for {}.", left_out.join("; ")) };
        Self { panels: corners.into_iter().map(panel).collect(), legend, left_out }
    }
}

/// The same in every plot that colours by scheme. The baseline is dashed.
pub fn scheme_pen(grid: &Grid, step: usize) -> Pen {
    Pen { hue: Some(step), is_dashed: grid.campaign.schemes()[step] == cellfarm_radio::Scheme::EqualPower }
}
