//! Colours that stand for numbers, and the bar that explains them.

use super::area::Area;
use super::canvas::{Anchor, Canvas, Colour, INK, MARGIN, PAPER, RULE};
use super::font::LEADING;
use super::scale::{Scale, extent};
use super::ticks;

/// Nine even stops of viridis, whose lightness rises steadily for every reader and in grey.
const VIRIDIS: [u32; 9] = [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];
/// From the plot to the bar, and the bar's own width.
const GAP: f64 = 6.0;
const BAR: f64 = 7.0;

pub struct Shades {
    scale: Scale,
    /// The value that all have, if they do not differ.
    pub level: Option<f64>,
}

fn viridis(share: f64) -> Colour {
    let below = ((share * 8.0) as usize).min(7);
    Colour(VIRIDIS[below]).towards(Colour(VIRIDIS[below + 1]), share * 8.0 - below as f64)
}

impl Shades {
    pub fn new(values: impl IntoIterator<Item = f64>) -> Self {
        let (least, most) = extent(values).unwrap_or_default();
        let spread = if most == 0.0 { 1.0 } else { 0.05 * most.abs() };
        let is_level = most - least <= 1e-5 * spread;
        let scale = if is_level { Scale::between(most - spread, most + spread) } else { Scale::between(least, most) };
        Self { scale, level: is_level.then_some(most) }
    }

    pub fn colour(&self, value: f64) -> Colour {
        viridis(self.scale.share(value))
    }

    /// What can be read on the colour of `value`.
    pub fn ink(&self, value: f64) -> Colour {
        if self.scale.share(value) < 0.55 { PAPER } else { INK }
    }

    /// The room from the right of the plot to the edge of the page.
    pub fn bar_width(&self) -> f64 {
        GAP + BAR + ticks::width_beside(&self.scale) + 2.0 + LEADING + MARGIN
    }

    pub fn draw_bar(&self, canvas: &mut Canvas, area: &Area, title: &str) {
        let (left, right, bottom) = (area.right() + GAP, area.right() + GAP + BAR, area.bottom());
        let level = |share: f64| bottom - share * area.size.1;
        for share in (1..=64).rev().map(|step| f64::from(step) / 64.0) {
            canvas.rectangle((left, level(share)), (right, level((share - 0.03).max(0.0))), viridis(share));
        }
        canvas.frame((left, area.corner.1), (right, bottom), INK, RULE);
        for y in self.scale.ticks.iter().map(|(value, _)| level(self.scale.share(*value))) {
            canvas.line(&[(right, y), (right + 1.5, y)], INK, RULE);
        }
        ticks::draw_beside(canvas, &self.scale, (right, bottom), area.size.1, Anchor::Start);
        area.draw_upright_title(canvas, title, area.right() + self.bar_width() - MARGIN - LEADING / 2.0);
    }
}
