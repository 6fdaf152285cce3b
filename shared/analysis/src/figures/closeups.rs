//! The plots that look at the best point: its users' rates, its watts and one drop's iterations.

use cellfarm_campaign::results::{Figure, SeDistribution};

use super::layout::scheme_pen;
use super::metric;
use super::plot::Plot;
use crate::grid::{Axis, Grid};
use crate::plot::{Bar, Curve, Group, LineChart, Mark, Panel, Pen, Sample, Scale, StackedBars};
use crate::replay::{Replay, affordable, solved};
use crate::study::{Study, Winner};
use crate::table::{Cell, Table};

pub const CONVERGENCE: &str = "convergence";
const MOST_BARS: usize = 12;
/// The drop of the convergence plot is solved again, which a report should not wait long for.
const BUDGET_S: f64 = 10.0;
/// How many drops are tried for one on which a scheme iterates.
const MOST_TRIES: usize = 5;

/// The `(x, y)` of a curve, and the row that it belongs to.
type Trace = (usize, Vec<(f64, f64)>);

/// The curves of several steps of an axis, as a chart and as a table.
fn overlay(grid: &Grid, axis: &Axis, traces: &[Trace], titles: [&str; 2], columns: [&str; 2]) -> (LineChart, Table) {
    let mut table = Table::new(axis.keys.iter().map(String::as_str).chain(columns));
    let (mut panel, mut legend) = (Panel::default(), Group { title: axis.legend_title.clone(), entries: Vec::new() });
    for (place, (row, points)) in traces.iter().enumerate() {
        let (step, doubts) = (axis.at(*row), grid[*row].doubts());
        let pen = if axis.key() == "scheme" { scheme_pen(grid, axis.step(*row)) } else { Pen::hue(place) };
        for (x, y) in points {
            table.push(step.values.iter().cloned().map(Cell::from).chain([*x, *y].map(Cell::from)).collect());
        }
        let marks = points.iter().map(|&(x, y)| Some(Mark { x, y, interval: None, doubts })).collect();
        panel.curves.push(Curve { pen, marks });
        legend.entries.push((step.brief.clone(), Sample::Curve(pen)));
    }
    let x = Scale::around(traces.iter().flat_map(|(_, points)| points).map(|(x, _)| *x));
    let [x_title, y_title] = titles.map(String::from);
    (LineChart { x, y: None, x_title, y_title, is_joined: true, panels: vec![panel], legend: vec![legend] }, table)
}

/// Such as `, for max-ee, 20 users`: the steps of `row` on every axis but `axis`.
fn held(grid: &Grid, axis: &Axis, row: usize) -> String {
    match Grid::describe([&grid.schemes].into_iter().chain(&grid.axes).filter(|own| own.key() != axis.key()), row) {
        steps if steps.is_empty() => steps,
        steps => format!(", for {steps}"),
    }
}

/// `distributions` are those of rows that differ only along `axis`.
pub fn user_se(grid: &Grid, axis: &Axis, distributions: &[(usize, SeDistribution)]) -> Option<Plot> {
    let quantiles = |(row, distribution): &(usize, SeDistribution)| -> Option<Trace> {
        let shares = (0..=200).map(|step| f64::from(step) / 200.0);
        Some((*row, shares.map(|share| Some((distribution.quantile(share)?, share))).collect::<Option<_>>()?))
    };
    let traces: Vec<_> = distributions.iter().filter_map(quantiles).collect();
    let caption = format!("All users of the feasible drops{}.", held(grid, axis, traces.first()?.0));
    let titles = ["User spectral efficiency (bit/s/Hz)", "Cumulative share of users"];
    let (chart, data) = overlay(grid, axis, &traces, titles, ["se_bps_hz", "share_of_users"]);
    Some(Plot {
        name: if axis.key() == "scheme" { "user-se-cdf".into() } else { format!("user-se-cdf-by-{}", axis.key()) },
        title: format!("Distribution of the users' spectral efficiency, by {}", axis.words),
        caption,
        chart: Box::new(LineChart { y: Some(Scale::between(-0.02, 1.02)), ..chart }),
        data,
    })
}

/// The columns and the names of the parts of the consumption. The last is left out where it is nothing.
const PARTS: [(&str, &str); 5] = [
    ("aps_w", "access points"),
    ("backhaul_w", "backhaul"),
    ("user_circuits_w", "user circuits"),
    ("user_amplifiers_w", "user amplifiers"),
    ("sleeping_w", "sleeping APs"),
];

