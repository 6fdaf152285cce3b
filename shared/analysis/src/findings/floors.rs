//! What the floors cost, and whether it is they that make the best point the best.

use cellfarm_radio::{Floors, PerUser};

use super::text::{Findings, drops, is_clear, percent};
use crate::markup::significant;
use crate::paired::{compare, mean};
use crate::replay::{Replay, affordable};
use crate::study::{Study, Winner};

const BUDGET_S: f64 = 2.0;
const MOST_DROPS: usize = 50;
/// Other points are solved too only if this many drops of them all fit the budget.
const FEW_DROPS: usize = 4;
/// The most points that are tried along each axis.
const MOST_STEPS: usize = 12;
/// A smaller share of the energy efficiency is not worth a sentence.
const NEGLIGIBLE: f64 = 0.01;
/// A user with less, in bit/s/Hz, is as good as not served.
const STARVED_BPS_HZ: f64 = 0.05;

pub fn price(study: &Study, winner: &Winner, effort: f64, findings: &mut Findings) {
    if study.point(winner.row).scenario.min_se != Floors::Fixed(PerUser::All(0.0)) {
        solve_without(study, winner, effort * BUDGET_S, findings);
    }
    if let Some(se) = study.grid[winner.row].summary().se_p05_bps_hz.filter(|se| *se < STARVED_BPS_HZ) {
        findings.cautions.push(format!(
            "At the best point the weakest users get next to nothing: the 95%-likely SE is {se:.3} bit/s/Hz. Set min_se \
             to the rate that every user needs."
        ));
    }
}

/// The rivals of the best row that differ from it on one axis, other than in their floors.
fn neighbours(study: &Study, best: usize) -> Vec<usize> {
    let axes = study.grid.axes.iter().filter(|axis| axis.keys != ["min_se"]);
    let rows = axes.flat_map(|axis| axis.thinned(MOST_STEPS, best).into_iter().map(|step| axis.moved(best, step)));
    rows.filter(|row| *row != best && study.grid.get(*row).is_some_and(|entry| study.field.admits(entry))).collect()
}

fn solve_without(study: &Study, winner: &Winner, budget_s: f64, findings: &mut Findings) -> Option<()> {
    let scheme = study.scheme(winner.row);
    let replay = |row| Replay::new(&study.campaign, study.point(row));
    let own_s = 2.0 * replay(winner.row).cost_s(scheme, None);
    let mut rivals = neighbours(study, winner.row);
    let rivals_s: f64 = rivals.iter().map(|row| replay(*row).cost_s(scheme, None)).sum();
    let mut sample = affordable(&winner.solved_drops, MOST_DROPS, own_s + rivals_s, budget_s);
    if sample.len() < FEW_DROPS.min(winner.solved_drops.len()) {
        (sample, rivals) = (affordable(&winner.solved_drops, MOST_DROPS, own_s, budget_s), Vec::new());
    }
    let free = |row| replay(row).without_floors().ee_mbit_per_j(scheme, sample);
    let (own_free, own_bound) = (free(winner.row), replay(winner.row).ee_mbit_per_j(scheme, sample));
    // A scheme that would only switch the users off without floors has nothing to gain.
    let kept = compare(&own_bound, &own_free).ratio.filter(|kept| kept.value < 1.0 + NEGLIGIBLE)?.value;
    let (own_ee, on) = (mean(&own_free)?.value, drops(sample.len()));
    let is_default = study.point(winner.row).scenario.min_se == Floors::EqualPower;
    if kept < 1.0 - NEGLIGIBLE {
        let floors = if is_default { "The default floors, each user's SE under equal-power," } else { "The floors" };
        findings.remarks.push(format!(
            "{floors} cost {} of the energy efficiency at the best point: on {on} solved again, it is {} Mbit/J with \
             them and {} with min_se = 0.",
            percent(1.0 - kept),
            significant(own_ee * kept, 3),
            significant(own_ee, 3)
        ));
    }

    let leads = rivals.into_iter().filter_map(|row| Some((row, compare(&free(row), &own_free).difference?)));
    let ahead = leads.filter(|(_, lead)| lead.value > 2.0 * NEGLIGIBLE * own_ee && is_clear(*lead, own_ee));
    let (row, lead) = ahead.max_by(|a, b| a.1.value.total_cmp(&b.1.value))?;
    // A rival that is as good with its floors is ahead by the luck of these drops.
    let held = compare(&replay(row).ee_mbit_per_j(scheme, sample), &free(row)).ratio;
    if held.is_some_and(|kept| kept.value > 1.0 - NEGLIGIBLE) {
        return None;
    }
    let (entry, rival) = (&study.grid[row], study.contrast(row, winner.row));
    let is_pinned = entry.summary().gain.is_some_and(|gain| gain.value < 1.0 + NEGLIGIBLE);
    let mut sentence = format!(
        "It is the floors that make this point the best. With min_se = 0, on {on}, it reaches {} Mbit/J, but {rival} \
         reaches {}. The floors hold that point to {}{}.",
        significant(own_ee, 3),
        significant(own_ee + lead.value, 3),
        significant(entry.ee()?, 3),
        if is_pinned { ", no more than equal-power gets" } else { "" }
    );
    if is_default {
        findings.headline += &format!(" It owes that place to the default floor: without floors, {rival} is ahead.");
        sentence += " The default floor is each user's SE under equal-power, so it differs from point to point. Set \
                     min_se to a number to hold every point to one promise.";
    }
    findings.say(is_default, sentence);
    Some(())
}
