//! The curves of one panel: their bands, lines and markers.

use super::area::Area;
use super::canvas::{Canvas, INK, PAPER, Xy};
use super::pen::{Doubts, Pen};
use super::tags;

const MOST_MARKERS: usize = 16;
/// Fewer get error bars.
const MARKS_FOR_A_BAND: usize = 3;
/// A line that is closer to another than this many points would be hidden by it.
const LINE_HIDES: f64 = 0.7;
/// The same for markers.
const MARKER_HIDES: f64 = 1.4;
/// Beyond this many curves on one spot, the lower ones grow no further.
const MOST_DEPTH: usize = 4;
/// The share of the room between two names that the marks of one may take, side by side.
const SPREAD: f64 = 0.72;

#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub x: f64,
    pub y: f64,
    /// The ends of the interval on `y`.
    pub interval: Option<(f64, f64)>,
    pub doubts: Doubts,
}

pub struct Curve {
    pub pen: Pen,
    /// `None` breaks the line.
    pub marks: Vec<Option<Mark>>,
}

#[derive(Default)]
pub struct Panel {
    pub title: String,
    pub curves: Vec<Curve>,
    /// Small labels beside marks.
    pub tags: Vec<(Mark, String)>,
}

/// A mark on the page.
struct Spot {
    mark: Mark,
    centre: Xy,
    /// How many earlier curves hide its line here.
    line_depth: usize,
    /// How many hide its marker.
    marker_depth: usize,
}

/// An unbroken stretch of the curve with this number.
type Run = (usize, Vec<Spot>);

impl Panel {
    /// With `side_by_side`, marks at the same `x` are moved apart, and stand on bars if the axis begins at zero.
    pub(super) fn draw(&self, canvas: &mut Canvas, area: &Area, side_by_side: bool) {
        let runs = self.runs(area, side_by_side);
        let pen = |curve: &usize| self.curves[*curve].pen;
        if side_by_side && area.y.starts_at_zero() {
            let most = (0..self.curves.iter().map(|curve| curve.marks.len()).max().unwrap_or(0))
                .map(|at| peers(&self.curves, at).len());
            let half = (SPREAD * area.size.0 / (area.x.ticks.len() * most.max().unwrap_or(1)) as f64).min(24.0) / 2.0;
            for (curve, run) in &runs {
                run.iter().for_each(|spot| draw_column(canvas, spot.centre, half, area.bottom(), pen(curve)));
            }
        }
        for (curve, run) in &runs {
            match run.len() {
                ..MARKS_FOR_A_BAND => run.iter().for_each(|spot| draw_error_bar(canvas, area, spot, pen(curve))),
                _ => draw_band(canvas, area, run, pen(curve), (0.6 / self.curves.len() as f64).clamp(0.12, 0.2)),
            }
        }
        for (curve, run) in &runs {
            let pieces: Vec<_> =
                run.windows(2).map(|ends| (ends[0].line_depth.min(ends[1].line_depth), ends)).collect();
            for alike in pieces.chunk_by(|a, b| a.0 == b.0) {
                let spots = [&alike[0].1[0]].into_iter().chain(alike.iter().map(|(_, ends)| &ends[1]));
                pen(curve).draw_line(canvas, &spots.map(|spot| spot.centre).collect::<Vec<_>>(), alike[0].0);
            }
        }
        let mut doubted = Vec::new();
        for (curve, run) in &runs {
            // The markers of a dense curve are few and staggered, so that those of equal curves take turns.
            let stride = if run.len() > MOST_MARKERS { run.len().div_ceil(7) } else { 1 };
            for (at, spot) in run.iter().enumerate() {
                let is_like = |other: Option<&Spot>| other.is_none_or(|other| other.mark.doubts == spot.mark.doubts);
                let is_lone_doubt = spot.mark.doubts.any() && !(is_like(run[..at].last()) && is_like(run.get(at + 1)));
                if at % stride == (2 * curve + 1) * stride / (2 * self.curves.len()) || is_lone_doubt {
                    pen(curve).draw_marker_under(canvas, spot.centre, if stride == 1 { spot.marker_depth } else { 0 });
                    doubted.push(spot);
                }
            }
        }
        doubted.iter().for_each(|spot| spot.mark.doubts.draw(canvas, spot.centre, INK));
        let lines: Vec<Vec<_>> = runs.iter().map(|(_, run)| run.iter().map(|spot| spot.centre).collect()).collect();
        let tags: Vec<_> = self.tags.iter().map(|(mark, text)| (area.place(mark.x, mark.y), text.as_str())).collect();
        tags::draw(canvas, &tags, &lines, area.corner, (area.right(), area.bottom()));
    }