/// The mean watts of each of [`PARTS`], in the networks that the row's scheme chose.
fn parts(study: &Study, row: usize) -> Option<[f64; 5]> {
    let summary = study.grid.get(row)?.summary();
    let (total, scenario) = (summary.power_w?.value, study.point(row).scenario);
    let [aps, backhaul, sleeping] = [Figure::ApsPower, Figure::BackhaulPower, Figure::SleepingPower]
        .map(|figure| summary.mean_in(figure, &scenario).unwrap_or(0.0));
    let circuits = scenario.fixed_power(None).user_circuits_w;
    Some([aps, backhaul, circuits, (total - (aps + backhaul + circuits + sleeping)).max(0.0), sleeping])
}

/// The mean consumption, in its parts, of the rows through `row` along `axis`.
pub fn watts(study: &Study, row: usize, axis: &Axis) -> Option<Plot> {
    let grid = &study.grid;
    let rows = axis.thinned(MOST_BARS, row).into_iter().map(|step| axis.moved(row, step));
    let rows: Vec<_> = rows.filter_map(|row| Some((row, parts(study, row)?))).collect();
    rows.first()?;
    let count = if rows.iter().any(|(_, parts)| parts[4] > 0.0) { 5 } else { 4 };
    let mut data =
        Table::new(axis.keys.iter().map(String::as_str).chain(PARTS[..count].iter().map(|(column, _)| *column)));
    let mut bars = Vec::new();
    for (row, parts) in rows {
        let (step, amounts) = (axis.at(row), parts[..count].to_vec());
        data.push(step.values.iter().cloned().map(Cell::from).chain(amounts.iter().copied().map(Cell::from)).collect());
        bars.push(Bar { name: step.tick.clone(), amounts, doubts: grid[row].doubts() });
    }
    let parts = PARTS[..count].iter().map(|(_, name)| name.to_string()).collect();
    Some(Plot {
        name: format!("watts-by-{}", axis.key()),
        title: format!("Where the watts go, by {}", axis.words),
        caption: format!("Means over the feasible drops{}.", held(grid, axis, row)),
        chart: Box::new(StackedBars { parts, bars, x_title: metric::POWER.title(), y_title: axis.title.clone() }),
        data,
    })
}

/// The iterations of each scheme that has any, on an early drop of the best point.
pub fn convergence(study: &Study, winner: &Winner) -> Option<Plot> {
    let (grid, replay) = (&study.grid, Replay::new(&study.campaign, study.point(winner.row)));
    let rows = || winner.distributions.iter().map(|(row, _)| *row);
    let cost_s = rows().map(|row| replay.cost_s(study.scheme(row), None)).sum();
    let drops = affordable(&winner.solved_drops, MOST_TRIES, cost_s, BUDGET_S);
    let tried = replay.each(drops, |network| {
        let trace = |row| {
            let allocation = solved(network, study.scheme(row))?;
            let start = allocation.start_ee_mbit_per_j.map(|ee| (0.0, ee));
            let points: Vec<_> = start.into_iter().chain((1..).map(f64::from).zip(allocation.trace)).collect();
            (points.len() > 1).then_some((row, points))
        };
        Some(rows().filter_map(trace).collect::<Vec<_>>()).filter(|traces| !traces.is_empty())
    });
    let (drop, traces) = drops.iter().zip(tried).find_map(|(drop, traces)| Some((drop, traces?)))?;
    let last = traces.iter().flat_map(|(_, points)| points).map(|(iteration, _)| *iteration as u32).max()?;
    let x = Scale::of_values(&(0..=last).map(f64::from).collect::<Vec<_>>());
    let titles = ["Iteration", &metric::EE.title()];
    let (chart, data) = overlay(grid, &grid.schemes, &traces, titles, ["iteration", "ee_mbit_per_j"]);
    let chart = LineChart { x, ..chart };
    let caption = format!(
        "Drop {drop}{}, solved again for this report. Iteration 0 is each scheme's starting point. On the way, a Newton \
         step may lose efficiency or break a floor.",
        grid.at(winner.row)
    );
    Some(Plot {
        name: CONVERGENCE.into(),
        title: "Convergence on one drop".into(),
        caption,
        chart: Box::new(chart),
        data,
    })
}
