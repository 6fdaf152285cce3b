//! The report's check of its own headline: the best point and the runner-up in a simulation of symbols.

use cellfarm_campaign::results::Figure;
use cellfarm_radio::Distortion;

use super::text::{Findings, drops, is_clear, size};
use crate::grid::Entry;
use crate::markup::plus_minus;
use crate::paired::compare;
use crate::replay::{Replay, affordable, solved};
use crate::study::{Simulated, Study, Winner};

/// The estimated time for the whole check. A slow machine takes about twice as long.
const BUDGET_S: f64 = 3.0;
const MOST_DROPS: usize = 20;
/// Fewer symbols are simulated only if fewer drops than this would fit otherwise.
const FEW_DROPS: usize = 4;
/// The symbols for each drop, in the order in which they are tried.
const SAMPLES: [u64; 3] = [2000, 1000, 500];
/// A formula that promises this much more than the simulation, or this much less, earns a warning.
const TOO_HIGH: f64 = 0.05;
const TOO_LOW: f64 = -0.1;

pub fn simulate(study: &Study, winner: &Winner, effort: f64, findings: &mut Findings) {
    let outcome = match study.campaign.link_level_samples() {
        Some(samples) => Ok((samples, winner.simulated.clone())),
        None => run(study, winner, effort * BUDGET_S),
    };
    match outcome {
        Ok((samples, simulated)) => judge(study, winner, samples, &simulated, findings),
        Err(why) => findings.remarks.push(format!("The formula was not checked by a simulation of symbols: {why}.")),
    }
    findings.remarks.extend(errors_of_all(study));
    findings.remarks.extend(best_in_simulation(study, winner));
}

/// The number of symbols, and the figures of the winner and, if it can be simulated, of the runner-up.
fn run(study: &Study, winner: &Winner, budget_s: f64) -> Result<(u64, Vec<Simulated>), &'static str> {
    let rows = [winner.row].into_iter().chain(winner.runner_up);
    let replays = rows.map(|row| (Replay::new(&study.campaign, study.point(row)), study.scheme(row)));
    let replays: Vec<_> =
        replays.take_while(|(replay, scheme)| replay.point.scenario.supports(*scheme, true).is_ok()).collect();
    if replays.is_empty() {
        return Err("the rates of a central receiver are a bound that no such simulation measures");
    }
    let plans = SAMPLES.map(|samples| {
        let cost_s = replays.iter().map(|(replay, scheme)| replay.cost_s(*scheme, Some(samples))).sum();
        (samples, affordable(&winner.solved_drops, MOST_DROPS, cost_s, budget_s))
    });
    let enough = FEW_DROPS.min(winner.solved_drops.len());
    let (samples, drops) =
        plans.into_iter().find(|(_, drops)| drops.len() >= enough).unwrap_or(plans[SAMPLES.len() - 1]);
    if drops.is_empty() {
        return Err(
            "the network is too large to simulate in a few seconds. Set link_level_samples to have the campaign do it",
        );
    }
    let simulated = replays.iter().map(|(replay, scheme)| {
        let figures = replay.each(drops, |network| {
            let allocation = solved(network, *scheme)?;
            let link_se: f64 = network.link_se_bps_hz(&allocation, samples).iter().sum();
            Some([
                allocation.sum_se_bps_hz(),
                link_se,
                replay.point.scenario.bandwidth_hz / 1e6 * link_se / allocation.power_w,
            ])
        });
        let figures: Vec<_> = figures.map(|figures| figures.unwrap_or([f64::NAN; 3])).collect();
        let [sum_se_bps_hz, link_sum_se_bps_hz, link_ee_mbit_per_j] =
            [0, 1, 2].map(|at| figures.iter().map(|each| each[at]).collect());
        Simulated { sum_se_bps_hz, link_sum_se_bps_hz, link_ee_mbit_per_j }
    });
    Ok((samples, simulated.collect()))
}

