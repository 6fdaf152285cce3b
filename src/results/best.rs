//! The value of a key with the highest mean EE, and whether it leads the next by more than chance.

use std::collections::HashMap;

use cellfarm_campaign::Value;
use cellfarm_campaign::results::{Estimate, Row};

use super::selection::advise_key;
use super::table::{key_cells, key_names};
use super::{Reader, summary_table};
use crate::failure::Failure;
use crate::output::{self, Cell, Table};

/// A lead below this share of the mean EE is within the solvers' tolerance.
pub const TIE: f64 = 1e-6;

/// The rival's lead, if the row with the higher mean loses to it on the drops that they share.
///
/// Under `precision` or in mid-run two rows can have different drops, and then their means differ partly by luck.
pub fn upset(row: &Row, rival: &Row, lead: Option<Estimate>) -> Option<Estimate> {
    let reversed = lead.map(|lead| Estimate { value: -lead.value, ..lead })?;
    (row.summary.drops != rival.summary.drops && is_significant(rival, reversed)?).then_some(reversed)
}

fn is_significant(row: &Row, lead: Estimate) -> Option<bool> {
    Some(lead.value > lead.ci95?.max(TIE * row.summary.ee_mbit_per_j?.value))
}

/// The best of each group of rows that differ only in `key`, with its lead over the runner-up.
pub fn best_table(reader: &Reader, rows: &[Row], key: &str) -> Result<Table, Failure> {
    let campaign = reader.campaign();
    let keys = key_names(campaign);
    let Some(column) = keys.iter().position(|name| *name == key) else {
        return Err(Failure::bad_input(format!(
            "--best {key}: the campaign does not sweep it; {}",
            advise_key(key, &keys)
        )));
    };
    let cells = |row: &Row| key_cells(&campaign.point(row.point), row.scheme);

    let (mut groups, mut places) = (Vec::<Vec<&Row>>::new(), HashMap::new());
    for row in rows {
        let mut others = cells(row);
        others.remove(column);
        let place = *places.entry(format!("{others:?}")).or_insert(groups.len());
        groups.resize_with(places.len(), Vec::new);
        groups[place].extend(row.summary.ee_mbit_per_j.map(|_| row));
    }
    groups.retain(|group| !group.is_empty());
    if groups.len() < places.len() {
        let (empty, all) = (places.len() - groups.len(), places.len());
        output::note(format!(
            "{empty} of {all} groups are left out: every value of {key} there is over capacity or has no feasible drop"
        ));
    }
    let ee = |row: &Row| row.summary.ee_mbit_per_j.map_or(0.0, |ee| ee.value);
    // The sort is stable, so a tie goes to the value that the file lists first.
    groups.iter_mut().for_each(|group| group.sort_by(|a, b| ee(b).total_cmp(&ee(a))));

    let pairs: Vec<_> = groups.iter().filter_map(|group| Some((group[0], *group.get(1)?))).collect();
    let mut leads = reader.leads_mbit_per_j(&pairs)?;
    for (group, lead) in groups.iter_mut().filter(|group| group.len() > 1).zip(&mut leads) {
        if let Some(reversed) = upset(group[0], group[1], *lead) {
            group.swap(0, 1);
            *lead = Some(reversed);
        }
    }
    let mut leads = leads.into_iter();
    let mut table = summary_table(campaign, &groups.iter().map(|group| group[0].clone()).collect::<Vec<_>>());
    table.columns.extend(["runner_up", "lead_mbit_per_j", "lead_ci95_mbit_per_j", "significant"].map(String::from));
    for (group, line) in groups.iter().zip(&mut table.rows) {
        let lead = group.get(1).and_then(|_| leads.next().flatten());
        line.extend([
            group.get(1).map_or(Cell::Empty, |rival| cells(rival).swap_remove(column)),
            lead.map(|lead| lead.value).into(),
            lead.and_then(|lead| lead.ci95).into(),
            lead.and_then(|lead| is_significant(group[0], lead)).map(Value::Bool).into(),
        ]);
    }
    Ok(table)
}
