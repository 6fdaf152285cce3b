//! Draws charts as SVG and PDF, at the size at which a paper prints them. Nothing here knows of campaigns.

mod area;
mod bars;
mod canvas;
mod font;
mod heat;
mod legend;
mod lines;
mod map;
mod pdf;
mod pen;
mod scale;
mod shades;
mod tags;
mod ticks;
mod traces;

pub use bars::{Bar, StackedBars};
pub use canvas::{Columns, is_drawn_here};
pub use heat::{HeatMap, Tile};
pub use legend::{Group, Sample};
pub use lines::LineChart;
pub use map::{Link, NetworkMap, User};
pub use pdf::to_pdf;
pub use pen::{DASHES, Doubts, Pen};
pub use scale::Scale;
pub use traces::{Curve, Mark, Panel};

/// A plot whose width is still open.
pub trait Chart {
    /// The width that suits it.
    fn columns(&self) -> Columns {
        Columns::One
    }

    /// A whole SVG document of exactly this width.
    fn to_svg(&self, title: &str, columns: Columns) -> String;
}
