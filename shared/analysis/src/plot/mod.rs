//! Draws charts as SVG. Nothing here knows of campaigns.

mod bars;
mod canvas;
mod heat;
mod legend;
mod lines;
mod scale;
mod tags;

pub use bars::StackedBars;
pub use canvas::Pen;
pub use heat::HeatMap;
pub use legend::Group;
pub use lines::{Curve, LineChart, Mark, Panel};
pub use scale::Scale;
