//! Shares a grid's axes out among colours, dashes and panels, so that a plot stays legible.

use cellfarm_radio::Scheme;

use crate::grid::{Axis, Grid};
use crate::plot::{DASHES, Group, Pen, Sample};

const MOST_COLOURS: usize = 7;
/// Dashes may multiply the curves of a panel up to this many.
const MOST_CURVES: usize = 6;
const MOST_PANELS: usize = 6;

/// The schemes that get the first hues. The others follow in their own order, so whatever else a report holds, a scheme
/// keeps its colour and marker.
const FIRST_HUES: [&str; 8] =
    ["max-ee", "equal-power", "full-power", "max-sum-se", "max-ee-sca", "max-min", "min-power", "fractional"];

pub fn scheme_pen(grid: &Grid, step: usize) -> Pen {
    Pen::hue(grid.schemes.steps[step].values[0].as_text().and_then(hue_of).unwrap_or(step))
}

fn hue_of(scheme: &str) -> Option<usize> {
    let later = Scheme::NAMES.iter().filter(|name| !FIRST_HUES.contains(name));
    FIRST_HUES.iter().chain(later).position(|name| *name == scheme)
}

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

/// An axis, and those of its steps that are shown.
type Shown<'a> = (&'a Axis, Vec<usize>);

/// Every row that is reached from `rows` by moving along the axis.
fn spread(rows: Vec<usize>, (axis, steps): &Shown) -> Vec<usize> {
    rows.iter().flat_map(|row| steps.iter().map(|step| axis.moved(*row, *step))).collect()
}

/// Takes out the longest axis with at most `most` steps. That of the campaigns goes first, as they are to be compared.
fn take<'a>(axes: &mut Vec<&'a Axis>, most: usize) -> Option<&'a Axis> {
    let fitting = (0..axes.len()).rev().filter(|at| axes[*at].len() <= most);
    Some(axes.remove(fitting.max_by_key(|at| (axes[*at].key() == "campaign", axes[*at].len()))?))
}

impl Layout {
    /// Curves along `x`. `schemes` are the steps to show. What cannot be shown keeps the step that it has in `anchor`.
    ///
    /// Where schemes share a panel, the colours are theirs. With `keeps_dashes`, the caller will use dashes itself.
    pub fn new(grid: &Grid, x: &Axis, schemes: &[usize], anchor: usize, keeps_dashes: bool) -> Self {
        let mut rest: Vec<_> = grid.axes.iter().filter(|axis| axis.key() != x.key()).collect();
        let schemes: Shown = (&grid.schemes, if x.key() == "scheme" { schemes[..1].into() } else { schemes.into() });
        let (mut split, mut left_out) = (Vec::<Shown>::new(), Vec::new());
        let anchor = grid.schemes.moved(anchor, schemes.1[0]);

        // A key with more values than there are dashes needs the colours, and then each scheme gets a panel.
        let is_long = rest.iter().any(|axis| axis.len() > DASHES.len() && axis.key() != "campaign");
        let compares_campaigns = rest.iter().any(|axis| axis.key() == "campaign");
        let colours_a_key = match schemes.1.len() {
            1 => !rest.is_empty() && (is_long || keeps_dashes || grid.schemes.len() == 1),
            count => count <= 3 && is_long && !compares_campaigns,
        };
        let coloured: Shown = if colours_a_key {
            let most = if schemes.1.len() > 1 { usize::MAX } else { MOST_COLOURS };
            let axis = take(&mut rest, most).unwrap_or_else(|| rest.remove(0));
            let steps = axis.thinned(if axis.len() > MOST_COLOURS { 5 } else { MOST_COLOURS }, anchor);
            match schemes.1.len() {
                1 => left_out.push(grid.schemes.at(anchor).entry.clone()),
                _ => split.push(schemes),
            }
            if steps.len() < axis.len() {
                left_out.push(format!("{} of the {} values of {}", steps.len(), axis.len(), axis.words));
            }
            (axis, steps)
        } else {
            schemes
        };
        let room = if keeps_dashes { 0 } else { DASHES.len().min(MOST_CURVES / coloured.1.len()) };
        let dashed: Option<Shown> = take(&mut rest, room).map(|axis| (axis, axis.order()));

        for axis in rest {
            match split.iter().map(|(_, steps)| steps.len()).product::<usize>() * axis.len() {
                ..=MOST_PANELS => split.push((axis, axis.order())),
                _ => left_out.push(Grid::describe([axis], anchor)),
            }
        }
        // The longest runs across the page.
        split.sort_by_key(|(_, steps)| steps.len());

        let hue = |place: usize| if colours_a_key { Pen::hue(place) } else { scheme_pen(grid, coloured.1[place]) };
        let panel = |corner: usize| {
            let slots = spread(vec![corner], &coloured).into_iter().enumerate().flat_map(|(place, row)| {
                let rows = dashed.iter().fold(vec![row], spread).into_iter().enumerate();
                rows.map(move |(dash, row)| Slot { row, pen: hue(place).dashed(dash) })
            });
            let title: Vec<_> = split.iter().map(|(axis, _)| axis.at(corner).entry.as_str()).collect();
            (title.join(", "), slots.collect())
        };
        let panels = split.iter().fold(vec![anchor], spread).into_iter().map(panel).collect();
        let mut legend = Vec::from_iter((x.key() != "scheme").then(|| group(&coloured, hue)));
        legend.extend(dashed.iter().map(|dashed| group(dashed, |dash| Pen::PLAIN.dashed(dash))));
        let left_out = if left_out.is_empty() { String::new() } else { format!(" Shown for {}.", left_out.join("; ")) };
        Self { panels, legend, left_out }
    }
}

fn group((axis, steps): &Shown, pen: impl Fn(usize) -> Pen) -> Group {
    let entry = |(place, step): (usize, &usize)| (axis.steps[*step].brief.clone(), Sample::Curve(pen(place)));
    Group { title: axis.legend_title.clone(), entries: steps.iter().enumerate().map(entry).collect() }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_scheme_has_a_hue_of_its_own() {
        let mut hues: Vec<usize> = super::Scheme::NAMES.iter().filter_map(|name| super::hue_of(name)).collect();
        hues.sort_unstable();
        assert!(hues.into_iter().eq(0..super::Scheme::NAMES.len()));
    }
}
