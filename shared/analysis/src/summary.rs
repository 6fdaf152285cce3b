//! The summary of a campaign as a table.

use cellfarm_campaign::results::{Estimate, Row, Summary};
use cellfarm_campaign::{Campaign, Point, nearest_key};
use cellfarm_radio::{Bits, Scheme};

use crate::table::{Cell, Table};

type Column = (&'static str, fn(&Summary) -> Cell);

fn value(estimate: Option<Estimate>) -> Cell {
    estimate.map(|estimate| estimate.value).into()
}

fn ci95(estimate: Option<Estimate>) -> Cell {
    estimate.and_then(|estimate| estimate.ci95).into()
}

fn figure_columns(campaign: &Campaign) -> Vec<Column> {
    let mut columns: Vec<Column> = vec![
        ("drops", |summary| summary.drops.into()),
        ("feasible", |summary| summary.feasible.into()),
        ("failed", |summary| summary.failed.into()),
        ("ee_mbit_per_j", |summary| value(summary.ee_mbit_per_j)),
        ("ee_ci95_mbit_per_j", |summary| ci95(summary.ee_mbit_per_j)),
        ("sum_se_bps_hz", |summary| value(summary.sum_se_bps_hz)),
        ("se_p05_bps_hz", |summary| summary.se_p05_bps_hz.into()),
        ("power_w", |summary| value(summary.power_w)),
        ("outage", |summary| summary.outage.into()),
    ];
    if campaign.schemes().contains(&Scheme::EqualPower) {
        columns.push(("gain", |summary| value(summary.gain)));
        columns.push(("gain_ci95", |summary| ci95(summary.gain)));
    }
    if campaign.link_level_samples().is_some() {
        columns.push(("link_sum_se_bps_hz", |summary| value(summary.link_sum_se_bps_hz)));
    }
    if campaign.points().any(|point| point.scenario.bits == Bits::Best) {
        columns.push(("used_bits", |summary| summary.used_bits.into()));
    }
    columns
}

/// The names of the columns that follow `status` in [`summary_table`].
pub fn figure_names(campaign: &Campaign) -> Vec<&'static str> {
    figure_columns(campaign).into_iter().map(|(name, _)| name).collect()
}

/// The cells under [`figure_names`].
pub fn figure_cells(campaign: &Campaign, summary: &Summary) -> Vec<Cell> {
    figure_columns(campaign).into_iter().map(|(_, cell)| cell(summary)).collect()
}

/// What to say of a `key` that is not among `keys`.
pub fn advise_key(key: &str, keys: &[&str]) -> String {
    match nearest_key(key, keys.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("use one of {}", keys.join(", ")),
    }
}

/// The columns that name a row: `variant` if any, the swept keys, and `scheme`.
pub fn key_names(campaign: &Campaign) -> Vec<&str> {
    let variant = campaign.has_variants().then_some("variant");
    variant.into_iter().chain(campaign.swept_keys()).chain(["scheme"]).collect()
}

/// The cells under [`key_names`].
pub fn key_cells(point: &Point, scheme: Scheme) -> Vec<Cell> {
    let variant = point.variant.iter().cloned().map(Cell::from);
    variant.chain(point.values.iter().cloned().map(Cell::from)).chain([scheme.name().into()]).collect()
}

/// The rows under the columns of `query`.
pub fn summary_table(campaign: &Campaign, rows: &[Row]) -> Table {
    let (keys, figures) = (key_names(campaign), figure_columns(campaign));
    let mut table = Table::new(keys.iter().copied().chain(["status"]).chain(figures.iter().map(|(name, _)| *name)));
    table.key_columns = keys.len();
    for at_point in rows.chunk_by(|a, b| a.point == b.point) {
        let point = campaign.point(at_point[0].point);
        for row in at_point {
            let mut cells = key_cells(&point, row.scheme);
            cells.push(row.status.name().into());
            cells.extend(figures.iter().map(|(_, cell)| cell(&row.summary)));
            table.push(cells);
        }
    }
    table
}
