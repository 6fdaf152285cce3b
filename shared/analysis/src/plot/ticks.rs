//! The labels of an axis's ticks, laid out so that none touches another or leaves the page.

use super::canvas::{Anchor, Canvas, SLANT_DEG, Xy};
use super::font::{self, LEADING};
use super::scale::Scale;

/// From an axis to its labels.
pub const OFFSET: f64 = 3.0;
/// The widest label beside an axis or slanted below one.
const WIDEST: f64 = 95.0;
/// Between neighbours.
const CLEARANCE: f64 = 3.0;

/// The labels below a horizontal axis.
pub struct Below {
    /// The distance of each from the left end, and its lines.
    labels: Vec<(f64, Vec<String>)>,
    pub is_slanted: bool,
}

impl Below {
    /// `room` is how far labels may reach beyond the left end and the right end.
    ///
    /// Numbers that crowd are thinned out. Names are broken into lines, and slanted if that is not enough.
    pub fn new(scale: &Scale, length: f64, room: Xy) -> Self {
        let all: Vec<_> = scale.ticks.iter().map(|(value, label)| (scale.share(*value) * length, label)).collect();
        if !scale.is_named || all.iter().all(|(_, label)| label.parse::<f64>().is_ok()) {
            let halves = all.iter().map(|(x, label)| (*x, font::width(label) / 2.0, *label));
            let inside: Vec<_> =
                halves.filter(|(x, half, _)| x - half >= -room.0 && x + half <= length + room.1).collect();
            let is_clear = |stride: &usize| {
                let mut pairs = inside.iter().step_by(*stride).zip(inside.iter().step_by(*stride).skip(1));
                pairs.all(|(left, right)| right.0 - left.0 >= left.1 + right.1 + CLEARANCE)
            };
            let shown = inside.iter().step_by((1..inside.len()).find(is_clear).unwrap_or(usize::MAX));
            return Self {
                labels: shown.map(|(x, _, label)| (*x, vec![label.to_string()])).collect(),
                is_slanted: false,
            };
        }
        let pitch = length / all.len() as f64;
        let wrapped = all.iter().map(|(x, label)| Some((*x, font::wrap(label, pitch - CLEARANCE, 3)?))).collect();
        if let Some(labels) = wrapped {
            return Self { labels, is_slanted: false };
        }
        let (sin, cos) = libm::sincos(SLANT_DEG.to_radians());
        let shown = all.iter().step_by((LEADING / sin / pitch).ceil() as usize);
        let slanted = |(x, label): &(f64, &String)| (*x, vec![font::fit(label, WIDEST.min((room.0 + x - 4.0) / cos))]);
        Self { labels: shown.map(slanted).collect(), is_slanted: true }
    }

    pub fn height(&self) -> f64 {
        let lines = self.labels.iter().map(|(_, lines)| lines);
        match self.is_slanted {
            true => OFFSET + LEADING + libm::sin(SLANT_DEG.to_radians()) * font::widest(lines.flatten()),
            false => OFFSET + LEADING * lines.map(Vec::len).max().unwrap_or(0) as f64,
        }
    }

    /// `origin` is the left end of the axis.
    pub fn draw(&self, canvas: &mut Canvas, origin: Xy) {
        for (x, lines) in &self.labels {
            let at = (origin.0 + x, origin.1 + OFFSET + LEADING / 2.0);
            if self.is_slanted { canvas.text(&lines[0], at, Anchor::Slanted) } else { canvas.paragraph(lines, at) }
        }
    }
}

/// The room that [`draw_beside`] takes.
pub fn width_beside(scale: &Scale) -> f64 {
    scale.label_width().min(WIDEST) + OFFSET
}

/// Draws the labels of a vertical axis whose lower end is `origin`, thinned out if they crowd.
pub fn draw_beside(canvas: &mut Canvas, scale: &Scale, origin: Xy, length: f64, anchor: Anchor) {
    let x = if anchor == Anchor::End { origin.0 - OFFSET } else { origin.0 + OFFSET };
    let pitch = match &scale.ticks[..] {
        [first, second, ..] => (scale.share(second.0) - scale.share(first.0)) * length,
        _ => length,
    };
    for (value, label) in scale.ticks.iter().step_by(((LEADING / pitch).ceil() as usize).max(1)) {
        canvas.text(&font::fit(label, WIDEST), (x, origin.1 - scale.share(*value) * length), anchor);
    }
}
