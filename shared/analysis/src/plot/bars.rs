//! Horizontal bars, each a stack of the same parts.

use super::Chart;
use super::area::{Area, left_edge};
use super::canvas::{Anchor, Colour, Columns, INK, MARGIN, draw};
use super::font;
use super::legend::{Group, Legend, Sample};
use super::pen::Doubts;
use super::scale::Scale;
use super::ticks::Below;
use crate::markup::significant;

/// Their lightness differs so much that a print in grey tells them apart.
const FILLS: [Colour; 5] = [Colour(0x14315c), Colour(0xf0b030), Colour(0x008a66), Colour(0xfaf6dc), Colour(0x989898)];

pub struct Bar {
    pub name: String,
    /// Its amount of each part.
    pub amounts: Vec<f64>,
    pub doubts: Doubts,
}

pub struct StackedBars {
    /// At most five.
    pub parts: Vec<String>,
    /// From the top down.
    pub bars: Vec<Bar>,
    pub x_title: String,
    pub y_title: String,
}

impl Chart for StackedBars {
    fn to_svg(&self, title: &str, columns: Columns) -> String {
        let totals: Vec<f64> = self.bars.iter().map(|bar| bar.amounts.iter().sum()).collect();
        let labels: Vec<_> = totals.iter().map(|total| significant(*total, 3)).collect();
        let y = Scale::of_names(&self.bars.iter().rev().map(|bar| bar.name.clone()).collect::<Vec<_>>());
        let (left, page_width) = (left_edge(&y), columns.width());
        let width = page_width - left - MARGIN - 4.0;
        let signs = Group::of_doubts(self.bars.iter().map(|bar| bar.doubts));
        let beside = font::widest(&labels) + if signs.entries.is_empty() { 7.0 } else { 17.0 };
        let x = Scale::between(0.0, totals.iter().fold(1e-9, |a: f64, b| a.max(*b)) * width / (width - beside));
        let parts = Group::of(self.parts.iter().cloned().zip(FILLS.map(Sample::Patch)));
        let legend = Legend::new(&[parts, signs], page_width);
        let height = (14.0 * self.bars.len() as f64).max(font::width(&self.y_title).clamp(50.0, 140.0));
        let area = Area { corner: (left, legend.bottom()), size: (width, height), x: &x, y: &y };
        let (below, half) = (Below::new(&x, width, (10.0, 4.0)), (0.35 * height / self.bars.len() as f64).min(8.0));
        draw((page_width, area.page_height(&below)), title, |canvas| {
            legend.draw(canvas, area.middle().0);
            area.draw_grid(canvas);
            for (place, (bar, label)) in self.bars.iter().zip(&labels).rev().enumerate() {
                let (mut total, mut end) = (0.0, area.place(0.0, place as f64));
                for (amount, fill) in bar.amounts.iter().zip(FILLS).filter(|(amount, _)| **amount > 0.0) {
                    total += amount;
                    let start = std::mem::replace(&mut end, area.place(total, place as f64));
                    let (from, to) = ((start.0, start.1 - half), (end.0, end.1 + half));
                    canvas.rectangle(from, to, fill);
                    canvas.frame(from, to, INK, 0.3);
                }
                canvas.text(label, (end.0 + 3.0, end.1), Anchor::Start);
                bar.doubts.draw_alone(canvas, (end.0 + font::width(label) + 9.0, end.1), 4.0, INK);
            }
            area.draw_axes(canvas, &below, &self.x_title, &self.y_title);
        })
    }
}
