//! Several campaigns against each other: on the keys that they all sweep, and drop by drop where the drops are the same.

use cellfarm_campaign::results::{Estimate, Figure};
use cellfarm_campaign::{Point, Value};

use crate::findings::{Findings, verdict};
use crate::grid::{Axis, Entry, Field, Grid};
use crate::markup::plus_minus;
use crate::paired::{by_drop, compare};
use crate::source::Source;
use crate::study::Study;
use crate::table::{Cell, Table};

/// Shared keys beyond this many rows in all are held, as if they were not shared.
const MOST_ROWS: usize = 400_000;
/// The most rows of the table, for each of which two rows' drops are read.
const MOST_PAIRS: usize = 2000;

pub struct Versus {
    /// The campaigns are its first axis. A key that not all of them sweep is held at each one's best point.
    pub grid: Grid,
    /// The best row of the best campaign, or any row if none has one.
    pub anchor: usize,
    pub findings: Findings,
    /// Each row of a later campaign against the same row of the first.
    pub table: Table,
}

/// A campaign with where it is read from.
pub type Side<'a, S> = (&'a S, &'a Study);

/// One row's energy efficiency against another's.
struct Contest {
    /// The drops that both solved, if they are compared in pairs.
    paired_drops: Option<u64>,
    difference: Option<Estimate>,
    ratio: Option<Estimate>,
}

/// Whether two points with one seed place their access points and users alike.
fn share_geometry(own: &Point, other: &Point) -> bool {
    let geometry = |Point { scenario, .. }: &Point| {
        let drawn = (scenario.side_m, scenario.wrap_around, scenario.ap_layout, scenario.path_loss);
        (
            drawn,
            scenario.shadowing,
            scenario.shadowing_db,
            scenario.ap_positions.clone(),
            scenario.user_positions.clone(),
        )
    };
    own.gains_id == other.gains_id && (own.gains_id.is_some() || geometry(own) == geometry(other))
}

fn contest<S: Source>(sides: [(Side<S>, &Entry); 2]) -> Result<Contest, S::Error> {
    let [own, other] = sides.map(|((_, study), entry)| (study.campaign.seed(), study.campaign.point(entry.row.point)));
    if own.0 == other.0 && share_geometry(&own.1, &other.1) {
        let [own, other] = sides.map(|((source, _), entry)| by_drop(source, &entry.row, Figure::Ee));
        let paired = compare(&own?, &other?);
        return Ok(Contest { paired_drops: Some(paired.drops), difference: paired.difference, ratio: paired.ratio });
    }
    let [own, other] = sides.map(|(_, entry)| entry.summary().ee_mbit_per_j);
    // The errors of independent means add in squares.
    let estimate = |value: f64, weights: [f64; 2]| {
        let ci95 = own?.ci95.zip(other?.ci95).map(|(own, other)| libm::hypot(weights[0] * own, weights[1] * other));
        value.is_finite().then_some(Estimate { value, ci95 })
    };
    let [own, other] = [own, other].map(|ee| ee.map_or(f64::NAN, |ee| ee.value));
    let ratio = estimate(own / other, [1.0 / other, own / other / other]);
    Ok(Contest { paired_drops: None, difference: estimate(own - other, [1.0; 2]), ratio })
}

/// An axis with every step of `axes`, which are of the same keys.
fn union<'a>(mut axes: impl Iterator<Item = Option<&'a Axis>>) -> Option<Axis> {
    let mut all = axes.next()??.clone();
    for axis in axes {
        let others: Vec<_> = axis?.steps.iter().filter(|step| all.find(step).is_none()).cloned().collect();
        all.steps.extend(others);
    }
    Some(all)
}

fn same_keys<'a>(grid: &'a Grid, axis: &Axis) -> Option<&'a Axis> {
    grid.axes.iter().chain([&grid.schemes]).find(|own| own.keys == axis.keys)
}

fn common_grid(studies: &[&Study]) -> Grid {
    let shared = |axis: &Axis| union(studies.iter().map(|study| same_keys(&study.grid, axis)));
    let names = studies.iter().map(|study| study.campaign.name());
    let schemes = shared(&studies[0].grid.schemes).expect("every campaign has schemes");
    let (mut rows, mut axes) =
        (studies.len() * schemes.len(), vec![Axis::of_names(&studies[0].campaign, "campaign", names)]);
    for axis in studies[0].grid.axes.iter().filter_map(shared) {
        if rows * axis.len() <= MOST_ROWS {
            rows *= axis.len();
            axes.push(axis);
        }
    }
    axes.push(schemes);
    Grid::filled(axes, |grid, row| {
        let study = studies[grid.axes[0].step(row)];
        let mut own = study.winner.as_ref().map_or(0, |winner| winner.row);
        for axis in grid.axes[1..].iter().chain([&grid.schemes]) {
            let own_axis = same_keys(&study.grid, axis)?;
            own = own_axis.moved(own, own_axis.find(axis.at(row))?);
        }
        study.grid.get(own).cloned()
    })
}

