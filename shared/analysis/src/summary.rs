//! The summary of a campaign as a table.

use cellfarm_campaign::results::{Row, summary_columns};
use cellfarm_campaign::{Campaign, Point, nearest_key};
use cellfarm_radio::Scheme;

use crate::table::{Cell, Table};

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

/// The rows under the columns of `query`: the keys, the status, the figures, and the keys that differ without being swept.
pub fn summary_table(campaign: &Campaign, rows: &[Row]) -> Table {
    let (keys, figures, derived) = (key_names(campaign), summary_columns(campaign), campaign.derived_keys());
    let names = keys.iter().copied().chain(["status"]).chain(figures.iter().map(|column| column.name()));
    let mut table = Table::new(names.chain(derived.iter().map(String::as_str)));
    table.key_columns = keys.len();
    for at_point in rows.chunk_by(|a, b| a.point == b.point) {
        let point = campaign.point(at_point[0].point);
        for row in at_point {
            let mut cells = key_cells(&point, row.scheme);
            cells.push(row.status.name().into());
            cells.extend(figures.iter().map(|column| match column.value(&row.summary, &point.scenario) {
                Some(count) if column.is_count() => Cell::Count(count as u64),
                value => value.into(),
            }));
            cells.extend(derived.iter().map(|key| Cell::from(campaign.setting(&point, key))));
            table.push(cells);
        }
    }
    table
}
