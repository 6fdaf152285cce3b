//! Curves with confidence bands, in one panel or several with the same axes.

use super::Chart;
use super::area::{Area, left_edge};
use super::canvas::{Columns, MARGIN, draw};
use super::font::{self, LEADING};
use super::legend::{Group, Legend, Sample};
use super::pen::Pen;
use super::scale::Scale;
use super::ticks::Below;
use super::traces::{Mark, Panel};

/// Between panels.
const GAP: f64 = 10.0;

pub struct LineChart {
    pub x: Scale,
    /// Fitted to the curves if `None`.
    pub y: Option<Scale>,
    pub x_title: String,
    pub y_title: String,
    /// Whether any marks are joined. If none are, the curves' marks stand side by side.
    pub is_joined: bool,
    pub panels: Vec<Panel>,
    /// Entries whose colour no mark has are not drawn.
    pub legend: Vec<Group>,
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
        let curves = self.panels.iter().flat_map(|panel| &panel.curves);
        let drawn = curves.filter(|curve| curve.marks.iter().any(Option::is_some));
        let colours: Vec<_> = drawn.map(|curve| curve.pen.colour).chain([Pen::PLAIN.colour]).collect();
        let mut groups = self.legend.clone();
        for group in &mut groups {
            group.entries.retain_mut(|(_, sample)| {
                let Sample::Curve(pen) = *sample else { return true };
                *sample = if self.is_joined { Sample::Curve(pen) } else { Sample::Marker(pen) };
                colours.contains(&pen.colour)
            });
        }
        groups.push(Group::of_doubts(self.marks().map(|mark| mark.doubts)));
        groups
    }

    /// The lines above each panel. One of several begins with its letter.
    fn headings(&self, room: f64) -> Vec<Vec<String>> {
        let heading = |(panel, letter): (&Panel, char)| match self.panels.len() {
            1 => font::fold(&panel.title, room),
            _ => font::fold(&format!("({letter}) {}", panel.title), room),
        };
        self.panels.iter().zip('a'..).map(heading).collect()
    }
}

impl Chart for LineChart {
    fn columns(&self) -> Columns {
        let is_crowded = Below::new(&self.x, 210.0, (30.0, 0.0)).is_slanted && self.x.label_width() > 60.0;
        if self.panels.len() > 1 || is_crowded { Columns::Two } else { Columns::One }
    }

    fn to_svg(&self, title: &str, columns: Columns) -> String {
        let (y, page_width) = (self.y.clone().unwrap_or_else(|| self.fitted_y()), columns.width());
        let (across, height) = match (columns, self.panels.len()) {
            (Columns::One, 1) => (1, 142.0),
            (Columns::One, _) => (1, 88.0),
            (Columns::Two, 1) => (1, 180.0),
            (Columns::Two, count @ (2 | 3)) => (count, 136.0),
            (Columns::Two, count) => (if count == 4 { 2 } else { 3 }, 108.0),
        };
        let (left, rows) = (left_edge(&y), self.panels.len().div_ceil(across));
        let width = (page_width - left - MARGIN - GAP / 2.0 + GAP) / across as f64 - GAP;
        let (headings, legend) = (self.headings(width), Legend::new(&self.used_legend(), page_width));
        let heading = headings.iter().map(Vec::len).max().unwrap_or(0) as f64 * LEADING;
        let below = Below::new(&self.x, width, (if self.x.is_named { left } else { GAP / 2.0 - 1.0 }, GAP / 2.0 - 1.0));
        let pitch = (width + GAP, height + heading + 7.0);
        let whole = Area {
            corner: (left, legend.bottom() + heading),
            size: ((across - 1) as f64 * pitch.0 + width, (rows - 1) as f64 * pitch.1 + height),
            x: &self.x,
            y: &y,
        };
        draw((page_width, whole.page_height(&below)), title, |canvas| {
            legend.draw(canvas, whole.middle().0);
            for (index, (panel, lines)) in self.panels.iter().zip(&headings).enumerate() {
                let (column, row) = (index % across, index / across);
                let corner = (left + column as f64 * pitch.0, whole.corner.1 + row as f64 * pitch.1);
                let area = Area { corner, size: (width, height), ..whole };
                canvas.paragraph(lines, (area.middle().0, corner.1 - 1.5 - (lines.len() as f64 - 0.5) * LEADING));
                area.draw_grid(canvas);
                area.draw_frame(canvas);
                if column == 0 {
                    area.draw_y_labels(canvas);
                }
                if index + across >= self.panels.len() && (row + 1 == rows || !below.is_slanted) {
                    below.draw(canvas, (corner.0, area.bottom()));
                }
                panel.draw(canvas, &area, self.x.is_named && !self.is_joined);
            }
            whole.draw_titles(canvas, &below, &self.x_title, &self.y_title);
        })
    }
}