    /// The first curve comes last, to lie on top.
    fn runs(&self, area: &Area, side_by_side: bool) -> Vec<Run> {
        let spot = |curve: usize, at: usize, mark: Mark| {
            let earlier = peers(&self.curves[..curve], at);
            if side_by_side {
                let shift = SPREAD * ((earlier.len() as f64 + 0.5) / peers(&self.curves, at).len() as f64 - 0.5);
                return Spot { mark, centre: area.place(mark.x + shift, mark.y), line_depth: 0, marker_depth: 0 };
            }
            let centre = area.place(mark.x, mark.y);
            let depth = |reach: f64| {
                let others = earlier.iter().map(|other| area.place(other.x, other.y));
                others.filter(|(x, y)| libm::hypot(x - centre.0, y - centre.1) < reach).count().min(MOST_DEPTH)
            };
            Spot { mark, centre, line_depth: depth(LINE_HIDES), marker_depth: depth(MARKER_HIDES) }
        };
        let mut runs = Vec::new();
        for (index, curve) in self.curves.iter().enumerate().rev() {
            let marks: Vec<_> = curve.marks.iter().enumerate().collect();
            for run in marks.split(|(_, mark)| mark.is_none()) {
                runs.push((index, run.iter().filter_map(|(at, mark)| Some(spot(index, *at, (**mark)?))).collect()));
            }
        }
        runs
    }
}

/// The marks that these curves have at one place.
fn peers(curves: &[Curve], at: usize) -> Vec<Mark> {
    curves.iter().filter_map(|curve| *curve.marks.get(at)?).collect()
}

/// A pale bar up to a marker, which still tells it from its neighbours in grey.
fn draw_column(canvas: &mut Canvas, (x, top): Xy, half: f64, bottom: f64, pen: Pen) {
    let corners = [(x - half, bottom), (x - half, top), (x + half, top), (x + half, bottom)];
    canvas.polygon(&corners, pen.colour.towards(PAPER, 0.7), pen.colour, 0.5);
}

/// The low and the high end of a mark's interval.
fn ends(area: &Area, spot: &Spot) -> [Xy; 2] {
    let (low, high) = spot.mark.interval.unwrap_or((spot.mark.y, spot.mark.y));
    [low, high].map(|y| (spot.centre.0, area.place(spot.mark.x, y).1))
}

fn draw_band(canvas: &mut Canvas, area: &Area, run: &[Spot], pen: Pen, opacity: f64) {
    if run.iter().any(|spot| spot.mark.interval.is_some()) {
        let upper = run.iter().map(|spot| ends(area, spot)[1]);
        let lower = run.iter().rev().map(|spot| ends(area, spot)[0]);
        canvas.wash(&upper.chain(lower).collect::<Vec<_>>(), pen.colour, opacity);
    }
}

/// An interval that lies within its marker is left out, as its caps would blur the marker's shape.
fn draw_error_bar(canvas: &mut Canvas, area: &Area, spot: &Spot, pen: Pen) {
    let ends = ends(area, spot);
    if ends[0].1 - ends[1].1 > 4.0 {
        canvas.line(&ends, pen.colour, 0.7);
        ends.iter().for_each(|(x, y)| canvas.line(&[(x - 2.0, *y), (x + 2.0, *y)], pen.colour, 0.7));
    }
}
