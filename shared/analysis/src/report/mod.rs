//! The report: a page of findings and plots, and the files beside it.

mod folder;
mod page;
mod part;

use std::path::Path;

use cellfarm_campaign::nearest;
use cellfarm_campaign::results::Row;
pub use folder::{ReportFile, stale_plots};
use part::Part;

use crate::error::AnalysisError;
use crate::figures::{self, Plot, Section};
use crate::findings;
use crate::plot::{Columns, to_pdf};
use crate::source::Source;
use crate::study::Study;
use crate::summary::summary_table;
use crate::table::{Cell, Table};
use crate::versus::Versus;

/// The name of the page among the files of a report.
pub const PAGE_FILE: &str = "index.html";
const SUMMARY_FILE: &str = "summary.csv";

/// How a report is made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReportOptions {
    /// Whether the report checks its headline by simulating symbols on a few drops.
    pub self_check: bool,
    /// The conditions that chose the rows, each as `KEY=VALUE`.
    pub conditions: Vec<String>,
    /// The width of every plot. By default each has the one that suits it.
    pub width: Option<Columns>,
}

impl Default for ReportOptions {
    fn default() -> Self {
        Self { self_check: true, conditions: Vec::new(), width: None }
    }
}

/// The kind of file that holds one plot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlotFormat {
    /// With its text as text, in the reader's own Helvetica or Arial.
    Svg,
    /// With its font embedded.
    Pdf,
}

impl PlotFormat {
    /// The format that the extension of a file stands for, if any.
    pub fn of_file(file: &Path) -> Option<Self> {
        match file.extension()?.to_str()?.to_lowercase().as_str() {
            "svg" => Some(Self::Svg),
            "pdf" => Some(Self::Pdf),
            _ => None,
        }
    }
}

/// All that a report needs from the store.
pub struct Report {
    studies: Vec<Study>,
    /// Present with several campaigns.
    versus: Option<Versus>,
}

impl Report {
    /// Reads one campaign or several, each with all of its rows or some.
    pub fn read<S: Source>(campaigns: &[(&S, &[Row])]) -> Result<Self, S::Error> {
        if campaigns.is_empty() || campaigns.iter().any(|(_, rows)| rows.is_empty()) {
            return Err(AnalysisError::NoRows.into());
        }
        let names: Vec<_> = campaigns.iter().map(|(source, _)| source.campaign().name()).collect();
        if let Some(at) = (1..names.len()).find(|at| names[..*at].contains(&names[*at])) {
            return Err(AnalysisError::RepeatedCampaign(names[at].into()).into());
        }
        let studies: Vec<_> =
            campaigns.iter().map(|(source, rows)| Study::read(*source, rows)).collect::<Result<_, _>>()?;
        let sides: Vec<_> = campaigns.iter().map(|(source, _)| *source).zip(&studies).collect();
        let versus = (sides.len() > 1).then(|| Versus::read(&sides)).transpose()?;
        Ok(Self { studies, versus })
    }

    /// Every file, with the page last. It solves a few drops again, which takes some seconds at most.
    pub fn files(&self, options: &ReportOptions) -> Result<Vec<ReportFile>, AnalysisError> {
        let effort = 1.0 / self.studies.len() as f64;
        let found: Vec<_> =
            self.studies.iter().map(|study| findings::find(study, options.self_check, effort)).collect();
        let mut parts = Vec::from_iter(self.versus.iter().map(|versus| Part {
            heading: String::new(),
            findings: &versus.findings,
            sections: figures::of_campaigns(&versus.grid, versus.anchor),
            table: versus.table.clone(),
            table_heading: "Point by point, against the first campaign",
            table_file: "comparison.csv".into(),
            parameters: None,
        }));
        parts.extend(self.studies.iter().zip(&found).map(|(study, findings)| Part {
            heading: if self.versus.is_some() { study.campaign.name().into() } else { String::new() },
            findings,
            sections: self.sections(study, |_| true),
            table: summary_table(&study.campaign, &study.rows),
            table_heading: "All results",
            table_file: self.prefix(study) + SUMMARY_FILE,
            parameters: Some((&study.campaign, self.prefix(study) + "parameters.toml")),
        }));

        let mut files = Vec::new();
        let mut add = |name: &str, bytes: Vec<u8>| files.push(ReportFile { name: name.into(), bytes });
        for part in &parts {
            for plot in part.sections.iter().flat_map(|section| &section.plots) {
                add(&format!("{}.svg", plot.name), encode(plot, PlotFormat::Svg, options)?);
                add(&format!("{}.pdf", plot.name), encode(plot, PlotFormat::Pdf, options)?);
                add(&format!("{}.csv", plot.name), plot.data.to_csv());
            }
            add(&part.table_file, part.table.to_csv());
            part.parameters.iter().for_each(|(campaign, file)| add(file, campaign.parameters().into()));
        }
        if self.versus.is_some() {
            add(SUMMARY_FILE, stacked(&parts[1..]).to_csv());
        }
        add(PAGE_FILE, page::render(&parts, &options.conditions, options.width).into());
        Ok(files)
    }