impl Versus {
    /// `sides` has at least two campaigns.
    pub fn read<S: Source>(sides: &[Side<S>]) -> Result<Self, S::Error> {
        let studies: Vec<_> = sides.iter().map(|(_, study)| *study).collect();
        let grid = common_grid(&studies);
        let bests: Vec<_> =
            studies.iter().map(|study| study.winner.as_ref().map(|winner| &study.grid[winner.row])).collect();
        let field = Field::new(bests.iter().flatten().copied());
        let ranked =
            bests.iter().enumerate().filter_map(|(at, best)| Some((at, best.filter(|best| field.admits(best))?)));
        let first = ranked.min_by(|a, b| b.1.ee().unwrap_or(0.0).total_cmp(&a.1.ee().unwrap_or(0.0)));

        let mut findings =
            Findings { headline: "No campaign has a solved drop to compare.".into(), ..Findings::default() };
        let mut anchor = 0;
        if let Some((first, best)) = first {
            let is_it = |(row, entry): &(usize, &Entry)| grid.axes[0].step(*row) == first && entry.row == best.row;
            anchor = grid.entries().find(is_it).map_or(0, |(row, _)| row);
            let among = if bests.iter().flatten().all(|best| field.admits(best)) {
                "these campaigns"
            } else {
                "those that can be ranked"
            };
            findings.headline = format!(
                "Of {among}, the highest energy efficiency is that of {}. Its own findings, below, say how far to trust it.",
                described(studies[first])
            );
            for (at, other) in bests.iter().enumerate().filter(|(at, _)| *at != first) {
                findings.remarks.push(match other {
                    None => format!("“{}” has no solved drop.", studies[at].campaign.name()),
                    Some(other) if !field.admits(other) => not_ranked(studies[at], other),
                    Some(other) => against(&contest([(sides[first], best), (sides[at], *other)])?, best, studies[at]),
                });
            }
        }
        if studies.iter().any(|study| study.grid.axes.len() >= grid.axes.len()) {
            findings.remarks.push(
                "In the plots and the table of this part, a key that not every campaign sweeps is held at each \
                 campaign's best point."
                    .into(),
            );
        }
        Ok(Self { table: table(&grid, sides)?, grid, anchor, findings })
    }
}

/// Such as `“wide” (4.31 ± 0.02 Mbit/J, for max-ee with 3 bits)`.
fn described(study: &Study) -> String {
    let best = study
        .winner
        .iter()
        .map(|winner| format!(" ({} Mbit/J, for {})", plus_minus(winner.ee), study.describe(winner.row)));
    format!("“{}”{}", study.campaign.name(), best.collect::<String>())
}

fn not_ranked(study: &Study, best: &Entry) -> String {
    let why = match best.formula {
        None => "it is unquantized, which is a bound and not a design, as it is charged no backhaul power",
        Some(_) => "it uses distortion = \"published\", and two formulas are not rival designs",
    };
    format!("{} is not ranked: {why}.", described(study))
}

fn against(contest: &Contest, best: &Entry, other: &Study) -> String {
    let rival = format!("the best of {}", described(other));
    let verdict = contest.difference.and_then(|lead| verdict(lead, best.ee().unwrap_or(0.0), &rival));
    match (verdict, contest.paired_drops) {
        (None, _) => format!("Too few drops are solved to test its lead over {rival}."),
        (Some(verdict), Some(drops)) => format!("Paired on the same {drops} drops, {verdict}"),
        (Some(verdict), None) => format!("On different drops, as the seed or the geometry differs, {verdict}"),
    }
}

fn table<S: Source>(grid: &Grid, sides: &[Side<S>]) -> Result<Table, S::Error> {
    let (campaigns, axes) = (&grid.axes[0], || grid.axes.iter().chain([&grid.schemes]));
    let figures = ["ee_mbit_per_j", "baseline", "baseline_ee_mbit_per_j", "paired", "paired_drops"];
    let intervals = ["lead_mbit_per_j", "lead_ci95_mbit_per_j", "ratio", "ratio_ci95"];
    let mut table = Table::new(axes().flat_map(|axis| &axis.keys).map(String::as_str).chain(figures).chain(intervals));
    let later = grid.entries().filter(|(row, entry)| campaigns.step(*row) > 0 && entry.ee().is_some());
    let pairs = later.filter_map(|(row, entry)| Some((row, entry, grid.get(campaigns.moved(row, 0))?)));
    for (row, entry, baseline) in pairs.filter(|(.., baseline)| baseline.ee().is_some()).take(MOST_PAIRS) {
        let contest = contest([(sides[campaigns.step(row)], entry), (sides[0], baseline)])?;
        let mut cells: Vec<Cell> = axes().flat_map(|axis| axis.at(row).values.clone()).map(Cell::from).collect();
        cells.extend([entry.ee().into(), sides[0].1.campaign.name().into(), baseline.ee().into()]);
        cells.extend([Value::Bool(contest.paired_drops.is_some()).into(), contest.paired_drops.into()]);
        for estimate in [contest.difference, contest.ratio] {
            cells.extend([estimate.map(|each| each.value), estimate.and_then(|each| each.ci95)].map(Cell::from));
        }
        table.push(cells);
    }
    Ok(table)
}
