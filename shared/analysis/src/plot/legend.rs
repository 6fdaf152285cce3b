//! A legend in rows above the plot, where it can cover no data.

use super::canvas::{Anchor, Canvas, Pen, Xy, text_width};

const SAMPLE: f64 = 28.0;
const SPACE: f64 = 12.0;
const ROW: f64 = 19.0;

/// Entries that explain one thing, such as the colours or the dashes.
#[derive(Clone, Default)]
pub struct Group {
    /// Stands before the entries. May be empty.
    pub title: String,
    pub entries: Vec<(String, Pen)>,
}

#[derive(Default)]
pub struct Legend<'a> {
    /// Each text with its left middle. A title has no pen.
    placed: Vec<(&'a str, Option<Pen>, Xy)>,
    pub height: f64,
    pub width: f64,
}

impl<'a> Legend<'a> {
    /// The groups share one row if `room` allows, and otherwise stand below each other.
    pub fn new(groups: &'a [Group], room: f64) -> Self {
        let filled = groups.iter().filter(|group| !group.entries.is_empty());
        let blocks: Vec<_> = filled.map(|group| Self::block(group, room)).collect();
        let in_a_row = blocks.iter().map(|block| block.width + SPACE).sum::<f64>() - SPACE;
        let is_one_row = in_a_row <= room && blocks.iter().all(|block| block.height == ROW);
        let width = if is_one_row { in_a_row } else { blocks.iter().map(|block| block.width).fold(0.0, f64::max) };
        let mut legend = Self { width, height: 10.0, ..Self::default() };
        let (mut left, mut top) = (0.0, 0.0);
        for block in blocks {
            let indent = if is_one_row { left } else { (width - block.width) / 2.0 };
            legend.placed.extend(block.placed.iter().map(|&(text, pen, (x, y))| (text, pen, (indent + x, top + y))));
            legend.height = top + block.height + 12.0;
            if is_one_row { left += block.width + SPACE } else { top += block.height }
        }
        legend
    }

    /// One group, in aligned columns if it needs several rows.
    fn block(group: &'a Group, room: f64) -> Self {
        let entries = &group.entries;
        let indent = if group.title.is_empty() { 0.0 } else { text_width(&group.title) + 4.0 };
        let length = |(label, _): &(String, Pen)| SAMPLE + 5.0 + text_width(label) + SPACE;
        let widths = |columns: usize| -> Vec<f64> {
            (0..columns).map(|at| entries.iter().skip(at).step_by(columns).map(length).fold(0.0, f64::max)).collect()
        };
        let width = |columns: usize| indent + widths(columns).iter().sum::<f64>() - SPACE;
        let mut even_columns = (1..=entries.len()).map(|rows| entries.len().div_ceil(rows));
        let columns = even_columns.find(|columns| width(*columns) <= room).unwrap_or(1);
        let starts = widths(columns);
        let place =
            |at: usize| (indent + starts[..at % columns].iter().sum::<f64>(), 14.0 + ROW * (at / columns) as f64);
        let mut placed: Vec<_> =
            entries.iter().enumerate().map(|(at, (label, pen))| (label.as_str(), Some(*pen), place(at))).collect();
        placed.extend((indent > 0.0).then_some((group.title.as_str(), None, (indent - 7.0, 14.0))));
        Self { placed, height: ROW * entries.len().div_ceil(columns) as f64, width: width(columns) }
    }

    /// `sample` draws the sample of a pen between two points.
    pub fn draw(&self, canvas: &Canvas, left: f64, sample: impl Fn(Pen, Xy, Xy)) {
        for &(text, pen, (x, y)) in &self.placed {
            match pen {
                Some(pen) => {
                    sample(pen, (left + x, y), (left + x + SAMPLE, y));
                    canvas.text(text, (left + x + SAMPLE + 5.0, y), Anchor::Start);
                }
                None => canvas.text(text, (left + x, y), Anchor::End),
            }
        }
    }
}
