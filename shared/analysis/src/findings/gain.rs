//! How much of the gain over `equal-power` is due to the filters, to the powers, and to the design of the network.

use cellfarm_radio::Scheme;

use super::text::{Findings, drops};
use crate::paired::compare;
use crate::replay::{Replay, affordable};
use crate::study::{Study, Winner};

const BUDGET_S: f64 = 1.0;
/// A factor this close to 1 is not worth a sentence.
const NEGLIGIBLE: f64 = 0.005;

pub fn split(study: &Study, winner: &Winner, effort: f64, findings: &mut Findings) {
    let scheme = study.scheme(winner.row);
    if scheme != Scheme::EqualPower && study.grid[winner.row].summary().gain.is_some() {
        findings.remarks.extend(sentence(study, winner, scheme, effort * BUDGET_S));
    }
}

fn sentence(study: &Study, winner: &Winner, scheme: Scheme, budget_s: f64) -> Option<String> {
    // Each rung adds one thing to the one before it.
    let mut ladder = vec![(Scheme::EqualPower, ""), (Scheme::FullPower, "the filters")];
    match scheme {
        Scheme::FullPower => {}
        Scheme::MaxEeSleep => ladder.extend([(Scheme::MaxEe, "the powers"), (scheme, "letting APs sleep")]),
        Scheme::MaxEeJoint => {
            ladder.extend([(Scheme::MaxEe, "the powers"), (scheme, "sleep and the bits of each link")])
        }
        _ => ladder.push((scheme, "the powers")),
    }
    let replay = Replay::new(&study.campaign, study.point(winner.row));
    let cost_s = ladder.iter().map(|(rung, _)| replay.cost_s(*rung, None)).sum();
    let sample = affordable(&winner.solved_drops, usize::MAX, cost_s, budget_s);
    let ee: Vec<_> = ladder.iter().map(|(rung, _)| replay.ee_mbit_per_j(*rung, sample)).collect();
    let factor = |upper: usize, lower: usize| compare(&ee[upper], &ee[lower]).ratio.map(|ratio| ratio.value);
    let factors: Vec<_> = (1..ladder.len()).map(|rung| factor(rung, rung - 1)).collect::<Option<_>>()?;
    let has_filters = (factors[0] - 1.0).abs() > NEGLIGIBLE;
    if !has_filters && factors.len() < 3 {
        return None;
    }
    let parts = factors.iter().zip(&ladder[1..]).skip(usize::from(!has_filters));
    let mut parts: Vec<_> = parts.map(|(factor, (_, cause))| format!("{factor:.2}× from {cause}")).collect();
    let last = parts.pop()?;
    let parts = if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) };
    let (whole, baseline) = (factor(ladder.len() - 1, 0)?, study.name_of(Scheme::EqualPower));
    let full = study.name_of(Scheme::FullPower);
    let advice = match study.campaign.schemes().contains(&Scheme::FullPower) {
        _ if !has_filters => String::new(),
        true => format!(
            " {baseline} weighs all APs alike, so the fair baseline for the powers is {full}, which has the best filters."
        ),
        false => format!(
            " {baseline} weighs all APs alike; add \"full-power\" to schemes for a baseline with the best filters."
        ),
    };
    Some(format!("Its gain over {baseline}, {whole:.2}× on {} solved again, is {parts}.{advice}", drops(sample.len())))
}
