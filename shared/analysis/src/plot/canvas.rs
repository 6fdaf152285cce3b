//! Lines, shapes and text on an SVG page, in points.

use std::fmt;

use super::font;
use crate::markup::escape;

pub type Xy = (f64, f64);

/// The blank edge of a page.
pub const MARGIN: f64 = 2.0;
pub const INK: Colour = Colour(0x000000);
pub const PAPER: Colour = Colour(0xffffff);
pub const GRID: Colour = Colour(0xe0e0e0);
/// The width of frames and ticks.
pub const RULE: f64 = 0.5;
/// The angle of slanted text, in degrees.
pub const SLANT_DEG: f64 = 40.0;

/// The width of a plot, in the columns of an IEEE paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Columns {
    /// 3.5 inches.
    One,
    /// 7.16 inches.
    Two,
}

impl Columns {
    pub(super) fn width(self) -> f64 {
        match self {
            Self::One => 252.0,
            Self::Two => 515.5,
        }
    }
}

/// Red, green and blue, a byte each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour(pub u32);

impl Colour {
    /// The colour that lies this share of the way to `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        let (from, to) = (self.0.to_be_bytes().map(f64::from), other.0.to_be_bytes().map(f64::from));
        Self(u32::from_be_bytes(std::array::from_fn(|at| (from[at] + share * (to[at] - from[at])).round() as u8)))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{:06x}", self.0)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and read upwards.
    Upright,
    /// Ends at the point, and rises towards it.
    Slanted,
}

/// The elements of a page so far.
pub struct Canvas(String);

/// A whole SVG document on a white ground.
pub fn draw((width, height): Xy, title: &str, paint: impl FnOnce(&mut Canvas)) -> String {
    let (height, mut canvas) = (height.ceil(), Canvas(String::new()));
    canvas.rectangle((0.0, 0.0), (width, height), PAPER);
    paint(&mut canvas);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}pt\" height=\"{height}pt\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
         stroke-linejoin=\"round\" role=\"img\">\n<title>{}</title>\n{}</svg>\n",
        escape(title),
        canvas.0
    )
}

/// Whether `start` is how a document of [`draw`] begins, in any release.
pub fn is_drawn_here(start: &str) -> bool {
    start.starts_with("<svg xmlns=") && start.contains(" stroke-linejoin=\"round\" role=\"img\">\n<title>")
}

fn list(points: &[Xy]) -> String {
    points.iter().map(|(x, y)| format!("{x:.2},{y:.2}")).collect::<Vec<_>>().join(" ")
}

impl Canvas {
    pub fn line(&mut self, points: &[Xy], colour: Colour, width: f64) {
        self.dashed_line(points, colour, width, "");
    }

    /// `dashes` lists the lengths of strokes and gaps, and is empty for a solid line.
    pub fn dashed_line(&mut self, points: &[Xy], colour: Colour, width: f64, dashes: &str) {
        let dashes = if dashes.is_empty() { String::new() } else { format!(" stroke-dasharray=\"{dashes}\"") };
        let points = list(points);
        self.0 += &format!(
            "<polyline fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.2}\"{dashes} points=\"{points}\"/>\n"
        );
    }

    /// A polygon through which what lies below still shows.
    pub fn wash(&mut self, corners: &[Xy], colour: Colour, opacity: f64) {
        self.0 += &format!("<polygon fill=\"{colour}\" fill-opacity=\"{opacity:.2}\" points=\"{}\"/>\n", list(corners));
    }

    pub fn polygon(&mut self, corners: &[Xy], fill: Colour, edge: Colour, width: f64) {
        let points = list(corners);
        self.0 +=
            &format!("<polygon fill=\"{fill}\" stroke=\"{edge}\" stroke-width=\"{width:.2}\" points=\"{points}\"/>\n");
    }

    pub fn rectangle(&mut self, (left, top): Xy, (right, bottom): Xy, fill: Colour) {
        let (width, height) = (right - left, bottom - top);
        self.0 += &format!(
            "<rect x=\"{left:.2}\" y=\"{top:.2}\" width=\"{width:.2}\" height=\"{height:.2}\" fill=\"{fill}\"/>\n"
        );
    }

    pub fn frame(&mut self, (left, top): Xy, (right, bottom): Xy, colour: Colour, width: f64) {
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top), (right, top)];
        self.line(&corners, colour, width);
    }

    /// Text whose middle is at the height of `at`.
    pub fn text(&mut self, text: &str, at: Xy, anchor: Anchor) {
        self.coloured_text(text, at, anchor, INK);
    }

    /// Centred lines, of which the first is at `at`.
    pub fn paragraph(&mut self, lines: &[String], (x, y): Xy) {
        for (index, line) in lines.iter().enumerate() {
            self.text(line, (x, y + index as f64 * font::LEADING), Anchor::Middle);
        }
    }

    pub fn coloured_text(&mut self, text: &str, (x, y): Xy, anchor: Anchor, colour: Colour) {
        let (side, turn) = match anchor {
            Anchor::Start => ("start", None),
            Anchor::Middle => ("middle", None),
            Anchor::End => ("end", None),
            Anchor::Upright => ("middle", Some(90.0)),
            Anchor::Slanted => ("end", Some(SLANT_DEG)),
        };
        let turn = turn.map(|angle| format!(" transform=\"rotate(-{angle} {x:.2} {y:.2})\"")).unwrap_or_default();
        let (size, baseline, text) = (font::SIZE, y + 0.35 * font::SIZE, escape(text));
        self.0 += &format!(
            "<text x=\"{x:.2}\" y=\"{baseline:.2}\" font-size=\"{size}\" text-anchor=\"{side}\" fill=\"{colour}\"{turn}>\n\
             {text}\n</text>\n"
        );
    }
}
