//! The values of some keys with the highest mean EE, and whether they lead the next by more than chance.

use std::collections::HashMap;

use cellfarm_campaign::Value;
use cellfarm_campaign::results::{Estimate, Figure, Row};

use crate::error::AnalysisError;
use crate::paired::{by_drop, compare};
use crate::source::Source;
use crate::summary::{advise_key, key_cells, key_names, summary_table};
use crate::table::{Cell, Table};

/// A lead below this share of the mean EE is within the solvers' tolerance.
pub(crate) const TIE: f64 = 1e-6;

/// Which energy efficiency ranks the rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ranking {
    /// `ee_mbit_per_j`.
    #[default]
    Formula,
    /// `link_ee_mbit_per_j`, which a campaign has with `link_level_samples`.
    Simulation,
}

/// The answer of [`best_table`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Best {
    /// The columns of [`summary_table`], and then the runner-up and the lead over it.
    pub table: Table,
    /// A sentence on the groups that have no best row, if there are any.
    pub note: Option<String>,
}

/// A row with the mean that ranks it.
type Ranked<'a> = (&'a Row, f64);

/// The rival's lead, if the row with the higher mean loses to it on the drops that they share.
///
/// Under `precision` or in mid-run two rows can have different drops, and then their means differ partly by luck.
pub(crate) fn upset(row: &Row, (rival, rival_ee): Ranked, lead: Option<Estimate>) -> Option<Estimate> {
    let reversed = lead.map(|lead| Estimate { value: -lead.value, ..lead })?;
    (row.summary.drops != rival.summary.drops && is_significant(rival_ee, reversed)?).then_some(reversed)
}

fn is_significant(ee: f64, lead: Estimate) -> Option<bool> {
    Some(lead.value > lead.ci95?.max(TIE * ee))
}

impl Ranking {
    fn mean(self, row: &Row) -> Option<f64> {
        let estimate = match self {
            Self::Formula => row.summary.ee_mbit_per_j,
            Self::Simulation => row.summary.mean(Figure::LinkEe),
        };
        estimate.map(|ee| ee.value)
    }

    fn leads<S: Source>(self, source: &S, pairs: &[(&Row, &Row)]) -> Result<Vec<Option<Estimate>>, S::Error> {
        let simulated = |row: &Row| by_drop(source, row, Figure::LinkEe);
        let lead = |(row, rival): &(&Row, &Row)| Ok(compare(&simulated(row)?, &simulated(rival)?).difference);
        match self {
            Self::Formula => source.leads_mbit_per_j(pairs),
            Self::Simulation => pairs.iter().map(lead).collect(),
        }
    }
}

/// The best of each group of rows that differ only in `keys`, with its lead over the runner-up.
pub fn best_table<S: Source>(source: &S, rows: &[Row], keys: &[&str], ranking: Ranking) -> Result<Best, S::Error> {
    let campaign = source.campaign();
    if ranking == Ranking::Simulation && campaign.link_level_samples().is_none() {
        return Err(AnalysisError::NotSimulated.into());
    }
    let names = key_names(campaign);
    if let Some(key) = keys.iter().find(|key| !names.contains(key)) {
        return Err(AnalysisError::NotSwept { key: key.to_string(), advice: advise_key(key, &names) }.into());
    }
    // The cells of a row under the keys that vary within a group, or under the others.
    let cells = |row: &Row, varies: bool| -> Vec<(&str, Cell)> {
        let all = names.iter().copied().zip(key_cells(&campaign.point(row.point), row.scheme));
        all.filter(|(name, _)| keys.contains(name) == varies).collect()
    };

    let (mut groups, mut places) = (Vec::<Vec<Ranked>>::new(), HashMap::new());
    for row in rows {
        let place = *places.entry(format!("{:?}", cells(row, false))).or_insert(groups.len());
        groups.resize_with(places.len(), Vec::new);
        groups[place].extend(ranking.mean(row).map(|ee| (row, ee)));
    }
    groups.retain(|group| !group.is_empty());
    let note = (groups.len() < places.len()).then(|| {
        let (empty, all, keys) = (places.len() - groups.len(), places.len(), keys.join(" and "));
        format!(
            "{empty} of {all} groups are left out: every value of {keys} there is over capacity or has no feasible drop"
        )
    });
    // The sort is stable, so a tie goes to the value that the file lists first.
    groups.iter_mut().for_each(|group| group.sort_by(|a, b| b.1.total_cmp(&a.1)));

    let pairs: Vec<_> = groups.iter().filter_map(|group| Some((group[0].0, group.get(1)?.0))).collect();
    let mut leads = ranking.leads(source, &pairs)?;
    for (group, lead) in groups.iter_mut().filter(|group| group.len() > 1).zip(&mut leads) {
        if let Some(reversed) = upset(group[0].0, group[1], *lead) {
            group.swap(0, 1);
            *lead = Some(reversed);
        }
    }
    let mut leads = leads.into_iter();
    let mut table = summary_table(campaign, &groups.iter().map(|group| group[0].0.clone()).collect::<Vec<_>>());
    table.columns.extend(["runner_up", "lead_mbit_per_j", "lead_ci95_mbit_per_j", "significant"].map(String::from));
    for (group, line) in groups.iter().zip(&mut table.rows) {
        let lead = group.get(1).and_then(|_| leads.next().flatten());
        line.extend([
            group.get(1).map_or(Cell::Empty, |(rival, _)| runner_up(cells(rival, true))),
            lead.map(|lead| lead.value).into(),
            lead.and_then(|lead| lead.ci95).into(),
            lead.and_then(|lead| is_significant(group[0].1, lead)).map(Value::Bool).into(),
        ]);
    }
    Ok(Best { table, note })
}

/// The value of a single key, or text such as `bits=3, aps=40` for several.
fn runner_up(cells: Vec<(&str, Cell)>) -> Cell {
    match &cells[..] {
        [(_, only)] => only.clone(),
        _ => cells.iter().map(|(key, cell)| format!("{key}={}", cell.to_exact())).collect::<Vec<_>>().join(", ").into(),
    }
}
