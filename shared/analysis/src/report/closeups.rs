//! The figures that look at one point: its users' rates, its watts and one drop's iterations.

use cellfarm_campaign::results::SeDistribution;
use cellfarm_radio::{Outcome, Solver};

use super::Figure;
use super::grid::{Axis, Grid};
use super::layout::scheme_pen;
use super::metric;
use crate::plot::{Curve, Group, LineChart, Mark, Panel, Scale, StackedBars};
use crate::table::{Cell, Table};

const MOST_BARS: usize = 12;
/// The drop of the convergence plot is solved again, which a report should not wait long for.
const REPLAY_BUDGET_S: f64 = 20.0;
const REPLAY_BYTES: u64 = 2 << 30;

/// A curve of `(x, y)` for each step of the scheme axis that has one, as a chart and as a table.
fn by_scheme(grid: &Grid, curves: &[(usize, Vec<(f64, f64)>)], x: Scale, columns: [&str; 2]) -> (LineChart, Table) {
    let mut table = Table::new(["scheme"].into_iter().chain(columns));
    let (mut panel, mut legend) = (Panel::default(), Group::default());
    for (step, points) in curves {
        let (name, pen) = (grid.schemes.entry(*step), scheme_pen(grid, *step));
        table.rows.extend(points.iter().map(|(x, y)| vec![name.as_str().into(), (*x).into(), (*y).into()]));
        let marks = points.iter().map(|&(x, y)| Some(Mark { x, y, interval: None })).collect();
        panel.curves.push(Curve { pen, marks });
        legend.entries.push((name, pen));
    }
    let (x_label, y_label) = Default::default();
    (LineChart { x, y: None, x_label, y_label, is_joined: true, panels: vec![panel], legend: vec![legend] }, table)
}

/// `distributions` has one for each scheme at the point of `row`.
pub fn user_se(grid: &Grid, row: usize, distributions: &[SeDistribution]) -> Option<Figure> {
    let quantiles = |distribution: &SeDistribution| -> Option<Vec<_>> {
        let shares = (0..=200).map(|step| f64::from(step) / 200.0);
        shares.map(|share| Some((distribution.quantile(share)?, share))).collect()
    };
    let curves: Vec<_> =
        distributions.iter().enumerate().filter_map(|(step, each)| Some((step, quantiles(each)?))).collect();
    curves.first()?;
    let x = Scale::around(curves.iter().flat_map(|(_, points)| points).map(|(se, _)| *se));
    let (mut chart, data) = by_scheme(grid, &curves, x, ["se_bps_hz", "share_of_users"]);
    chart.y = Some(Scale::between(-0.02, 1.02));
    (chart.x_label, chart.y_label) = ("User spectral efficiency (bit/s/Hz)".into(), "Cumulative share of users".into());
    let title = String::from("Distribution of the users' spectral efficiency");
    let caption = format!("All users of the feasible drops{}.", grid.at(row));
    Some(Figure { name: "user-se-cdf".into(), svg: chart.to_svg(&title), title, caption, data })
}

/// The mean consumption, in its four parts, of the rows through `row` along `axis`.
pub fn watts(grid: &Grid, row: usize, axis: &Axis) -> Option<Figure> {
    let mut data = Table::new([&axis.key, "aps_w", "backhaul_w", "user_circuits_w", "user_amplifiers_w"]);
    let mut bars = Vec::new();
    for step in axis.thinned(MOST_BARS, row) {
        let row = &grid.rows[axis.moved(row, step)];
        let Some(total) = row.summary.power_w else { continue };
        // The backhaul's consumption is proportional to the bits, so its mean follows from theirs.
        let fixed = grid.campaign.point(row.point).scenario.fixed_power(Some(1));
        let mut parts =
            vec![fixed.aps_w, fixed.backhaul_w * row.summary.used_bits.unwrap_or(0.0), fixed.user_circuits_w];
        parts.push((total.value - parts.iter().sum::<f64>()).max(0.0));
        data.push(
            [axis.values[step].clone().into()].into_iter().chain(parts.iter().copied().map(Cell::from)).collect(),
        );
        bars.push((axis.shown(step).to_string(), parts));
    }
    bars.first()?;
    let parts = ["access points", "backhaul", "user circuits", "user amplifiers"].map(String::from).into();
    let chart = StackedBars { parts, bars, x_label: metric::POWER.title(), y_label: axis.title() };
    let title = format!("Where the watts go, by {}", axis.words());
    let held = Grid::describe([&grid.schemes].into_iter().chain(&grid.axes).filter(|own| own.key != axis.key), row);
    let caption = format!("Means over the feasible drops{}{held}.", if held.is_empty() { "" } else { ", for " });
    Some(Figure { name: format!("watts-by-{}", axis.key), svg: chart.to_svg(&title), title, caption, data })
}

/// The iterations of each scheme that has any, on the first feasible drop at the point of `row`.
pub fn convergence(grid: &Grid, row: usize) -> Option<Figure> {
    let (campaign, scenario) = (grid.campaign, grid.campaign.point(grid.rows[row].point).scenario);
    let cost_s: f64 = campaign.schemes().iter().map(|scheme| scenario.cost_s(*scheme, None)).sum();
    let tries = if scenario.memory_bytes() > REPLAY_BYTES { 0 } else { (REPLAY_BUDGET_S / cost_s) as u64 };
    let mut solver = Solver::new();
    let (drop, curves) = (0..tries.min(campaign.drops()).min(100)).find_map(|drop| {
        let mut network = solver.draw(&scenario, campaign.seed(), drop).ok()?;
        let trace = |(step, scheme): (usize, &_)| match network.solve(*scheme) {
            Outcome::Solved(solved) if solved.trace.len() > 1 => {
                Some((step, (1..).map(f64::from).zip(solved.trace).collect::<Vec<_>>()))
            }
            _ => None,
        };
        let curves: Vec<_> = campaign.schemes().iter().enumerate().filter_map(trace).collect();
        (!curves.is_empty()).then_some((drop, curves))
    })?;
    let longest = curves.iter().map(|(_, points)| points).max_by_key(|points| points.len())?;
    let x = Scale::of_values(&longest.iter().map(|(iteration, _)| *iteration).collect::<Vec<_>>());
    let (mut chart, data) = by_scheme(grid, &curves, x, ["iteration", "ee_mbit_per_j"]);
    (chart.x_label, chart.y_label) = ("Iteration".into(), metric::EE.title());
    let title = String::from("Convergence on one drop");
    let caption = format!(
        "Drop {drop}{}, solved again for this report. On the way, a Newton step may lose efficiency or break a floor.",
        grid.at(row)
    );
    Some(Figure { name: "convergence".into(), svg: chart.to_svg(&title), title, caption, data })
}
