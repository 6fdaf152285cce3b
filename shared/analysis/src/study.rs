//! One campaign as a report sees it: its rows, the best of them, and what was read about that one.

use cellfarm_campaign::results::{Estimate, Figure, Row, SeDistribution};
use cellfarm_campaign::{Campaign, Point, Value};
use cellfarm_radio::Scheme;

use crate::best::upset;
use crate::grid::{Axis, Field, Grid};
use crate::paired::by_drop;
use crate::source::Source;

/// How many of the best row's first drops are searched for solved ones, and how many of those are kept.
const SEARCHED_DROPS: u64 = 10_000;
const KEPT_DROPS: usize = 200;
/// The most steps of the main axis whose distributions are read.
const MOST_DISTRIBUTIONS: usize = 6;

pub struct Study {
    pub campaign: Campaign,
    pub rows: Vec<Row>,
    pub grid: Grid,
    pub field: Field,
    pub winner: Option<Winner>,
}

/// The row of the field with the highest mean energy efficiency.
pub struct Winner {
    pub row: usize,
    pub ee: Estimate,
    /// The second best point of its scheme, or the second best scheme if there is a single point.
    pub runner_up: Option<usize>,
    /// Its energy efficiency less that of the runner-up, paired.
    pub lead: Option<Estimate>,
    /// The first few drops that it solved, for whatever the report solves again.
    pub solved_drops: Vec<u64>,
    /// For the row of each scheme at its point.
    pub distributions: Vec<(usize, SeDistribution)>,
    /// For its scheme at a few steps of the main axis, if there is a sweep.
    pub swept_distributions: Vec<(usize, SeDistribution)>,
    /// For it and the runner-up, if the campaign has `link_level_samples`.
    pub simulated: Vec<Simulated>,
}

/// The formula beside a simulation of symbols, drop by drop. A drop that was not solved has NaN.
#[derive(Clone)]
pub struct Simulated {
    pub sum_se_bps_hz: Vec<f64>,
    pub link_sum_se_bps_hz: Vec<f64>,
    pub link_ee_mbit_per_j: Vec<f64>,
}

impl Study {
    /// `rows` is not empty.
    pub fn read<S: Source>(source: &S, rows: &[Row]) -> Result<Self, S::Error> {
        let grid = Grid::of_rows(source.campaign(), rows);
        let field = Field::new(grid.entries().map(|(_, entry)| entry));
        let best = grid.best(|_, entry| field.admits(entry));
        let winner = best.map(|best| Winner::read(source, &grid, field, best)).transpose()?;
        Ok(Self { campaign: source.campaign().clone(), rows: rows.to_vec(), grid, field, winner })
    }

    pub fn point(&self, row: usize) -> Point {
        self.campaign.point(self.grid[row].row.point)
    }

    pub fn scheme(&self, row: usize) -> Scheme {
        self.grid[row].row.scheme
    }

    /// The user's word for a scheme, or else its name.
    pub fn name_of(&self, scheme: Scheme) -> &str {
        self.campaign.own_label("scheme", &Value::Text(scheme.name().into())).unwrap_or(scheme.name())
    }

    /// Such as `max-ee with 64 antennas (4 APs), 20 users`.
    pub fn describe(&self, row: usize) -> String {
        self.describe_on(&self.grid.axes, row)
    }

    /// The scheme of a row, and its steps on these axes only.
    pub fn describe_on<'a>(&self, axes: impl IntoIterator<Item = &'a Axis>, row: usize) -> String {
        let (scheme, steps) = (self.name_of(self.scheme(row)), self.steps(axes, row));
        if steps.is_empty() { scheme.into() } else { format!("{scheme} with {steps}") }
    }

    /// What sets `row` apart from `other`, such as `3 bits`.
    pub fn contrast(&self, row: usize, other: usize) -> String {
        let axes = [&self.grid.schemes].into_iter().chain(&self.grid.axes);
        self.steps(axes.filter(|axis| axis.step(row) != axis.step(other)), row)
    }

    /// Where the number of APs follows from the antennas, it stands after them.
    fn steps<'a>(&self, axes: impl IntoIterator<Item = &'a Axis>, row: usize) -> String {
        let is_split = self.campaign.derived_keys().iter().any(|key| key == "aps");
        let step = |axis: &Axis| match (Grid::describe([axis], row), self.point(row).scenario.aps) {
            (step, _) if !is_split || axis.key() != "antennas" => step,
            (step, 1) => format!("{step} (1 AP)"),
            (step, aps) => format!("{step} ({aps} APs)"),
        };
        axes.into_iter().map(step).collect::<Vec<_>>().join(", ")
    }
}

impl Winner {
    fn read<S: Source>(source: &S, grid: &Grid, field: Field, mut row: usize) -> Result<Self, S::Error> {
        let (best, scheme) = (row, grid[row].row.scheme);
        let mut runner_up = grid.best(|other, entry| {
            other != best && field.admits(entry) && (grid.axes.is_empty() || entry.row.scheme == scheme)
        });
        let mut lead = None;
        if let Some(rival) = &mut runner_up {
            lead = source.leads_mbit_per_j(&[(&grid[row].row, &grid[*rival].row)])?.pop().flatten();
            if let Some(reversed) = upset(&grid[row].row, (&grid[*rival].row, grid[*rival].ee().unwrap_or(0.0)), lead) {
                std::mem::swap(&mut row, rival);
                lead = Some(reversed);
            }
        }

        let mut first = grid[row].row.clone();
        first.wanted_drops = first.wanted_drops.min(SEARCHED_DROPS);
        let solved = (0..).zip(by_drop(source, &first, Figure::Ee)?).filter(|(_, ee)| !ee.is_nan());
        let solved_drops = solved.map(|(drop, _)| drop).take(KEPT_DROPS).collect();

        let along = |axis: &Axis, steps: Vec<usize>| -> Result<Vec<_>, S::Error> {
            let peers = steps.into_iter().map(|step| axis.moved(row, step)).filter(|peer| grid.get(*peer).is_some());
            peers.map(|peer| Ok((peer, source.se_distribution(&grid[peer].row)?))).collect()
        };
        let (distributions, main) = (along(&grid.schemes, grid.schemes.order())?, grid.by_length()[0]);
        let swept_distributions =
            if grid.axes.is_empty() { Vec::new() } else { along(main, main.thinned(MOST_DISTRIBUTIONS, row))? };
        let mut simulated = Vec::new();
        for each in [row].into_iter().chain(runner_up).filter(|_| source.campaign().link_level_samples().is_some()) {
            let read = |figure| by_drop(source, &grid[each].row, figure);
            simulated.push(Simulated {
                sum_se_bps_hz: read(Figure::SumSe)?,
                link_sum_se_bps_hz: read(Figure::LinkSumSe)?,
                link_ee_mbit_per_j: read(Figure::LinkEe)?,
            });
        }
        let ee = grid[row].summary().ee_mbit_per_j.expect("the field admits only rows with a mean");
        Ok(Self { row, ee, runner_up, lead, solved_drops, distributions, swept_distributions, simulated })
    }
}