    /// The file of one plot, which is named as its files are in [`Self::files`].
    pub fn plot(&self, name: &str, format: PlotFormat, options: &ReportOptions) -> Result<Vec<u8>, AnalysisError> {
        let plots = self.plots(|replayed| replayed == name);
        if let Some(plot) = plots.iter().find(|plot| plot.name == name) {
            return encode(plot, format, options);
        }
        let plots = self.plots(|_| true);
        let names: Vec<_> = plots.iter().map(|plot| plot.name.as_str()).collect();
        let advice = match nearest(name, names.iter().copied()) {
            _ if names.is_empty() => "it has no plots at all".into(),
            Some(near) => format!("did you mean {near:?}? It has {}", names.join(", ")),
            None => format!("it has {}", names.join(", ")),
        };
        Err(AnalysisError::UnknownPlot { name: name.into(), advice })
    }

    /// Every plot, but of those that need a drop solved again only the ones whose name `is_wanted`.
    fn plots(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<Plot> {
        let compared = self.versus.iter().flat_map(|versus| figures::of_campaigns(&versus.grid, versus.anchor));
        let own =
            self.studies.iter().flat_map(|study| self.sections(study, |name| is_wanted(&(self.prefix(study) + name))));
        compared.chain(own).flat_map(|section| section.plots).collect()
    }

    /// What the names of a campaign's files begin with.
    fn prefix(&self, study: &Study) -> String {
        if self.versus.is_some() { format!("{}_", study.campaign.name()) } else { String::new() }
    }

    fn sections(&self, study: &Study, is_wanted: impl Fn(&str) -> bool) -> Vec<Section> {
        let mut sections = figures::of_study(study, is_wanted);
        for plot in sections.iter_mut().flat_map(|section| &mut section.plots) {
            plot.name.insert_str(0, &self.prefix(study));
        }
        sections
    }
}

fn encode(plot: &Plot, format: PlotFormat, options: &ReportOptions) -> Result<Vec<u8>, AnalysisError> {
    let svg = plot.to_svg(options.width);
    match format {
        PlotFormat::Svg => Ok(svg.into()),
        PlotFormat::Pdf => to_pdf(&svg).map_err(|reason| AnalysisError::Pdf { name: plot.name.clone(), reason }),
    }
}

/// The tables of the campaigns below each other, with every column that any of them has.
fn stacked(parts: &[Part]) -> Table {
    let mut all = Table::new(["campaign"]);
    for column in parts.iter().flat_map(|part| &part.table.columns) {
        if !all.columns.contains(column) {
            all.columns.push(column.clone());
        }
    }
    for Part { heading, table, .. } in parts {
        let places: Vec<_> =
            all.columns[1..].iter().map(|name| table.columns.iter().position(|own| own == name)).collect();
        for row in &table.rows {
            let cells = places.iter().map(|place| place.map_or(Cell::Empty, |place| row[place].clone()));
            all.push([heading.as_str().into()].into_iter().chain(cells).collect());
        }
    }
    all
}
