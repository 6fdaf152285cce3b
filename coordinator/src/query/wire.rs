//! Rows as messages, and back.

use cellfarm_campaign::results::{Estimate, Row, RowStatus, Summary};
use cellfarm_proto::v1::summary_row::Status;
use cellfarm_proto::v1::{self, FullRow, NamedMean, RowRef, SummaryRow};

pub(super) fn estimate_to_wire(Estimate { value, ci95 }: Estimate) -> v1::Estimate {
    v1::Estimate { value, ci95 }
}

/// The estimate that a message carries.
pub fn estimate_from_wire(v1::Estimate { value, ci95 }: v1::Estimate) -> Estimate {
    Estimate { value, ci95 }
}

pub(super) fn row_to_wire(row: &Row) -> SummaryRow {
    let status = match row.status {
        RowStatus::Done => Status::Done,
        RowStatus::Partial => Status::Partial,
        RowStatus::OverCapacity => Status::OverCapacity,
    };
    let summary = &row.summary;
    SummaryRow {
        row: Some(RowRef { point: row.point as u32, scheme: row.scheme.name().into() }),
        status: status.into(),
        wanted_drops: row.wanted_drops,
        drops: summary.drops,
        feasible: summary.feasible,
        failed: summary.failed,
        ee_mbit_per_j: summary.ee_mbit_per_j.map(estimate_to_wire),
        sum_se_bps_hz: summary.sum_se_bps_hz.map(estimate_to_wire),
        se_p05_bps_hz: summary.se_p05_bps_hz,
        power_w: summary.power_w.map(estimate_to_wire),
        outage: summary.outage,
        gain: summary.gain.map(estimate_to_wire),
        link_sum_se_bps_hz: summary.link_sum_se_bps_hz.map(estimate_to_wire),
        used_bits: summary.used_bits,
    }
}

/// The row that a message carries, or `None` if this release does not know its scheme or status.
pub fn row_from_wire(row: &SummaryRow) -> Option<Row> {
    let status = match row.status() {
        Status::Done => RowStatus::Done,
        Status::Partial => RowStatus::Partial,
        Status::OverCapacity => RowStatus::OverCapacity,
        Status::Unspecified => return None,
    };
    let mut summary = Summary::default();
    (summary.drops, summary.feasible, summary.failed) = (row.drops, row.feasible, row.failed);
    summary.ee_mbit_per_j = row.ee_mbit_per_j.map(estimate_from_wire);
    summary.sum_se_bps_hz = row.sum_se_bps_hz.map(estimate_from_wire);
    summary.se_p05_bps_hz = row.se_p05_bps_hz;
    summary.power_w = row.power_w.map(estimate_from_wire);
    summary.outage = row.outage;
    summary.gain = row.gain.map(estimate_from_wire);
    summary.link_sum_se_bps_hz = row.link_sum_se_bps_hz.map(estimate_from_wire);
    summary.used_bits = row.used_bits;
    let named = row.row.as_ref()?;
    Some(Row::new(named.point as usize, named.scheme.parse().ok()?, status, row.wanted_drops, summary))
}

pub(super) fn full_row_to_wire(row: &Row) -> FullRow {
    let named = |(name, mean): (&str, _)| NamedMean { name: name.into(), mean: Some(estimate_to_wire(mean)) };
    FullRow { row: Some(row_to_wire(row)), means: row.summary.named_means().map(named).collect() }
}

/// As [`row_from_wire`], with the figures that its message has no field for.
pub fn full_row_from_wire(full: &FullRow) -> Option<Row> {
    let mut row = row_from_wire(full.row.as_ref()?)?;
    for named in &full.means {
        row.summary.set_named_mean(&named.name, estimate_from_wire(named.mean?));
    }
    Some(row)
}
