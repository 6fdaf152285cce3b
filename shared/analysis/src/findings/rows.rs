//! The rows, best or not, whose means are missing or must be read with care.

use cellfarm_campaign::format_number;
use cellfarm_campaign::results::RowStatus;
use cellfarm_radio::Scheme;

use super::text::{Findings, listed, percent};
use crate::grid::{Entry, Grid};
use crate::study::Study;

/// A scheme that leaves fewer users than this under their floor is noted, without a warning.
const MANY_UNDER_FLOOR: f64 = 0.05;

pub fn survey(study: &Study, findings: &mut Findings) {
    let partial = study.rows.iter().filter(|row| row.status == RowStatus::Partial).count();
    if partial > 0 {
        let all = study.rows.len();
        findings.cautions.push(format!("The campaign is unfinished: {partial} of its {all} rows still lack drops."));
    }
    let failed: u64 = study.rows.iter().map(|row| row.summary.failed).sum();
    if failed > 0 {
        findings.cautions.push(format!(
            "Drops on which a solver failed: {failed}. They are in no mean, and not counted as infeasible."
        ));
    }
    findings.cautions.extend(over_capacity(study));
    for scheme in study.campaign.schemes().iter().filter(|_| study.winner.is_some()) {
        findings.cautions.extend(few_feasible(study, *scheme));
        under_floor(study, *scheme, findings);
    }
}

/// `detail`, with the place of `row` after it if there is a sweep.
fn placed(grid: &Grid, row: usize, detail: String) -> String {
    detail + &grid.at(row)
}

fn over_capacity(study: &Study) -> Option<String> {
    let mut over: Vec<_> =
        study.grid.entries().filter(|(_, entry)| entry.row.status == RowStatus::OverCapacity).collect();
    over.dedup_by_key(|(_, entry)| entry.row.point);
    over.first()?;
    let (count, points) = (over.len(), study.rows.chunk_by(|a, b| a.point == b.point).count());
    let needs = listed(over.into_iter().map(|(row, _)| {
        // Rounded up, so that the figure can be copied into the file.
        let mbps = (study.point(row).scenario.needed_backhaul_mbps() * 1e3 - 1e-6).ceil() / 1e3;
        format!("the point{} needs {} Mbit/s", study.grid.at(row), format_number(mbps))
    }));
    Some(format!(
        "The backhaul is over capacity at {count} of the {points} points, which have no results: {needs}. Raise \
         backhaul_mbps, or lower bits."
    ))
}

/// The rows of a scheme for which `measure` gives a number, the highest first.
fn worst_first(study: &Study, scheme: Scheme, measure: impl Fn(&Entry) -> Option<f64>) -> Vec<(usize, f64)> {
    let own = study.grid.entries().filter(|(_, entry)| entry.row.scheme == scheme);
    let mut rows: Vec<_> = own.filter_map(|(row, entry)| Some((row, measure(entry)?))).collect();
    rows.sort_by(|a, b| b.1.total_cmp(&a.1));
    rows
}

fn few_feasible(study: &Study, scheme: Scheme) -> Option<String> {
    let rows =
        worst_first(study, scheme, |entry| Some(1.0 - entry.feasible_share().filter(|_| entry.doubts().few_feasible)?));
    rows.first()?;
    let counts = listed(rows.into_iter().map(|(row, _)| {
        let entry = &study.grid[row];
        placed(&study.grid, row, format!("{} of {}", entry.summary().feasible, entry.judged()))
    }));
    Some(format!(
        "Few drops are feasible for {}: {counts}. A mean over so few favours the easy drops, and the plots put a ring \
         around it. Lower min_se, or raise max_power_w.",
        study.name_of(scheme)
    ))
}

fn under_floor(study: &Study, scheme: Scheme, findings: &mut Findings) {
    let rows = worst_first(study, scheme, Entry::share_under_floor);
    let Some(&(_, worst)) = rows.first() else { return };
    let shares = listed(rows.into_iter().map(|(row, share)| placed(&study.grid, row, percent(share))));
    let sentence = format!(
        "{} ignores min_se, and leaves users under their floor: {shares}. Its energy efficiency there is not that of \
         the same service, and the plots mark it with an asterisk.",
        study.name_of(scheme)
    );
    findings.say(worst >= MANY_UNDER_FLOOR, sentence);
}
