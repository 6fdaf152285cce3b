//! A grid of coloured cells, with its colour bar.

use plotters::style::{RGBColor, WHITE};

use super::canvas::{Anchor, Canvas, FONT, GRID, INK, draw};
use super::scale::Scale;
use crate::markup::significant;

/// Nine even stops of viridis, whose lightness rises steadily for every reader and in grey.
const VIRIDIS: [[u8; 3]; 9] = [
    [68, 1, 84],
    [71, 45, 123],
    [59, 82, 139],
    [44, 114, 142],
    [33, 145, 140],
    [40, 174, 128],
    [94, 201, 98],
    [173, 220, 48],
    [253, 231, 37],
];

pub struct HeatMap {
    pub columns: Vec<String>,
    /// From the bottom up.
    pub rows: Vec<String>,
    /// Row by row.
    pub cells: Vec<Option<f64>>,
    /// The cell to frame.
    pub best: usize,
    pub x_label: String,
    pub y_label: String,
    pub colour_label: String,
}

fn colour(share: f64) -> RGBColor {
    let position = share * 8.0;
    let below = (position as usize).min(7);
    let [red, green, blue] = std::array::from_fn(|part| {
        let (from, to) = (f64::from(VIRIDIS[below][part]), f64::from(VIRIDIS[below + 1][part]));
        (from + (to - from) * (position - below as f64)).round() as u8
    });
    RGBColor(red, green, blue)
}

impl HeatMap {
    pub fn to_svg(&self, title: &str) -> String {
        let values = self.cells.iter().flatten().copied();
        let (least, most) = (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
        let shades =
            if most - least > 1e-6 * most { Scale::between(least, most) } else { Scale::around([most].into_iter()) };
        let (x, y) = (Scale::of_names(&self.columns), Scale::of_names(&self.rows));
        let width = (40.0 * self.columns.len() as f64).clamp(310.0, 480.0);
        let height = (24.0 * self.rows.len() as f64).clamp(220.0, 380.0);
        let (left, top) = ((FONT + 20.0 + y.label_width()).max(x.overhang(width).0 + 4.0), 12.0);
        let (bottom, bar) = (top + height, left + width + 14.0);
        let (label_y, label_x) = (bottom + x.label_height(width) + 10.0, bar + 34.0 + shades.label_width());
        let size = (width / self.columns.len() as f64, height / self.rows.len() as f64);
        let corner = |at: usize| {
            let (column, row) = (at % self.columns.len(), at / self.columns.len());
            (left + column as f64 * size.0, bottom - (row + 1) as f64 * size.1)
        };
        draw((label_x + 14.0, label_y + 14.0), title, |canvas| {
            for (at, cell) in self.cells.iter().enumerate() {
                let ((x, y), share) = (corner(at), cell.map(|value| shades.share(value)));
                // Cells overlap a little, or viewers would show seams between them.
                canvas.rectangle((x, y - 0.4), (x + size.0 + 0.4, y + size.1), share.map_or(GRID, colour));
                if size.0 >= 36.0 && size.1 >= 15.0 {
                    let ink = if share.is_some_and(|share| share < 0.55) { WHITE } else { INK };
                    let text = cell.map_or("–".into(), |value| significant(value, 3));
                    canvas.styled_text(&text, (x + size.0 / 2.0, y + size.1 / 2.0), Anchor::Middle, 12.0, ink);
                }
            }
            canvas.frame((left, top), (left + width, bottom), INK, 0.8);
            let best = corner(self.best);
            canvas.frame(best, (best.0 + size.0, best.1 + size.1), INK, 2.2);
            x.draw_labels_below(canvas, left, width, bottom);
            for (value, label) in &y.ticks {
                canvas.text(label, (left - 7.0, bottom - y.share(*value) * height), Anchor::End);
            }
            draw_colour_bar(canvas, &shades, bar, top, bottom);
            canvas.text(&self.x_label, (left + width / 2.0, label_y), Anchor::Middle);
            canvas.text(&self.y_label, (12.0, top + height / 2.0), Anchor::Upright);
            canvas.text(&self.colour_label, (label_x, top + height / 2.0), Anchor::Upright);
        })
    }
}

fn draw_colour_bar(canvas: &Canvas, shades: &Scale, left: f64, top: f64, bottom: f64) {
    let (right, level) = (left + 13.0, |share: f64| bottom - share * (bottom - top));
    for step in (1..=64).rev().map(|step| f64::from(step) / 64.0) {
        canvas.rectangle((left, level(step)), (right, bottom), colour(step));
    }
    canvas.frame((left, top), (right, bottom), INK, 0.8);
    for (value, label) in &shades.ticks {
        let y = level(shades.share(*value));
        canvas.line(&[(right, y), (right + 3.5, y)], INK, 0.8);
        canvas.text(label, (right + 6.0, y), Anchor::Start);
    }
}
