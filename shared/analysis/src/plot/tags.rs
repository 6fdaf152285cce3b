//! Small labels beside marks, placed clear of the curves.

use super::canvas::{Anchor, Canvas, Xy};
use super::font::{self, SIZE};

/// Where a label may stand from its mark, the better places first.
const DIRECTIONS: [Xy; 8] =
    [(0.0, -1.0), (0.0, 1.0), (1.0, 0.0), (-1.0, 0.0), (1.0, -1.0), (-1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)];
/// More room than this is no better.
const ENOUGH_ROOM: f64 = 4.5;

/// Draws each tag within the frame from `top_left` to `bottom_right`. One that finds no free place is left out.
pub fn draw(canvas: &mut Canvas, tags: &[(Xy, &str)], lines: &[Vec<Xy>], top_left: Xy, bottom_right: Xy) {
    let mut taken: Vec<Xy> = lines.iter().flat_map(|line| along(line)).collect();
    for ((x, y), text) in tags {
        let half = (font::width(text) / 2.0, SIZE / 2.0);
        let room = |centre: Xy| {
            let to_ink = |ink: &Xy| ((ink.0 - centre.0).abs() - half.0).max((ink.1 - centre.1).abs() - half.1);
            let across = (centre.0 - top_left.0).min(bottom_right.0 - centre.0) - half.0;
            let down = (centre.1 - top_left.1).min(bottom_right.1 - centre.1) - half.1;
            taken.iter().map(to_ink).fold(ENOUGH_ROOM.min(across.min(down) + 1.5), f64::min)
        };
        let places = DIRECTIONS.map(|(right, down)| (x + right * (half.0 + 4.5), y + down * (half.1 + 4.5)));
        let free = places.into_iter().map(|centre| (centre, room(centre))).filter(|(_, room)| *room > 2.8);
        if let Some((centre, _)) = free.min_by(|a, b| b.1.total_cmp(&a.1)) {
            canvas.text(text, centre, Anchor::Middle);
            for edge in [centre.1 - half.1, centre.1 + half.1] {
                taken.extend(along(&[(centre.0 - half.0, edge), (centre.0 + half.0, edge)]));
            }
        }
    }
}

/// Points of a line, at most two points apart.
fn along(line: &[Xy]) -> Vec<Xy> {
    let mut points = line.to_vec();
    for pair in line.windows(2) {
        let (across, down) = (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1);
        let steps = (libm::hypot(across, down) / 2.0).ceil();
        let shares = (1..steps as u32).map(|step| f64::from(step) / steps);
        points.extend(shares.map(|share| (pair[0].0 + share * across, pair[0].1 + share * down)));
    }
    points
}
