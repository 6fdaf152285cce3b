//! How curves and their markers look, and the signs that cast doubt on a marker.

use std::f64::consts::TAU;

use super::canvas::{Canvas, Colour, INK, PAPER, Xy};

/// Solid, dashed and dotted.
pub const DASHES: [&str; 3] = ["", "4 2", "1.2 1.6"];
const LINE: f64 = 1.0;

/// A polygon or a star around a centre.
#[derive(Clone, Copy, PartialEq)]
struct Shape {
    corners: u8,
    /// Where the first corner lies, as a share of a full turn from the top.
    turn: f64,
    /// The distances of the even and of the odd corners.
    radii: [f64; 2],
}

const fn regular(corners: u8, turn: f64, radius: f64) -> Shape {
    Shape { corners, turn, radii: [radius; 2] }
}

const CIRCLE: Shape = regular(20, 0.0, 2.0);
const TRIANGLE: Shape = regular(3, 0.0, 2.7);

/// Okabe and Ito's palette for colour-blind readers, with grey for its yellow, which is faint on white, and two of
/// Tol's colours. Each has its own marker, which tells them apart in grey.
const HUES: [(Colour, Shape); 10] = [
    (Colour(0x0072b2), CIRCLE),
    (Colour(0xd55e00), regular(4, 0.125, 2.5)),
    (Colour(0x009e73), TRIANGLE),
    (Colour(0xcc79a7), regular(4, 0.0, 2.6)),
    (Colour(0xe69f00), regular(3, 0.5, 2.7)),
    (Colour(0x56b4e9), Shape { corners: 10, turn: 0.0, radii: [3.0, 1.3] }),
    (Colour(0x000000), Shape { corners: 8, turn: 0.125, radii: [3.0, 0.8] }),
    (Colour(0x888888), regular(3, 0.25, 2.7)),
    (Colour(0x999933), regular(3, 0.75, 2.7)),
    (Colour(0x882255), Shape { corners: 8, turn: 0.0, radii: [3.2, 1.3] }),
];

impl Shape {
    fn outline(self, (x, y): Xy, scale: f64) -> Vec<Xy> {
        let corner = |at: u8| {
            let (sin, cos) = libm::sincos(TAU * (self.turn + f64::from(at) / f64::from(self.corners)));
            let radius = scale * self.radii[usize::from(at % 2)];
            (x + radius * sin, y - radius * cos)
        };
        (0..self.corners).map(corner).collect()
    }
}

/// How a curve looks.
#[derive(Clone, Copy, PartialEq)]
pub struct Pen {
    pub(super) colour: Colour,
    shape: Shape,
    /// Its place in [`DASHES`]. Markers are full on a solid line, hollow on a dashed one, and pale on a dotted one.
    dash: usize,
}

impl Pen {
    /// Plain ink, for a legend entry that explains only the dashes.
    pub const PLAIN: Self = Self { colour: Colour(0x444444), shape: CIRCLE, dash: 0 };
    /// For an access point on a map.
    pub(super) const MAST: Self = Self { colour: INK, shape: TRIANGLE, dash: 0 };

    /// A solid line in one of ten colours, each with its own marker.
    pub fn hue(hue: usize) -> Self {
        let (colour, shape) = HUES[hue % HUES.len()];
        Self { colour, shape, dash: 0 }
    }

    pub fn dashed(self, dash: usize) -> Self {
        Self { dash: dash % DASHES.len(), ..self }
    }

    pub(super) fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    /// A line that lies under `depth` others is wider than they are, so that it shows on both sides of them.
    pub(super) fn draw_line(self, canvas: &mut Canvas, points: &[Xy], depth: usize) {
        canvas.dashed_line(points, self.colour, LINE + 1.1 * depth as f64, DASHES[self.dash]);
    }

    pub(super) fn draw_marker(self, canvas: &mut Canvas, centre: Xy, scale: f64) {
        let fill = self.colour.towards(PAPER, [0.0, 1.0, 0.65][self.dash]);
        canvas.polygon(&self.shape.outline(centre, scale), fill, self.colour, 0.7 * scale.min(1.0));
    }

    /// A marker that lies under `depth` others is larger than they are, and hollow.
    pub(super) fn draw_marker_under(self, canvas: &mut Canvas, centre: Xy, depth: usize) {
        match depth {
            0 => self.draw_marker(canvas, centre, 1.0),
            _ => self.dashed(1).draw_marker(canvas, centre, 1.2 + 0.6 * depth as f64),
        }
    }
}

/// A disc with a dark edge, which shows in any colour.
pub fn draw_disc(canvas: &mut Canvas, centre: Xy, radius: f64, fill: Colour) {
    canvas.polygon(&regular(20, 0.0, radius).outline(centre, 1.0), fill, INK, 0.15 * radius);
}

/// Reasons not to take a mean at its word.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Doubts {
    /// It is a mean over few of the drops. Its sign is a dotted ring.
    pub few_feasible: bool,
    /// Some users are under their floor. Its sign is an asterisk.
    pub under_floor: bool,
}

impl Doubts {
    pub(super) fn any(self) -> bool {
        self != Self::default()
    }

    /// The ring goes around `centre`, and the asterisk above it and to the right.
    pub(super) fn draw(self, canvas: &mut Canvas, centre: Xy, colour: Colour) {
        if self.few_feasible {
            draw_ring(canvas, centre, 5.0, colour);
        }
        if self.under_floor {
            draw_asterisk(canvas, (centre.0 + 4.2, centre.1 - 4.2), colour);
        }
    }

    /// The signs on their own, one within the other.
    pub(super) fn draw_alone(self, canvas: &mut Canvas, centre: Xy, radius: f64, colour: Colour) {
        if self.few_feasible {
            draw_ring(canvas, centre, radius, colour);
        }
        if self.under_floor {
            draw_asterisk(canvas, centre, colour);
        }
    }
}

fn draw_ring(canvas: &mut Canvas, centre: Xy, radius: f64, colour: Colour) {
    let mut ring = regular(24, 0.0, radius).outline(centre, 1.0);
    ring.push(ring[0]);
    canvas.dashed_line(&ring, colour, 0.7, "1.5 1.1");
}

fn draw_asterisk(canvas: &mut Canvas, centre: Xy, colour: Colour) {
    let ends = regular(6, 0.0, 1.9).outline(centre, 1.0);
    (0..3).for_each(|at| canvas.line(&[ends[at], ends[at + 3]], colour, 0.55));
}
