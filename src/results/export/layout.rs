//! The levels of detail of an export, and their columns.

use cellfarm_analysis::key_names;
use cellfarm_campaign::results::{DropColumn, Row, drop_columns, summary_columns};
use cellfarm_campaign::{Campaign, Value};
use cellfarm_tables::{Column, Kind};

use super::networks::Shape;
use crate::error::Error;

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
    /// A drop, solved again, with arrays of its gains, pilots, links, powers and positions. All must have one shape.
    Networks,
}

const USER_COLUMNS: &[(&str, Kind)] = &[
    ("drop", Kind::Integer),
    ("user", Kind::Integer),
    ("pilot", Kind::Integer),
    ("transmit_power_w", Kind::Real),
    ("se_bps_hz", Kind::Real),
    ("floor_bps_hz", Kind::Real),
];

/// The columns of one export. Their kinds depend on the campaign, but never on its results.
pub(super) struct Layout {
    pub level: Level,
    /// The keys that name a row, the level's own columns, the keys that differ without being swept, and any arrays.
    pub columns: Vec<Column>,
    /// How many rows there will be, or in mid-run at least that.
    pub row_count: u64,
    /// The figures of a drop, if it is a row.
    pub figures: Vec<DropColumn>,
    pub shape: Option<Shape>,
}

impl Layout {
    pub fn new(level: Level, campaign: &Campaign, rows: &[Row]) -> Result<Self, Error> {
        let figure = |name, is_count| (name, if is_count { Kind::Integer } else { Kind::Real });
        let (mut figures, status) = (Vec::new(), ("status", Kind::Text));
        let own: Vec<_> = match level {
            Level::Summary => {
                let summaries = summary_columns(campaign).into_iter();
                [status].into_iter().chain(summaries.map(|column| figure(column.name(), column.is_count()))).collect()
            }
            Level::Drops | Level::Networks => {
                figures = drop_columns(campaign);
                let named = figures.iter().map(|column| figure(column.name(), column.is_count()));
                [("drop", Kind::Integer), status].into_iter().chain(named).collect()
            }
            Level::Users => {
                let link = campaign.link_level_samples().map(|_| ("link_se_bps_hz", Kind::Real));
                USER_COLUMNS.iter().copied().chain(link).collect()
            }
        };
        let mut columns: Vec<_> = key_names(campaign).into_iter().map(|key| key_column(campaign, key)).collect();
        columns.extend(own.into_iter().map(|(name, kind)| Column::new(name, kind)));
        columns.extend(derived_columns(campaign));
        let shape = (level == Level::Networks).then(|| Shape::of(campaign, rows)).transpose()?;
        if let Some(arrays) = shape.map(Shape::columns) {
            // The keys `gains` and `pilots` may have columns too, and a file holds one variable of a name.
            for column in columns.iter_mut().filter(|column| arrays.iter().any(|array| array.name == column.name)) {
                column.name += "_key";
            }
            columns.extend(arrays);
        }
        let count = |row: &Row| match level {
            Level::Summary => 1,
            Level::Drops | Level::Networks => row.summary.drops,
            Level::Users => row.summary.feasible * campaign.point(row.point).scenario.users as u64,
        };
        Ok(Self { level, columns, row_count: rows.iter().map(count).sum(), figures, shape })
    }
}

fn key_column(campaign: &Campaign, key: &str) -> Column {
    let swept = campaign.sweep().iter().find(|(swept, _)| swept == key);
    Column::new(key, swept.map_or(Kind::Text, |(_, values)| kind_of(values)))
}

fn derived_columns(campaign: &Campaign) -> impl Iterator<Item = Column> {
    let keys = campaign.derived_keys();
    let mut values = vec![Vec::new(); keys.len()];
    for point in campaign.points().take_while(|_| !keys.is_empty()) {
        keys.iter().zip(&mut values).for_each(|(key, values)| values.extend(campaign.setting(&point, key)));
    }
    keys.iter().zip(values).map(|(key, values)| Column::new(key, kind_of(&values)))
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
