//! Rules that assign pilots to users.

use crate::channel::random::{DropId, Purpose};
use crate::math::matrix::Matrix;
use crate::receiver::Receiver;
use crate::receiver::uplink::Uplink;
use crate::scenario::{PilotRule, Pilots, Scenario};

/// Each user's pilot, for the gains `beta`. Only the greedy rule depends on `bits`, and it overwrites `uplink`.
pub fn assign(scenario: &Scenario, beta: &Matrix, drop: DropId, bits: Option<u8>, uplink: &mut Uplink) -> Vec<usize> {
    let (users, length) = (scenario.users, scenario.pilot_length);
    let random = || {
        let mut stream = drop.stream(Purpose::Pilots);
        (0..users).map(|_| stream.index(length)).collect()
    };
    match &scenario.pilots {
        Pilots::Listed(pilots) => pilots.clone(),
        Pilots::Rule(PilotRule::RoundRobin) => (0..length).cycle().take(users).collect(),
        Pilots::Rule(PilotRule::Random) => random(),
        Pilots::Rule(PilotRule::Greedy) => greedy(scenario, beta, random(), bits, uplink),
        Pilots::Rule(PilotRule::LeastInterference) => least_interference(beta, length),
    }
}

/// The place of the first least value.
fn least(values: impl IntoIterator<Item = f64>) -> Option<usize> {
    values.into_iter().enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
}

/// As in Ngo et al. (2017). Users that nobody hears are passed over, since no pilot helps them.
fn greedy(
    scenario: &Scenario,
    beta: &Matrix,
    mut pilots: Vec<usize>,
    bits: Option<u8>,
    uplink: &mut Uplink,
) -> Vec<usize> {
    let strengths: Vec<f64> = (0..pilots.len()).map(|user| beta[user].iter().sum()).collect();
    for _ in 0..pilots.len() {
        uplink.prepare(scenario, beta, &pilots, bits);
        let watts: Vec<f64> = uplink.users.iter().map(|user| scenario.max_power_w.of(*user)).collect();
        let sinrs = uplink.evaluate_equal_filters(&watts).iter().zip(&watts).map(|(per_watt, watts)| per_watt * watts);
        let Some(worst) = least(sinrs).map(|k| uplink.users[k]) else { break };
        // With more pilots than users, one of the first K is free.
        let mut loads = vec![0.0; scenario.pilot_length.min(pilots.len())];
        for user in (0..pilots.len()).filter(|user| *user != worst) {
            if let Some(load) = loads.get_mut(pilots[user]) {
                *load += strengths[user];
            }
        }
        match least(loads) {
            Some(pilot) if pilot != pilots[worst] => pilots[worst] = pilot,
            // Nothing changed, so every further round would be the same.
            _ => break,
        }
    }
    pilots
}

fn least_interference(beta: &Matrix, length: usize) -> Vec<usize> {
    let mut pilots: Vec<usize> = (0..length.min(beta.rows())).collect();
    for user in length..beta.rows() {
        let strongest = least(beta[user].iter().map(|gain| -gain)).unwrap_or(0);
        let mut loads = vec![0.0; length];
        pilots.iter().enumerate().for_each(|(other, pilot)| loads[*pilot] += beta[other][strongest]);
        pilots.push(least(loads).unwrap_or(0));
    }
    pilots
}