/// How far the formula's mean sum SE lies above the simulation's, as a share of that, and on how many drops.
fn error(simulated: &Simulated) -> Option<(f64, u64)> {
    let comparison = compare(&simulated.sum_se_bps_hz, &simulated.link_sum_se_bps_hz);
    Some((comparison.ratio?.value - 1.0, comparison.drops))
}

fn off_by(error: f64) -> String {
    format!("{:.1}% too {}", 100.0 * error.abs(), if error > 0.0 { "high" } else { "low" })
}

fn judge(study: &Study, winner: &Winner, samples: u64, simulated: &[Simulated], findings: &mut Findings) {
    let Some((own_error, count)) = error(&simulated[0]) else {
        findings.remarks.push("The formula was not checked: the simulation of symbols gave no rate to compare.".into());
        return;
    };
    let mut sentence = format!(
        "Against a simulation of {samples} symbols on {}, the formula's sum SE at the best point is {}.",
        drops(count),
        off_by(own_error)
    );
    let mut is_reversed = false;
    if let Some(row) = winner.runner_up {
        let rival = study.contrast(row, winner.row);
        let compared = simulated.get(1).and_then(|other| {
            Some((error(other)?.0, compare(&simulated[0].link_ee_mbit_per_j, &other.link_ee_mbit_per_j).difference?))
        });
        sentence += &match compared {
            None => {
                format!(" The runner-up ({rival}) could not be simulated on those drops, so the order is unchecked.")
            }
            Some((rival_error, lead)) => {
                let (is_clear, by) = (is_clear(lead, winner.ee.value), plus_minus(size(lead)));
                is_reversed = is_clear && lead.value < 0.0;
                let order = match (is_clear, is_reversed) {
                    (false, _) => "The simulation cannot tell the two apart".into(),
                    (true, false) => format!("The order survives: in simulation the best point leads by {by} Mbit/J"),
                    (true, true) => {
                        format!("The order does not survive: in simulation the runner-up leads by {by} Mbit/J")
                    }
                };
                format!(" At the runner-up ({rival}) it is {}. {order}.", off_by(rival_error))
            }
        };
        if is_reversed {
            findings.headline += &format!(" That is by the formula: in a simulation of symbols it loses to {rival}.");
        }
    }
    let is_far_off = !(TOO_LOW..TOO_HIGH).contains(&own_error);
    if is_far_off && !is_reversed {
        findings.headline += &format!(" The formula is {} there.", off_by(own_error));
    }
    if is_far_off || is_reversed {
        sentence += &advice(study, &study.grid[winner.row], own_error);
    }
    findings.say(is_far_off || is_reversed, sentence);
}

fn advice(study: &Study, best: &Entry, error: f64) -> String {
    let closer = match best.formula {
        Some(Distortion::Published) if error > 0.0 => {
            " With distortion = \"exact-variance\", or more bits, the formula is closer."
        }
        Some(_) => " With more bits the formula is closer.",
        None => "",
    };
    let rank = match study.campaign.link_level_samples() {
        Some(_) => "The column link_ee_mbit_per_j ranks the points by simulation.",
        None => "Set link_level_samples to rank every point by simulation.",
    };
    format!("{closer} {rank}")
}

fn errors_of_all(study: &Study) -> Option<String> {
    let errors = study.grid.entries().filter_map(|(_, entry)| entry.formula_error_percent());
    let (least, most) = (errors.clone().reduce(f64::min)?, errors.reduce(f64::max)?);
    (least < most).then(|| {
        format!("Over all rows, the formula's sum SE differs from the simulation's by {least:+.1}% to {most:+.1}%.")
    })
}

fn best_in_simulation(study: &Study, winner: &Winner) -> Option<String> {
    let field = study.grid.entries().filter(|(_, entry)| study.field.admits(entry));
    let simulated = field.filter_map(|(row, entry)| Some((row, entry.summary().mean(Figure::LinkEe)?)));
    let (row, ee) = simulated.min_by(|a, b| b.1.value.total_cmp(&a.1.value))?;
    let whose = if row == winner.row { "the same point".into() } else { study.describe(row) };
    Some(format!("In simulation, the highest energy efficiency is {} Mbit/J, for {whose}.", plus_minus(ee)))
}
