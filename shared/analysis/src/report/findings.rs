//! What the campaign found, in sentences.

use cellfarm_campaign::results::{Estimate, Row, RowStatus};
use cellfarm_radio::Scheme;

use super::grid::{Axis, Grid};
use super::metric::FORMULA_ERROR;
use crate::best::TIE;
use crate::markup::{plus_minus, significant};

/// Below this share of feasible drops, a mean speaks for the easy drops only.
const RELIABLE_SHARE: f64 = 0.95;

/// All plain text.
#[derive(Default)]
pub struct Findings {
    pub headline: String,
    /// The best row's figures, each with its name.
    pub figures: Vec<(String, &'static str)>,
    pub remarks: Vec<String>,
    /// Reasons to read the rest with care.
    pub cautions: Vec<String>,
}

/// The second best point of the best row's scheme, and the paired difference in energy efficiency between the two.
pub struct RunnerUp {
    pub row: usize,
    pub lead: Option<Estimate>,
}

fn percent(share: f64) -> String {
    match 100.0 * share {
        percent if percent > 99.9 && percent < 100.0 => "over 99.9%".into(),
        percent => format!("{}%", significant(percent, 3)),
    }
}

pub fn find(grid: &Grid, best: Option<usize>, runner_up: Option<&RunnerUp>) -> Findings {
    let mut findings = Findings { cautions: cautions(grid), ..Findings::default() };
    let Some((best, ee)) = best.and_then(|row| Some((row, grid.rows[row].summary.ee_mbit_per_j?))) else {
        let is_settled = |row: &Row| row.status != RowStatus::Partial && row.summary.failed == 0;
        findings.headline = match grid.rows.iter().any(|row| row.summary.drops > 0) && grid.rows.iter().all(is_settled)
        {
            true => "No drop is feasible: no powers within the limits meet every floor. Lower min_se.".into(),
            false => "No drop has been solved, so there is no energy efficiency to compare.".into(),
        };
        return findings;
    };
    let (summary, scheme) = (&grid.rows[best].summary, grid.rows[best].scheme);
    findings.headline = format!("The highest energy efficiency is that of {scheme}{}.", grid.at(best));
    let gain = summary.gain.filter(|_| scheme != Scheme::EqualPower);
    let figures = [
        (Some(plus_minus(ee)), "Mbit/J energy efficiency"),
        (gain.map(plus_minus), "times that of equal power"),
        (summary.sum_se_bps_hz.map(plus_minus), "bit/s/Hz in all"),
        (summary.se_p05_bps_hz.map(|se| significant(se, 3)), "bit/s/Hz for 95% of users"),
        (summary.power_w.map(|power| significant(power.value, 4)), "W for the network"),
    ];
    findings.figures = figures.into_iter().filter_map(|(figure, name)| Some((figure?, name))).collect();
    findings.remarks.push(match (summary.feasible, summary.drops) {
        (1, _) => "These figures are from one drop, so they have no interval.".into(),
        (feasible, drops) if feasible == drops => {
            format!("These are means over {drops} drops; ± gives the 95% interval.")
        }
        (feasible, drops) => {
            format!("These are means over the {feasible} feasible of {drops} drops; ± gives the 95% interval.")
        }
    });
    findings.remarks.extend(runner_up.and_then(|runner_up| lead(grid, ee.value, runner_up)));
    findings.remarks.extend(edges(grid, best));
    findings.remarks.extend(formula_error(grid));
    if let Some(outage) = summary.outage.filter(|outage| *outage > 0.0) {
        findings.cautions.push(format!("At the best point, {} of the users do not get their floor.", percent(outage)));
    }
    findings.cautions.extend(unreliable(grid, best));
    findings
}

fn lead(grid: &Grid, best_ee: f64, runner_up: &RunnerUp) -> Option<String> {
    let (lead, next) = (runner_up.lead?, Grid::describe(&grid.axes, runner_up.row));
    if lead.value.abs() <= TIE * best_ee {
        return Some(format!("On the same drops, the next best point ({next}) ties with it."));
    }
    let verdict = match lead.value.abs() > lead.ci95? {
        true => "The difference is significant",
        false => "These drops cannot tell the two apart",
    };
    // The means are each over a point's own feasible drops, so on those in common the order may be the other.
    let side = if lead.value > 0.0 { "leads" } else { "trails" };
    let size = plus_minus(Estimate { value: lead.value.abs(), ..lead });
    Some(format!("On the same drops, it {side} the next best point ({next}) by {size} Mbit/J. {verdict}."))
}

fn edges(grid: &Grid, best: usize) -> Option<String> {
    let is_at_edge = |axis: &&Axis| {
        let numbers: Vec<_> = axis.order().iter().filter_map(|step| axis.values[*step].as_number()).collect();
        numbers.len() > 2 && [numbers.first(), numbers.last()].contains(&axis.value(best).as_number().as_ref())
    };
    let keys: Vec<_> = grid.axes.iter().filter(is_at_edge).map(|axis| axis.words()).collect();
    (!keys.is_empty()).then(|| format!("The best point lies at an end of the sweep over {}.", keys.join(" and ")))
}

fn formula_error(grid: &Grid) -> Option<String> {
    let errors = grid.rows.iter().filter_map(|row| (FORMULA_ERROR.read)(&row.summary)).map(|(error, _)| error);
    let (least, most) = (errors.clone().reduce(f64::min)?, errors.reduce(f64::max)?);
    let range = if least == most { format!("{most:+.1}%") } else { format!("{least:+.1}% to {most:+.1}%") };
    Some(format!("The formula's sum SE differs from the symbol-level simulation's by {range}."))
}

fn unreliable(grid: &Grid, best: usize) -> Option<String> {
    let share = grid.feasible_share(best).filter(|share| *share < RELIABLE_SHARE)?;
    let scheme = grid.rows[best].scheme;
    let is_reliable =
        |row: &usize| grid.rows[*row].scheme == scheme && grid.feasible_share(*row) >= Some(RELIABLE_SHARE);
    let instead = grid.best((0..grid.rows.len()).filter(is_reliable)).and_then(|row| {
        let ee = plus_minus(grid.rows[row].summary.ee_mbit_per_j?);
        Some(format!(" Where at least 95% are, the best is {ee} Mbit/J{}.", grid.at(row)))
    });
    let (share, instead) = (percent(share), instead.unwrap_or_default());
    Some(format!("Only {share} of the drops are feasible there, so the mean favours the easy ones.{instead}"))
}

fn cautions(grid: &Grid) -> Vec<String> {
    let rows_that_are = |status| grid.rows.iter().filter(|row| row.status == status).count();
    let (partial, over) =
        (rows_that_are(RowStatus::Partial), rows_that_are(RowStatus::OverCapacity) / grid.schemes.len());
    let failed: u64 = grid.rows.iter().map(|row| row.summary.failed).sum();
    let points = grid.campaign.point_count();
    let all = [
        (
            partial > 0,
            format!("The campaign is unfinished: {partial} of its {} rows still lack drops.", grid.rows.len()),
        ),
        (
            failed > 0,
            format!("Drops on which a solver failed: {failed}. They are in no mean, and not counted as infeasible."),
        ),
        (over > 0, format!("The backhaul is over capacity at {over} of the {points} points, which have no results.")),
    ];
    all.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text).collect()
}
