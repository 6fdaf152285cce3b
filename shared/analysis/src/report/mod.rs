//! The HTML report: which figures a campaign gets, and the files that hold them.

mod closeups;
mod findings;
mod grid;
mod labels;
mod layout;
mod metric;
mod page;
mod sweeps;

use cellfarm_campaign::Campaign;
use cellfarm_campaign::results::{Row, SeDistribution};
use cellfarm_radio::{Bits, Scheme};
use findings::RunnerUp;
use grid::Grid;
use sweeps::Sweep;

use crate::best::upset;
use crate::error::AnalysisError;
use crate::source::Source;
use crate::summary::summary_table;
use crate::table::Table;

/// The name of the page among the files of a report.
pub const PAGE_FILE: &str = "index.html";
const SUMMARY_FILE: &str = "summary.csv";
const PARAMETERS_FILE: &str = "parameters.toml";

struct Figure {
    /// The stem of its files. It is made of key names, and never of users' text.
    name: String,
    title: String,
    caption: String,
    svg: String,
    data: Table,
}

struct Section {
    heading: String,
    figures: Vec<Figure>,
}

/// How a report is made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReportOptions {
    /// Whether the report checks its headline by solving and simulating a few drops.
    pub self_check: bool,
    /// The conditions that chose the rows, each as `KEY=VALUE`.
    pub conditions: Vec<String>,
}

impl Default for ReportOptions {
    fn default() -> Self {
        Self { self_check: true, conditions: Vec::new() }
    }
}

/// One file of a report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReportFile {
    /// Its name in the report's folder.
    pub name: String,
    /// Its contents.
    pub bytes: Vec<u8>,
}

/// All that a report needs from the store.
pub struct Report {
    campaign: Campaign,
    rows: Vec<Row>,
    /// The row with the highest mean energy efficiency.
    best: Option<usize>,
    runner_up: Option<RunnerUp>,
    /// For each scheme at the best point.
    distributions: Vec<SeDistribution>,
}

impl Report {
    /// Reads what a report needs, from a campaign and all its rows.
    pub fn read<S: Source>(campaigns: &[(&S, &[Row])]) -> Result<Self, S::Error> {
        let [(reader, rows)] = campaigns else { return Err(AnalysisError::NoRows.into()) };
        let (campaign, rows) = (reader.campaign().clone(), rows.to_vec());
        if rows.len() != campaign.point_count() * campaign.schemes().len() {
            return Err(AnalysisError::NoRows.into());
        }
        let grid = Grid::new(&campaign, &rows);
        let (mut best, mut runner_up, mut distributions) = (grid.best(0..rows.len()), None, Vec::new());
        if let Some(best) = &mut best {
            let rivals = (0..rows.len()).filter(|row| row != best && rows[*row].scheme == rows[*best].scheme);
            if let Some(row) = grid.best(rivals) {
                let lead = reader.leads_mbit_per_j(&[(&rows[*best], &rows[row])])?.pop().flatten();
                runner_up = Some(match upset(&rows[*best], (&rows[row], grid.ee(row).unwrap_or(0.0)), lead) {
                    Some(lead) => RunnerUp { row: std::mem::replace(best, row), lead: Some(lead) },
                    None => RunnerUp { row, lead },
                });
            }
            for step in 0..grid.schemes.len() {
                distributions.push(reader.se_distribution(&rows[grid.schemes.moved(*best, step)])?);
            }
        }
        Ok(Self { campaign, rows, best, runner_up, distributions })
    }

