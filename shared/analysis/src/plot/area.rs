//! The framed part of a page that holds the data, and the titles of its axes.

use super::canvas::{Anchor, Canvas, GRID, INK, MARGIN, RULE, Xy};
use super::font::{self, LEADING};
use super::scale::Scale;
use super::ticks::{self, Below};

const TICK: f64 = 2.5;

#[derive(Clone, Copy)]
pub struct Area<'a> {
    /// The top left one.
    pub corner: Xy,
    pub size: Xy,
    pub x: &'a Scale,
    pub y: &'a Scale,
}

/// Where an area begins that has the title and the labels of `y` on its left.
pub fn left_edge(y: &Scale) -> f64 {
    MARGIN + LEADING + 2.0 + ticks::width_beside(y)
}

impl Area<'_> {
    pub fn right(&self) -> f64 {
        self.corner.0 + self.size.0
    }

    pub fn bottom(&self) -> f64 {
        self.corner.1 + self.size.1
    }

    pub fn middle(&self) -> Xy {
        (self.corner.0 + self.size.0 / 2.0, self.corner.1 + self.size.1 / 2.0)
    }

    pub fn place(&self, x: f64, y: f64) -> Xy {
        (self.corner.0 + self.x.share(x) * self.size.0, self.bottom() - self.y.share(y) * self.size.1)
    }

    /// For each tick of an axis of numbers, the ends of a line across the area.
    fn rules(&self) -> impl Iterator<Item = [Xy; 2]> {
        let numbers = |scale: &Scale| -> Vec<f64> {
            scale.ticks.iter().filter(|_| !scale.is_named).map(|(value, _)| scale.share(*value)).collect()
        };
        let across = numbers(self.x).into_iter().map(|share| self.corner.0 + share * self.size.0);
        let up = numbers(self.y).into_iter().map(|share| self.bottom() - share * self.size.1);
        let upright = across.map(|x| [(x, self.bottom()), (x, self.corner.1)]);
        upright.chain(up.map(|y| [(self.corner.0, y), (self.right(), y)]))
    }

    pub fn draw_grid(&self, canvas: &mut Canvas) {
        self.rules().for_each(|ends| canvas.line(&ends, GRID, 0.4));
    }

    /// The frame, with ticks that point inwards.
    pub fn draw_frame(&self, canvas: &mut Canvas) {
        for [from, to] in self.rules() {
            let inwards = if from.0 == to.0 { (from.0, from.1 - TICK) } else { (from.0 + TICK, from.1) };
            canvas.line(&[from, inwards], INK, RULE);
        }
        canvas.frame(self.corner, (self.right(), self.bottom()), INK, RULE);
    }

    pub fn draw_y_labels(&self, canvas: &mut Canvas) {
        ticks::draw_beside(canvas, self.y, (self.corner.0, self.bottom()), self.size.1, Anchor::End);
    }

    /// The height of a page that ends with this area, its labels and the title of its horizontal axis.
    pub fn page_height(&self, below: &Below) -> f64 {
        self.bottom() + below.height() + 1.0 + LEADING + MARGIN
    }

    /// The titles of both axes, of which the vertical one stands at the edge of the page.
    pub fn draw_titles(&self, canvas: &mut Canvas, below: &Below, x_title: &str, y_title: &str) {
        let y = self.page_height(below) - MARGIN - LEADING / 2.0;
        canvas.text(&font::fit(x_title, self.size.0 + 8.0), (self.middle().0, y), Anchor::Middle);
        self.draw_upright_title(canvas, y_title, MARGIN + LEADING / 2.0);
    }

    pub fn draw_upright_title(&self, canvas: &mut Canvas, title: &str, x: f64) {
        canvas.text(&font::fit(title, self.size.1 + 8.0), (x, self.middle().1), Anchor::Upright);
    }

    /// The frame, labels and titles of the only area of a page.
    pub fn draw_axes(&self, canvas: &mut Canvas, below: &Below, x_title: &str, y_title: &str) {
        self.draw_frame(canvas);
        below.draw(canvas, (self.corner.0, self.bottom()));
        self.draw_y_labels(canvas);
        self.draw_titles(canvas, below, x_title, y_title);
    }
}
