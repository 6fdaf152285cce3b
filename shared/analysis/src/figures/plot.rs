//! A chart with its name, caption and numbers.

use crate::plot::{Chart, Columns};
use crate::table::Table;

pub struct Plot {
    /// The stem of its files. It is made of key names and a campaign's name, and never of free text.
    pub name: String,
    pub title: String,
    pub caption: String,
    pub chart: Box<dyn Chart>,
    pub data: Table,
}

impl Plot {
    /// The width that was asked for, or else the one that suits it.
    pub fn columns(&self, asked: Option<Columns>) -> Columns {
        asked.unwrap_or_else(|| self.chart.columns())
    }

    pub fn to_svg(&self, asked: Option<Columns>) -> String {
        self.chart.to_svg(&self.title, self.columns(asked))
    }
}

pub struct Section {
    pub heading: String,
    pub plots: Vec<Plot>,
}

/// Sections in the making.
#[derive(Default)]
pub struct Sections(pub Vec<Section>);

impl Sections {
    /// Adds those of `plots` that there are, and no section if there are none.
    pub fn add(&mut self, heading: &str, plots: impl IntoIterator<Item = Option<Plot>>) {
        let plots: Vec<_> = plots.into_iter().flatten().collect();
        self.0.extend((!plots.is_empty()).then(|| Section { heading: heading.into(), plots }));
    }
}
