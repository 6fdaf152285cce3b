//! Rules that assign pilots to users.

use crate::channel::Channel;
use crate::channel::random::{DropId, Purpose};
use crate::math::matrix::Matrix;
use crate::receiver::deployment::Deployment;
use crate::receiver::{Receivers, Site};
use crate::scenario::{Combining, PilotRule, Pilots, Scenario};

/// Each user's pilot, assigned as if every AP served every user by maximum ratio. Only the greedy rule depends on `bits`,
/// and it overwrites `receivers`.
pub fn assign(
    scenario: &Scenario,
    channel: &Channel,
    drop: DropId,
    bits: Option<u8>,
    receivers: &mut Receivers,
) -> Vec<usize> {
    let (users, length) = (scenario.users, scenario.pilot_length);
    let random = || {
        let mut chooser = drop.chooser(Purpose::Pilots);
        (0..users).map(|_| chooser.index(length)).collect()
    };
    match &scenario.pilots {
        Pilots::Listed(pilots) => pilots.clone(),
        Pilots::Rule(PilotRule::RoundRobin) => (0..length).cycle().take(users).collect(),
        Pilots::Rule(PilotRule::Random) => random(),
        Pilots::Rule(PilotRule::Greedy) => {
            greedy(scenario, channel, drop, random(), &Deployment::uniform(scenario, bits), receivers)
        }
        Pilots::Rule(PilotRule::LeastInterference) => least_interference(&channel.gains, length),
    }
}

/// The place of the first least value.
fn least(values: impl IntoIterator<Item = f64>) -> Option<usize> {
    values.into_iter().enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
}

/// As in Ngo et al. (2017). Users that nobody hears are passed over, since no pilot helps them.
fn greedy(
    scenario: &Scenario,
    channel: &Channel,
    drop: DropId,
    mut pilots: Vec<usize>,
    deployment: &Deployment,
    receivers: &mut Receivers,
) -> Vec<usize> {
    let strengths: Vec<f64> = (0..pilots.len()).map(|user| channel.gains[user].iter().sum()).collect();
    for _ in 0..pilots.len() {
        let receiver = receivers.prepare(&Site { scenario, channel, drop, pilots: &pilots, deployment }, Combining::Mr);
        let watts: Vec<f64> = receiver.users().iter().map(|user| scenario.max_power_w.of(*user)).collect();
        let sinrs =
            receiver.evaluate_equal_filters(&watts).iter().zip(&watts).map(|(per_watt, watts)| per_watt * watts);
        let Some(worst) = least(sinrs).map(|k| receiver.users()[k]) else { break };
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
