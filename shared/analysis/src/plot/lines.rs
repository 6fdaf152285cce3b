//! Curves with confidence bands, in one panel or several with the same axes.

use plotters::style::{Color, RGBAColor};

use super::canvas::{Anchor, Canvas, FONT, GRID, INK, Pen, Xy, draw, widest};
use super::legend::{Group, Legend};
use super::scale::Scale;
use super::tags;

const MOST_MARKERS: usize = 16;
/// Fewer get error bars.
const MARKS_FOR_A_BAND: usize = 3;
const GAP: f64 = 14.0;

#[derive(Clone, Copy)]
pub struct Mark {
    pub x: f64,
    pub y: f64,
    /// The ends of the interval on `y`.
    pub interval: Option<(f64, f64)>,
}

pub struct Curve {
    pub pen: Pen,
    /// `None` breaks the line.
    pub marks: Vec<Option<Mark>>,
}

impl Curve {
    /// Its unbroken stretches, moved sideways by `shift`.
    fn runs(&self, shift: f64) -> impl Iterator<Item = Vec<Mark>> {
        let moved = move |mark: &Mark| Mark { x: mark.x + shift, ..*mark };
        self.marks.split(Option::is_none).map(move |run| run.iter().flatten().map(moved).collect())
    }
}

#[derive(Default)]
pub struct Panel {
    pub title: String,
    pub curves: Vec<Curve>,
    /// Small labels beside marks.
    pub tags: Vec<(Mark, String)>,
}

pub struct LineChart {
    pub x: Scale,
    /// Fitted to the curves if `None`.
    pub y: Option<Scale>,
    pub x_label: String,
    pub y_label: String,
    /// Whether any marks are joined. If none are, the curves' marks stand side by side.
    pub is_joined: bool,
    pub panels: Vec<Panel>,
    /// Entries whose colour no mark has are not drawn.
    pub legend: Vec<Group>,
}

/// One panel's place on the page.
struct Area<'a> {
    corner: Xy,
    size: Xy,
    x: &'a Scale,
    y: &'a Scale,
}

impl Area<'_> {
    fn place(&self, x: f64, y: f64) -> Xy {
        (self.corner.0 + self.x.share(x) * self.size.0, self.corner.1 + (1.0 - self.y.share(y)) * self.size.1)
    }
}

impl LineChart {
    pub fn marks(&self) -> impl Iterator<Item = &Mark> {
        self.panels.iter().flat_map(|panel| &panel.curves).flat_map(|curve| curve.marks.iter().flatten())
    }

    /// Holds every mark, and the intervals as far as they do not dwarf the marks.
    fn fitted_y(&self) -> Scale {
        let reach = self.marks().map(|mark| mark.y.abs()).fold(0.0, f64::max);
        let floor = if self.marks().all(|mark| mark.y >= 0.0) { 0.0 } else { -2.0 * reach };
        let ends = |mark: &Mark| mark.interval.map_or([mark.y; 2], <[f64; 2]>::from);
        Scale::around(self.marks().flat_map(ends).map(|y| y.clamp(floor, 2.0 * reach)))
    }

    fn used_legend(&self) -> Vec<Group> {
        let drawn =
            self.panels.iter().flat_map(|panel| &panel.curves).filter(|curve| curve.marks.iter().any(Option::is_some));
        let hues: Vec<_> = drawn.map(|curve| curve.pen.hue).chain([None]).collect();
        let mut groups = self.legend.clone();
        groups.iter_mut().for_each(|group| group.entries.retain(|(_, pen)| hues.contains(&pen.hue)));
        groups
    }

    pub fn to_svg(&self, title: &str) -> String {
        let y = self.y.clone().unwrap_or_else(|| self.fitted_y());
        let columns = if matches!(self.panels.len(), 2 | 4) { 2 } else { self.panels.len().min(3) };
        let rows = self.panels.len().div_ceil(columns);
        let (width, height) = [(370.0f64, 250.0), (300.0, 210.0), (240.0, 190.0)][columns - 1];
        let size = (width.max(widest(self.panels.iter().map(|panel| &panel.title))), height);
        let heading = if self.panels.iter().any(|panel| !panel.title.is_empty()) { 20.0 } else { 0.0 };
        let overhang = self.x.overhang(size.0);
        let left = (FONT + 20.0 + y.label_width()).max(overhang.0 + 4.0);
        let pitch = (size.0 + GAP.max(overhang.0 + overhang.1 + 6.0), size.1 + heading + GAP);
        let plot_width = (columns - 1) as f64 * pitch.0 + size.0;
        let groups = self.used_legend();
        let legend = Legend::new(&groups, plot_width + left - 8.0);
        let bottom = legend.height + rows as f64 * pitch.1 - GAP;
        let label_y = bottom + self.x.label_height(size.0) + 10.0;
        let right = (left + plot_width + overhang.1).max(legend.width + 16.0) + 10.0;
        draw((right, label_y + 14.0), title, |canvas| {
            let legend_left = (left + (plot_width - legend.width) / 2.0).min(right - 8.0 - legend.width).max(8.0);
            legend.draw(canvas, legend_left, |pen, from, to| {
                if self.is_joined {
                    canvas.curve(&[from, to], pen);
                }
                canvas.marker(((from.0 + to.0) / 2.0, from.1), pen);
            });
            for (index, panel) in self.panels.iter().enumerate() {
                let (column, row) = ((index % columns) as f64, (index / columns) as f64);
                let corner = (left + column * pitch.0, legend.height + heading + row * pitch.1);
                let area = Area { corner, size, x: &self.x, y: &y };
                draw_axes(canvas, &area, column == 0.0, index + columns >= self.panels.len());
                if heading > 0.0 {
                    canvas.text(&panel.title, (corner.0 + size.0 / 2.0, corner.1 - 10.0), Anchor::Middle);
                }
                self.draw_panel(canvas, &area, panel);
            }
            canvas.text(&self.x_label, (left + plot_width / 2.0, label_y), Anchor::Middle);
            canvas.text(&self.y_label, (12.0, (legend.height + heading + bottom) / 2.0), Anchor::Upright);
        })
    }

