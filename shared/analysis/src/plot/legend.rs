//! A legend in rows above the plot, where it can cover no data.

use super::canvas::{Anchor, Canvas, Colour, INK, MARGIN, RULE, Xy};
use super::font;
use super::pen::{Doubts, Pen, draw_disc};

/// Between a sample and its text.
const PAD: f64 = 3.0;
/// Between entries.
const SPACE: f64 = 8.0;
const ROW: f64 = 11.0;

/// What stands before the text of an entry.
#[derive(Clone, Copy, PartialEq)]
pub enum Sample {
    Curve(Pen),
    Marker(Pen),
    Patch(Colour),
    Disc(Colour),
    /// A line of this colour and width.
    Stroke(Colour, f64),
    Sign(Doubts),
}

impl Sample {
    fn width(self) -> f64 {
        match self {
            Self::Curve(_) => 20.0,
            Self::Stroke(..) => 12.0,
            _ => 8.0,
        }
    }

    fn draw(self, canvas: &mut Canvas, (left, y): Xy) {
        let (right, centre) = (left + self.width(), (left + self.width() / 2.0, y));
        match self {
            Self::Curve(pen) => {
                pen.draw_line(canvas, &[(left, y), (right, y)], 0);
                pen.draw_marker(canvas, centre, 1.0);
            }
            Self::Marker(pen) => pen.draw_marker(canvas, centre, 1.0),
            Self::Patch(colour) => {
                canvas.rectangle((left, y - 3.5), (right, y + 3.5), colour);
                canvas.frame((left, y - 3.5), (right, y + 3.5), INK, RULE);
            }
            Self::Disc(colour) => draw_disc(canvas, centre, 3.0, colour),
            Self::Stroke(colour, width) => canvas.line(&[(left, y), (right, y)], colour, width),
            Self::Sign(doubts) => doubts.draw_alone(canvas, centre, 4.0, INK),
        }
    }
}

/// Entries that explain one thing, such as the colours or the dashes.
#[derive(Clone, Default)]
pub struct Group {
    /// Stands before the entries. May be empty.
    pub title: String,
    pub entries: Vec<(String, Sample)>,
}

impl Group {
    pub fn of(entries: impl IntoIterator<Item = (String, Sample)>) -> Self {
        Self { title: String::new(), entries: entries.into_iter().collect() }
    }

    /// Explains the signs that occur among `doubts`.
    pub(super) fn of_doubts(doubts: impl IntoIterator<Item = Doubts>) -> Self {
        let (mut ring, mut asterisk) = (Doubts::default(), Doubts::default());
        for each in doubts {
            ring.few_feasible |= each.few_feasible;
            asterisk.under_floor |= each.under_floor;
        }
        let signs = [("under 95% feasible", ring), ("users under their floor", asterisk)];
        Self::of(signs.into_iter().filter(|(_, sign)| sign.any()).map(|(text, sign)| (text.into(), Sample::Sign(sign))))
    }
}

/// Texts with their samples, each placed by its left middle. A title has no sample.
#[derive(Default)]
struct Block {
    placed: Vec<(String, Option<Sample>, Xy)>,
    size: Xy,
}

impl Block {
    /// One group, in aligned columns if it needs several rows.
    fn new(group: &Group, room: f64) -> Self {
        let title = font::fit(&group.title, 0.45 * room);
        let indent = if title.is_empty() { 0.0 } else { font::width(&title) + 2.0 * PAD };
        let fitted =
            |(text, sample): &(String, Sample)| (font::fit(text, room - indent - sample.width() - PAD), *sample);
        let entries: Vec<_> = group.entries.iter().map(fitted).collect();
        let length = |(text, sample): &(String, Sample)| sample.width() + PAD + font::width(text) + SPACE;
        let widths = |columns: usize| -> Vec<f64> {
            (0..columns).map(|at| entries.iter().skip(at).step_by(columns).map(length).fold(0.0, f64::max)).collect()
        };
        let width = |columns: usize| indent + widths(columns).iter().sum::<f64>() - SPACE;
        let mut even_columns = (1..=entries.len()).map(|rows| entries.len().div_ceil(rows));
        let columns = even_columns.find(|columns| width(*columns) <= room).unwrap_or(1);
        let (starts, size) = (widths(columns), (width(columns), ROW * entries.len().div_ceil(columns) as f64));
        let place =
            |at: usize| (indent + starts[..at % columns].iter().sum::<f64>(), ROW * (0.5 + (at / columns) as f64));
        let mut placed: Vec<_> =
            entries.into_iter().enumerate().map(|(at, (text, sample))| (text, Some(sample), place(at))).collect();
        placed.extend((indent > 0.0).then_some((title, None, (0.0, ROW / 2.0))));
        Self { placed, size }
    }

    /// Takes in `other`, with its top left corner at `corner`.
    fn attach(&mut self, other: Self, corner: Xy) {
        self.size = (self.size.0.max(corner.0 + other.size.0), self.size.1.max(corner.1 + other.size.1));
        let moved = |(text, sample, (x, y)): (_, _, Xy)| (text, sample, (corner.0 + x, corner.1 + y));
        self.placed.extend(other.placed.into_iter().map(moved));
    }
}

pub struct Legend {
    /// From the top down.
    blocks: Vec<Block>,
    page_width: f64,
}

impl Legend {
    /// Groups share a row while the page has room, and otherwise stand below each other.
    pub fn new(groups: &[Group], page_width: f64) -> Self {
        let (room, mut blocks) = (page_width - 2.0 * MARGIN, Vec::<Block>::new());
        for block in groups.iter().filter(|group| !group.entries.is_empty()).map(|group| Block::new(group, room)) {
            match blocks.last_mut() {
                Some(last)
                    if last.size.0 + 1.5 * SPACE + block.size.0 <= room && last.size.1.max(block.size.1) == ROW =>
                {
                    last.attach(block, (last.size.0 + 1.5 * SPACE, 0.0));
                }
                _ => blocks.push(block),
            }
        }
        Self { blocks, page_width }
    }

    /// Where the plot below it may begin.
    pub fn bottom(&self) -> f64 {
        MARGIN + self.blocks.iter().map(|block| block.size.1).sum::<f64>() + 5.0
    }

    /// Draws it around `middle`, as far as the page allows.
    pub fn draw(&self, canvas: &mut Canvas, middle: f64) {
        let (half, mut top) = (self.blocks.iter().map(|block| block.size.0 / 2.0).fold(0.0, f64::max), MARGIN);
        let middle = middle.min(self.page_width - MARGIN - half).max(MARGIN + half);
        for block in &self.blocks {
            for (text, sample, (x, y)) in &block.placed {
                let (x, y) = (middle - block.size.0 / 2.0 + x, top + y);
                sample.iter().for_each(|sample| sample.draw(canvas, (x, y)));
                canvas.text(text, (x + sample.map_or(0.0, |sample| sample.width() + PAD), y), Anchor::Start);
            }
            top += block.size.1;
        }
    }
}
