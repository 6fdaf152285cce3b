//! The best row, its lead, and the rows that cannot compete with it.

use cellfarm_campaign::results::Estimate;
use cellfarm_radio::{Distortion, Scheme};

use super::text::{Findings, is_clear, percent, size};
use crate::best::TIE;
use crate::grid::{Axis, Entry, Grid};
use crate::markup::{plus_minus, significant};
use crate::study::{Study, Winner};

pub fn announce(study: &Study, winner: &Winner, findings: &mut Findings) {
    let (entry, field) = (&study.grid[winner.row], study.field);
    let among = match (field.leaves_out_unquantized, field.leaves_out_published) {
        (false, false) => "",
        (true, false) => " among the quantized points",
        (false, true) => " under the more exact of the two formulas",
        (true, true) => " among the quantized points, under the more exact of the two formulas,",
    };
    // The formula is no part of the design, so it is not named with it.
    let design = study.grid.axes.iter().filter(|axis| axis.keys != ["distortion"] || !field.leaves_out_published);
    findings.headline =
        format!("The highest energy efficiency{among} is that of {}.", study.describe_on(design, winner.row));

    let summary = entry.summary();
    let gain = summary.gain.filter(|_| entry.row.scheme != Scheme::EqualPower);
    let figures = [
        (Some(plus_minus(winner.ee)), "Mbit/J energy efficiency"),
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
    findings.remarks.extend(lead(study, winner));
    findings.remarks.extend(edges(&study.grid, winner.row));
    findings.remarks.extend(left_out(study));
    findings.cautions.extend(unreliable(study, winner.row));
    findings.cautions.extend(unfair(study, winner.row));
}

/// Such as `it leads RIVAL by 0.31 ± 0.02 Mbit/J. The difference is significant.`
pub fn verdict(lead: Estimate, ee: f64, rival: &str) -> Option<String> {
    if lead.value.abs() <= TIE * ee {
        return Some(format!("{rival} ties with it."));
    }
    lead.ci95?;
    let verdict =
        if is_clear(lead, ee) { "The difference is significant" } else { "These drops cannot tell the two apart" };
    // The means are each over a point's own feasible drops, so on those in common the order may be the other.
    let side = if lead.value > 0.0 { "leads" } else { "trails" };
    Some(format!("it {side} {rival} by {} Mbit/J. {verdict}.", plus_minus(size(lead))))
}

fn lead(study: &Study, winner: &Winner) -> Option<String> {
    let (grid, row) = (&study.grid, winner.runner_up?);
    let rival = match grid.axes.is_empty() {
        true => format!("the next best scheme ({})", study.name_of(study.scheme(row))),
        false => format!("the next best point ({})", Grid::describe(&grid.axes, row)),
    };
    Some(format!("On the same drops, {}", verdict(winner.lead?, winner.ee.value, &rival)?))
}

fn edges(grid: &Grid, best: usize) -> Option<String> {
    let is_at_edge = |axis: &&Axis| {
        let numbers: Vec<_> = axis.order().iter().filter_map(|step| axis.steps[*step].number).collect();
        numbers.len() > 2 && [numbers.first(), numbers.last()].contains(&axis.at(best).number.as_ref())
    };
    let keys: Vec<_> = grid.axes.iter().filter(is_at_edge).map(|axis| axis.words.as_str()).collect();
    (!keys.is_empty()).then(|| format!("The best point lies at an end of the sweep over {}.", keys.join(" and ")))
}

/// The best row of those that `admits`, such as `4.31 ± 0.02 Mbit/J, for max-ee with 3 bits`.
fn best_of(study: &Study, admits: impl Fn(&Entry) -> bool) -> Option<String> {
    let row = study.grid.best(|_, entry| admits(entry))?;
    Some(format!("{} Mbit/J, for {}", plus_minus(study.grid[row].summary().ee_mbit_per_j?), study.describe(row)))
}

fn left_out(study: &Study) -> impl Iterator<Item = String> {
    let unquantized = best_of(study, |entry| study.field.leaves_out_unquantized && entry.formula.is_none());
    let unquantized = unquantized.map(|best| {
        format!(
            "bits = \"unquantized\" is a bound and not a design, as it is charged no backhaul power, so it is not \
             ranked. It reaches {best}."
        )
    });
    let is_published = |entry: &Entry| entry.formula == Some(Distortion::Published);
    let published = best_of(study, |entry| study.field.leaves_out_published && is_published(entry)).map(|best| {
        format!(
            "The values of distortion are two formulas for one network, not rival designs, so only \
             \"exact-variance\" is ranked. \"published\" understates the distortion, and claims up to {best}."
        )
    });
    unquantized.into_iter().chain(published)
}

fn unreliable(study: &Study, best: usize) -> Option<String> {
    let entry = Some(&study.grid[best]).filter(|entry| entry.doubts().few_feasible)?;
    let is_reliable = |other: &Entry| {
        study.field.admits(other) && other.row.scheme == entry.row.scheme && !other.doubts().few_feasible
    };
    let instead = best_of(study, is_reliable).map(|best| format!(" Where at least 95% are, the best is {best}."));
    let (share, instead) = (percent(entry.feasible_share()?), instead.unwrap_or_default());
    Some(format!(
        "Only {share} of the drops are feasible at the best point, so its mean favours the easy ones.{instead}"
    ))
}

fn unfair(study: &Study, best: usize) -> Option<String> {
    let share = percent(study.grid[best].share_under_floor()?);
    let instead = best_of(study, |entry| study.field.admits(entry) && !entry.doubts().under_floor);
    let instead = instead.map(|best| format!(" The best that keeps every floor is {best}.")).unwrap_or_default();
    Some(format!("At the best point, {share} of the users do not get their floor.{instead}"))
}