    /// Every file, with the page last.
    pub fn files(&self, _options: &ReportOptions) -> Result<Vec<ReportFile>, AnalysisError> {
        let grid = Grid::new(&self.campaign, &self.rows);
        let (sections, summary) = (self.sections(&grid), summary_table(&self.campaign, &self.rows));
        let mut files = Vec::new();
        let mut add = |name: &str, bytes: Vec<u8>| files.push(ReportFile { name: name.into(), bytes });
        for figure in sections.iter().flat_map(|section| &section.figures) {
            add(&format!("{}.svg", figure.name), figure.svg.clone().into());
            add(&format!("{}.csv", figure.name), figure.data.to_csv());
        }
        add(SUMMARY_FILE, summary.to_csv());
        add(PARAMETERS_FILE, self.campaign.parameters().into());
        let findings = findings::find(&grid, self.best, self.runner_up.as_ref());
        add(PAGE_FILE, page::render(&self.campaign, &findings, &sections, &summary).into());
        Ok(files)
    }

    fn sections(&self, grid: &Grid) -> Vec<Section> {
        let mut sections = Vec::new();
        let mut add = |heading: &str, figures: Vec<Option<Figure>>| {
            let figures: Vec<_> = figures.into_iter().flatten().collect();
            sections.extend((!figures.is_empty()).then(|| Section { heading: heading.into(), figures }));
        };
        let axes = grid.by_length();
        let along = |axis: usize, anchor| Sweep { grid, x: axes[axis], anchor };
        let main = along(0, self.best.unwrap_or(0));
        let schemes = main.all_schemes();
        if let Some(best) = self.best {
            for (index, axis) in axes.iter().enumerate() {
                let means = [&metric::EE, &metric::SUM_SE, &metric::POWER];
                let mut figures: Vec<_> = means.map(|metric| along(index, best).figure(metric, &schemes)).into();
                figures.extend(if index == 0 { self.extras(&main) } else { Vec::new() });
                add(&format!("Against {}", axis.words()), figures);
            }
            let pairs = [(0, 1), (0, 2), (1, 2)].into_iter().filter(|(_, y)| *y < axes.len());
            add("Two keys at once", pairs.map(|(x, y)| along(x, best).heat_map(axes[y])).collect());
            let by_key = grid.axes.first().and_then(|_| closeups::watts(grid, best, main.x));
            let by_scheme = (by_key.is_none() || schemes.len() > 1).then(|| closeups::watts(grid, best, &grid.schemes));
            let user_se = closeups::user_se(grid, best, &self.distributions);
            add("Rates and watts", vec![user_se, main.trade_off(), by_key, by_scheme.flatten()]);
        }
        let shares = (0..self.rows.len()).filter_map(|row| Some((row, grid.feasible_share(row)?)));
        let infeasible: Vec<_> = shares.filter(|(_, share)| *share < 1.0).collect();
        if let Some(&(worst, _)) = infeasible.iter().min_by(|a, b| a.1.total_cmp(&b.1)) {
            // A scheme that ignores the floors is always feasible, which says nothing about them.
            let mut keepers = schemes.clone();
            keepers.retain(|step| infeasible.iter().any(|(row, _)| grid.schemes.step(*row) == *step));
            add("Feasibility", (0..axes.len()).map(|x| along(x, worst).figure(&metric::FEASIBLE, &keepers)).collect());
        }
        add("Convergence", vec![self.best.and_then(|best| closeups::convergence(grid, best))]);
        let link = vec![main.formula_and_simulation(), main.figure(&metric::FORMULA_ERROR, &schemes)];
        add("Formula against simulation", link);
        sections
    }

    /// What only the longest axis gets: the gain over equal power, and the bits that were chosen.
    fn extras(&self, main: &Sweep) -> Vec<Option<Figure>> {
        let mut rivals = main.all_schemes();
        rivals.retain(|step| self.campaign.schemes()[*step] != Scheme::EqualPower);
        let chooses_bits = self.campaign.points().any(|point| point.scenario.bits == Bits::Best);
        vec![
            (!rivals.is_empty()).then(|| main.figure(&metric::GAIN, &rivals)).flatten(),
            chooses_bits.then(|| main.figure(&metric::USED_BITS, &main.all_schemes())).flatten(),
        ]
    }
}
