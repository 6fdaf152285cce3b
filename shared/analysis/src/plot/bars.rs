//! Horizontal bars, each a stack of the same parts.

use plotters::style::WHITE;

use super::canvas::{Anchor, FONT, GRID, INK, Pen, draw, widest};
use super::legend::{Group, Legend};
use super::scale::Scale;
use crate::markup::significant;

const WIDTH: f64 = 340.0;

pub struct StackedBars {
    pub parts: Vec<String>,
    /// Each bar's name, and its amount of each part.
    pub bars: Vec<(String, Vec<f64>)>,
    pub x_label: String,
    pub y_label: String,
}

impl StackedBars {
    pub fn to_svg(&self, title: &str) -> String {
        let most = self.bars.iter().map(|(_, amounts)| amounts.iter().sum()).fold(0.0, f64::max);
        let x = Scale::between(0.0, 1.16 * most);
        let entries: Vec<_> = self.parts.iter().cloned().zip((0..).map(Pen::solid)).collect();
        let left = FONT + 20.0 + widest(self.bars.iter().map(|(name, _)| name));
        let groups = [Group { entries: entries.clone(), ..Group::default() }];
        let legend = Legend::new(&groups, WIDTH);
        let height = (24.0 * self.bars.len() as f64).max(widest([&self.y_label]).max(150.0));
        let (top, bottom, pitch) = (legend.height, legend.height + height, height / self.bars.len() as f64);
        let label_y = bottom + x.label_height(WIDTH) + 10.0;
        let place = |amount: f64| left + x.share(amount) * WIDTH;
        draw((left + WIDTH + x.overhang(WIDTH).1 + 10.0, label_y + 14.0), title, |canvas| {
            legend.draw(canvas, left + (WIDTH - legend.width) / 2.0, |pen, from, to| {
                canvas.rectangle((from.0 + 10.0, from.1 - 5.5), (to.0, to.1 + 5.5), pen.colour());
            });
            for (value, _) in &x.ticks {
                canvas.line(&[(place(*value), top), (place(*value), bottom)], GRID, 0.7);
                canvas.line(&[(place(*value), bottom), (place(*value), bottom + 3.5)], INK, 0.8);
            }
            for (index, (name, amounts)) in self.bars.iter().enumerate() {
                let (middle, half) = (top + (index as f64 + 0.5) * pitch, (0.34 * pitch).min(15.0));
                let mut total = 0.0;
                for (amount, (_, pen)) in amounts.iter().zip(&entries) {
                    let (from, to) = ((place(total), middle - half), (place(total + amount), middle + half));
                    canvas.rectangle(from, to, pen.colour());
                    canvas.line(&[from, (from.0, to.1)], WHITE, 0.5);
                    total += amount;
                }
                canvas.text(name, (left - 7.0, middle), Anchor::End);
                canvas.styled_text(&significant(total, 3), (place(total) + 5.0, middle), Anchor::Start, 12.0, INK);
            }
            canvas.frame((left, top), (left + WIDTH, bottom), INK, 0.8);
            x.draw_labels_below(canvas, left, WIDTH, bottom);
            canvas.text(&self.x_label, (left + WIDTH / 2.0, label_y), Anchor::Middle);
            canvas.text(&self.y_label, (12.0, top + height / 2.0), Anchor::Upright);
        })
    }
}
