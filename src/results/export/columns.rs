//! The levels of detail of an export, and their columns.

use cellfarm_analysis::{key_names, summary_table};
use cellfarm_campaign::results::Row;
use cellfarm_campaign::{Campaign, Value};
use cellfarm_tables::{Column, Kind};

/// What a row of an export is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// A scheme at a point, as in the summary.
    Summary,
    /// A drop.
    Drops,
    /// A user in a feasible drop, which is solved again from its seed.
    Users,
}

const DROP_COLUMNS: &[(&str, Kind)] = &[
    ("drop", Kind::Integer),
    ("status", Kind::Text),
    ("ee_mbit_per_j", Kind::Real),
    ("sum_se_bps_hz", Kind::Real),
    ("min_se_bps_hz", Kind::Real),
    ("power_w", Kind::Real),
    ("used_bits", Kind::Integer),
];

const USER_COLUMNS: &[(&str, Kind)] = &[
    ("drop", Kind::Integer),
    ("user", Kind::Integer),
    ("pilot", Kind::Integer),
    ("transmit_power_w", Kind::Real),
    ("se_bps_hz", Kind::Real),
    ("floor_bps_hz", Kind::Real),
];

impl Level {
    /// A column's kind depends on the campaign, but never on its results.
    pub(super) fn columns(self, campaign: &Campaign) -> Vec<Column> {
        let mut columns: Vec<_> = key_names(campaign).into_iter().map(|key| key_column(campaign, key)).collect();
        let (own, link) = match self {
            Self::Drops => (DROP_COLUMNS, "link_sum_se_bps_hz"),
            Self::Users => (USER_COLUMNS, "link_se_bps_hz"),
            Self::Summary => {
                let kind = |name: &str| match name {
                    "status" => Kind::Text,
                    "drops" | "feasible" | "failed" => Kind::Integer,
                    _ => Kind::Real,
                };
                let names = summary_table(campaign, &[]).columns.split_off(columns.len());
                columns.extend(names.iter().map(|name| Column::new(name, kind(name))));
                return columns;
            }
        };
        let link = campaign.link_level_samples().map(|_| (link, Kind::Real));
        columns.extend(own.iter().copied().chain(link).map(|(name, kind)| Column::new(name, kind)));
        columns
    }

    /// How many rows the file will have, or in mid-run at least that.
    pub(super) fn row_count(self, campaign: &Campaign, rows: &[Row]) -> u64 {
        let count = |row: &Row| match self {
            Self::Summary => 1,
            Self::Drops => row.summary.drops,
            Self::Users => row.summary.feasible * campaign.point(row.point).scenario.users as u64,
        };
        rows.iter().map(count).sum()
    }
}

fn key_column(campaign: &Campaign, key: &str) -> Column {
    let swept = campaign.sweep().iter().find(|(swept, _)| swept == key);
    Column::new(key, swept.map_or(Kind::Text, |(_, values)| kind_of(values)))
}

fn kind_of(values: &[Value]) -> Kind {
    let is_whole = |number: f64| number.fract() == 0.0 && number.abs() < 1e15;
    match values {
        all if all.iter().all(|value| value.as_number().is_some_and(is_whole)) => Kind::Integer,
        all if all.iter().all(|value| value.as_number().is_some()) => Kind::Real,
        all if all.iter().all(|value| matches!(value, Value::Bool(_))) => Kind::Flag,
        _ => Kind::Text,
    }
}
