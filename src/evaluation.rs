//! Sets your own powers against a campaign's schemes, on the same drops.

use cellfarm_analysis::{Cell, Table, compare, summary_table};
use cellfarm_campaign::results::{Batch, Record, Row, RowStatus, Summary, Tally};
use cellfarm_radio::Scheme;

use crate::error::Error;
use crate::networks::{Answer, Networks};

/// The name of the given powers in the column `scheme`.
const OWN: &str = "own";
/// Given powers are stored and added up like those of this scheme, which is a formula with the best filters too.
const LIKE_OWN: Scheme = Scheme::FullPower;

/// What [`Networks::compare`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// The summary of the scheme `own`, and of each of the campaign's. It ends with `own_ratio` and `own_ratio_ci95`:
    /// the mean energy efficiency of `own` over that of the row, on the drops that both solved.
    pub table: Table,
    /// How many users the given powers leave under their floor, over all drops.
    pub users_under_floor: u64,
    /// The drops that have such a user.
    pub drops_under_floor: u64,
    /// Drops on which a solver gave up, over all rows.
    pub failed: u64,
}

impl Networks {
    /// Evaluates your own powers, a row of watts for each network, and solves the networks by the campaign's schemes.
    pub fn compare(&self, powers_w: &[f64]) -> Result<Evaluation, Error> {
        let (campaign, point) = self.origin();
        let schemes = [&[LIKE_OWN], campaign.schemes()].concat();
        let mut batches = Vec::new();
        for (at, scheme) in schemes.iter().enumerate() {
            let mut batch = Batch::for_series(0, &point.scenario, *scheme, campaign.link_level_samples().is_some());
            let record = |_, answer: Answer| match answer.outcome {
                _ if point.scenario.over_capacity() => {}
                Ok(outcome) => batch.push(&outcome, answer.link_se_bps_hz.as_deref()),
                Err(fault) => batch.push_failed(fault),
            };
            if at == 0 { self.evaluate(powers_w, record) } else { self.solve(*scheme, record) }?;
            batches.push(batch);
        }
        let efficiencies: Vec<_> = batches.iter().map(efficiencies).collect();
        let baseline = schemes.iter().position(|scheme| *scheme == Scheme::EqualPower).map(|at| &efficiencies[at][..]);
        let status = if point.scenario.over_capacity() { RowStatus::OverCapacity } else { RowStatus::Done };
        let row = |(scheme, batch): (&Scheme, &Batch)| {
            Row::new(point.index, *scheme, status, self.len() as u64, summarize(batch, baseline))
        };
        let rows: Vec<_> = schemes.iter().zip(&batches).map(row).collect();

        let mut table = summary_table(campaign, &rows);
        table.rows[0][table.key_columns - 1] = OWN.into();
        table.columns.extend(["own_ratio", "own_ratio_ci95"].map(String::from));
        for (cells, theirs) in table.rows.iter_mut().zip(&efficiencies) {
            let ratio = compare(&efficiencies[0], theirs).ratio;
            cells.extend([ratio.map(|ratio| ratio.value), ratio.and_then(|ratio| ratio.ci95)].map(Cell::from));
        }
        let under_floor = batches[0].records().filter_map(|(_, record)| Some(record.figures()?.users_under_floor));
        let under_floor: Vec<_> = under_floor.map(u64::from).filter(|users| *users > 0).collect();
        Ok(Evaluation {
            table,
            users_under_floor: under_floor.iter().sum(),
            drops_under_floor: under_floor.len() as u64,
            failed: rows.iter().map(|row| row.summary.failed).sum(),
        })
    }
}

/// Each drop's energy efficiency, or NaN if it has none.
fn efficiencies(batch: &Batch) -> Vec<f64> {
    let efficiency = |record: Record| record.figures().map_or(f64::NAN, |figures| figures.ee_mbit_per_j);
    batch.records().map(|(_, record)| efficiency(record)).collect()
}

/// Adds the drops up as the store does.
fn summarize(batch: &Batch, baseline: Option<&[f64]>) -> Summary {
    let mut tally = Tally::default();
    tally.add(batch, |drop, _| Some(baseline?[drop as usize]).filter(|efficiency| !efficiency.is_nan()));
    tally.totals().summary()
}
