//! Lines, marks and text on an SVG page, in CSS pixels.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::markup::{escape, shorten};

pub type Xy = (f64, f64);

/// Plotters places everything on whole units, so a unit is this fraction of a pixel.
const UNITS: f64 = 10.0;
pub const FONT: f64 = 13.0;
pub const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub const GRID: RGBColor = RGBColor(0xe4, 0xe4, 0xe4);

/// Okabe and Ito's palette for colour-blind readers, with grey for its yellow, which is faint on white.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x00, 0x00, 0x00),
    RGBColor(0x88, 0x88, 0x88),
];

/// How a curve looks.
#[derive(Clone, Copy, PartialEq)]
pub struct Pen {
    /// Chooses both the colour and the marker. `None` is plain ink, for a legend entry that explains only the dashes.
    pub hue: Option<usize>,
    /// Dashed, with hollow markers.
    pub is_dashed: bool,
}

impl Pen {
    pub fn solid(hue: usize) -> Self {
        Self { hue: Some(hue), is_dashed: false }
    }

    pub fn colour(self) -> RGBColor {
        self.hue.map_or(INK, |hue| COLOURS[hue % COLOURS.len()])
    }

    /// The marker's corners: a circle, a square, triangles, a diamond and stars.
    fn outline(self, (x, y): Xy) -> Vec<Xy> {
        let (corners, turn, outer, inner) = match self.hue.unwrap_or(0) % 8 {
            0 => (20, 0.0, 3.4, 3.4),
            1 => (4, 0.125, 4.2, 4.2),
            2 => (3, 0.0, 4.6, 4.6),
            3 => (4, 0.0, 4.4, 4.4),
            4 => (3, 0.5, 4.6, 4.6),
            5 => (10, 0.0, 5.0, 2.3),
            6 => (8, 0.125, 5.0, 1.7),
            _ => (3, 0.25, 4.6, 4.6),
        };
        let corner = |at: i32| {
            let (sin, cos) = libm::sincos(std::f64::consts::TAU * (turn + f64::from(at) / f64::from(corners)));
            let radius = if at % 2 == 0 { outer } else { inner };
            (x + radius * sin, y - radius * cos)
        };
        (0..corners).map(corner).collect()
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

/// A generous estimate, as no font is at hand to measure.
pub fn text_width(text: &str) -> f64 {
    let em = |letter: char| match letter {
        ' ' | '.' | ',' | '(' | ')' | '/' | '-' | 'i' | 'j' | 'l' | 't' | 'f' | 'r' => 0.34,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' | '\u{2e80}'.. => 1.0,
        'A'..='Z' => 0.72,
        _ => 0.58,
    };
    FONT * shorten(text).chars().map(em).sum::<f64>()
}

pub fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> f64 {
    texts.into_iter().map(|text| text_width(text)).fold(0.0, f64::max)
}

/// Drawing into a string cannot fail, so these methods return nothing.
pub struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

fn units((x, y): Xy) -> (i32, i32) {
    ((x * UNITS).round() as i32, (y * UNITS).round() as i32)
}

fn path(points: &[Xy]) -> Vec<(i32, i32)> {
    points.iter().copied().map(units).collect()
}

/// A whole SVG document on a white ground.
pub fn draw((width, height): Xy, title: &str, paint: impl FnOnce(&Canvas)) -> String {
    let (width, height) = (width.ceil(), height.ceil());
    let (right, bottom) = units((width, height));
    let mut svg = String::new();
    {
        let canvas = Canvas(SVGBackend::with_string(&mut svg, (right as u32, bottom as u32)).into_drawing_area());
        canvas.rectangle((0.0, 0.0), (width, height), WHITE);
        paint(&canvas);
        let _ = canvas.0.present();
    }
    // Plotters turns text only by right angles. Users' text cannot match, as its quotes are escaped.
    let body =
        svg.split_once('>').map_or("", |(_, body)| body).replace("transform=\"rotate(90,", "transform=\"rotate(-35,");
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {right} {bottom}\" \
         stroke-linejoin=\"round\" role=\"img\">\n<title>{}</title>{body}",
        escape(title)
    )
}

impl Canvas<'_> {
    pub fn line(&self, points: &[Xy], colour: RGBColor, width: f64) {
        let _ = self.0.draw(&PathElement::new(path(points), colour.stroke_width((width * UNITS) as u32)));
    }

    pub fn curve(&self, points: &[Xy], pen: Pen) {
        let style = pen.colour().stroke_width((1.6 * UNITS) as u32);
        let _ = match pen.is_dashed {
            true => self.0.draw(&DashedPathElement::new(path(points), 5 * UNITS as i32, 3 * UNITS as i32, style)),
            false => self.0.draw(&PathElement::new(path(points), style)),
        };
    }

    pub fn polygon(&self, corners: &[Xy], colour: RGBAColor) {
        let _ = self.0.draw(&Polygon::new(path(corners), colour.filled()));
    }

    pub fn rectangle(&self, top_left: Xy, bottom_right: Xy, colour: RGBColor) {
        let _ = self.0.draw(&Rectangle::new([units(top_left), units(bottom_right)], colour.filled()));
    }

    /// A line rather than a rectangle, whose stroke width the SVG backend ignores.
    pub fn frame(&self, (left, top): Xy, (right, bottom): Xy, colour: RGBColor, width: f64) {
        self.line(&[(left, top), (right, top), (right, bottom), (left, bottom), (left, top)], colour, width);
    }

    pub fn marker(&self, centre: Xy, pen: Pen) {
        let mut outline = pen.outline(centre);
        self.polygon(&outline, if pen.is_dashed { WHITE } else { pen.colour() }.to_rgba());
        if pen.is_dashed {
            outline.extend_from_within(..2);
            self.line(&outline, pen.colour(), 1.2);
        }
    }

    /// Text whose middle is at the height of `at`.
    pub fn text(&self, text: &str, at: Xy, anchor: Anchor) {
        self.styled_text(text, at, anchor, FONT, INK);
    }

    pub fn styled_text(&self, text: &str, at: Xy, anchor: Anchor, size: f64, colour: RGBColor) {
        let (side, turn) = match anchor {
            Anchor::Start => (HPos::Left, FontTransform::None),
            Anchor::Middle => (HPos::Center, FontTransform::None),
            Anchor::End => (HPos::Right, FontTransform::None),
            Anchor::Upright => (HPos::Center, FontTransform::Rotate270),
            Anchor::Slanted => (HPos::Right, FontTransform::Rotate90),
        };
        // The SVG backend divides sizes by 1.24.
        let font = ("Helvetica, Arial, sans-serif", size * UNITS * 1.24).into_font().transform(turn);
        let _ = self.0.draw_text(&shorten(text), &font.color(&colour).pos(Pos::new(side, VPos::Center)), units(at));
    }
}
