//! A legend in rows above the plot, where it can cover no data.

use super::canvas::{Anchor, Canvas, Pen, Xy, text_width};

const SAMPLE: f64 = 28.0;
const ROW: f64 = 19.0;

pub struct Legend<'a> {
    /// Each entry with the left middle of its sample.
    placed: Vec<(&'a (String, Pen), Xy)>,
    pub height: f64,
    pub width: f64,
}

impl<'a> Legend<'a> {
    /// Entries stand in aligned columns if they need several rows.
    pub fn new(entries: &'a [(String, Pen)], room: f64) -> Self {
        let length = |(label, _): &(String, Pen)| SAMPLE + 5.0 + text_width(label) + 14.0;
        let widths = |columns: usize| -> Vec<f64> {
            (0..columns).map(|at| entries.iter().skip(at).step_by(columns).map(length).fold(0.0, f64::max)).collect()
        };
        let fitting = (1..=entries.len()).rev().find(|columns| widths(*columns).iter().sum::<f64>() <= room + 14.0);
        let rows = entries.len().div_ceil(fitting.unwrap_or(1));
        let even = entries.len().div_ceil(rows.max(1)).max(1);
        let columns = if widths(even).iter().sum::<f64>() <= room + 14.0 { even } else { fitting.unwrap_or(1) };
        let widths = widths(columns);
        let place = |at: usize| (widths[..at % columns].iter().sum(), 14.0 + ROW * (at / columns) as f64);
        let placed = entries.iter().enumerate().map(|(at, entry)| (entry, place(at))).collect();
        Self { placed, height: 10.0 + ROW * rows as f64, width: widths.iter().sum::<f64>() - 14.0 }
    }

    /// `sample` draws the sample of a pen between two points.
    pub fn draw(&self, canvas: &Canvas, left: f64, sample: impl Fn(Pen, Xy, Xy)) {
        for ((label, pen), (x, y)) in &self.placed {
            sample(*pen, (left + x, *y), (left + x + SAMPLE, *y));
            canvas.text(label, (left + x + SAMPLE + 5.0, *y), Anchor::Start);
        }
    }
}