    fn draw_panel(&self, canvas: &Canvas, area: &Area, panel: &Panel) {
        let count = panel.curves.len() as f64;
        let dodge = |index: usize| {
            if self.x.is_named() && !self.is_joined { (index as f64 + 0.5) / count * 0.5 - 0.25 } else { 0.0 }
        };
        // The first curve is drawn last, to lie on top.
        let curves = panel.curves.iter().enumerate().rev();
        let runs: Vec<_> = curves
            .flat_map(|(index, curve)| curve.runs(dodge(index)).map(move |run| (index, curve.pen, run)))
            .collect();
        for (_, pen, run) in &runs {
            match run.len() {
                ..MARKS_FOR_A_BAND => run.iter().for_each(|mark| draw_error_bar(canvas, area, mark, *pen)),
                _ => draw_band(canvas, area, run, pen.colour().mix((0.6 / count).clamp(0.1, 0.2))),
            }
        }
        let line = |run: &[Mark]| run.iter().map(|mark| area.place(mark.x, mark.y)).collect::<Vec<_>>();
        let lines: Vec<_> = runs.iter().map(|(.., run)| line(run)).collect();
        for ((_, pen, _), line) in runs.iter().zip(&lines).filter(|(_, line)| line.len() > 1) {
            canvas.curve(line, *pen);
        }
        // Sparse markers are staggered, so that equal curves both show.
        for ((index, pen, _), line) in runs.iter().zip(&lines) {
            let stride = if line.len() > MOST_MARKERS { line.len().div_ceil(9) } else { 1 };
            let shown = line.iter().skip(stride * index / panel.curves.len()).step_by(stride);
            shown.for_each(|centre| canvas.marker(*centre, *pen));
        }
        let tags: Vec<_> = panel.tags.iter().map(|(mark, text)| (area.place(mark.x, mark.y), text.as_str())).collect();
        tags::draw(canvas, &tags, &lines, area.corner, (area.corner.0 + area.size.0, area.corner.1 + area.size.1));
    }
}

fn draw_axes(canvas: &Canvas, area: &Area, has_y_labels: bool, has_x_labels: bool) {
    let ((left, top), (width, height)) = (area.corner, area.size);
    let (right, bottom) = (left + width, top + height);
    for (value, _) in &area.x.ticks {
        let x = left + area.x.share(*value) * width;
        if !area.x.is_named() {
            canvas.line(&[(x, top), (x, bottom)], GRID, 0.7);
        }
        canvas.line(&[(x, bottom), (x, bottom + 3.5)], INK, 0.8);
    }
    for (value, label) in &area.y.ticks {
        let y = bottom - area.y.share(*value) * height;
        canvas.line(&[(left, y), (right, y)], GRID, 0.7);
        canvas.line(&[(left - 3.5, y), (left, y)], INK, 0.8);
        if has_y_labels {
            canvas.text(label, (left - 7.0, y), Anchor::End);
        }
    }
    canvas.frame(area.corner, (right, bottom), INK, 0.8);
    if has_x_labels {
        area.x.draw_labels_below(canvas, left, width, bottom);
    }
}

fn draw_band(canvas: &Canvas, area: &Area, run: &[Mark], colour: RGBAColor) {
    if run.iter().any(|mark| mark.interval.is_some()) {
        let ends = |mark: &Mark| mark.interval.unwrap_or((mark.y, mark.y));
        let upper = run.iter().map(|mark| area.place(mark.x, ends(mark).1));
        let lower = run.iter().rev().map(|mark| area.place(mark.x, ends(mark).0));
        canvas.polygon(&upper.chain(lower).collect::<Vec<_>>(), colour);
    }
}

fn draw_error_bar(canvas: &Canvas, area: &Area, mark: &Mark, pen: Pen) {
    let Some((low, high)) = mark.interval else { return };
    let ends = [area.place(mark.x, low), area.place(mark.x, high)];
    canvas.line(&ends, pen.colour(), 1.2);
    ends.iter().for_each(|(x, y)| canvas.line(&[(x - 3.5, *y), (x + 3.5, *y)], pen.colour(), 1.2));
}
