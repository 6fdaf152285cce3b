//! The rules by which access points come to serve users. Ties go to the lower number.

use std::collections::HashMap;

use super::deployment::{Deployment, Link};
use crate::channel::FAINTEST_GAIN;
use crate::math::matrix::Matrix;
use crate::scenario::{ClusterRule, Scenario};

/// The scenario's own network, for gains with a row for each user. `None` is unquantized.
pub fn deploy(scenario: &Scenario, gains: &Matrix, pilots: &[usize], bits: Option<u8>) -> Deployment {
    let (aps, users) = (scenario.aps, scenario.users);
    let choose_aps = |count: &dyn Fn(&[f64], &[usize]) -> usize| {
        let mut wanted = vec![false; aps * users];
        for user in 0..users {
            let ranked = strongest_first((0..aps).collect(), |ap| gains[user][ap]);
            ranked.iter().take(count(&gains[user], &ranked)).for_each(|ap| wanted[ap * users + user] = true);
        }
        wanted
    };
    let wanted = match scenario.clusters {
        ClusterRule::All => return Deployment::uniform(scenario, bits),
        ClusterRule::StrongestUsers => vec![true; aps * users],
        ClusterRule::StrongestAps => choose_aps(&|_, _| scenario.cluster_size),
        ClusterRule::GainShare => choose_aps(&|gains, ranked| making_up(scenario.cluster_share, gains, ranked)),
        ClusterRule::OnePerPilot => one_per_pilot(gains, pilots),
    };

    let stream_bits = if scenario.receiver.is_central() { 0 } else { bits.unwrap_or(0).into() };
    let (room, per_noise) = (scenario.most_signals(stream_bits, users), 1.0 / scenario.noise_w());
    let mut links = vec![Link::UNUSED; aps * users];
    for ap in 0..aps {
        let is_candidate = |user: &usize| wanted[ap * users + user] && gains[*user][ap] * per_noise >= FAINTEST_GAIN;
        let mut served: Vec<usize> = (0..users).filter(is_candidate).collect();
        if served.len() > room {
            served = strongest_first(served, |user| gains[user][ap]);
        }
        served.iter().take(room).for_each(|user| links[ap * users + user] = Link::with_bits(bits));
    }
    Deployment::new(scenario, links)
}

fn strongest_first(mut numbers: Vec<usize>, gain: impl Fn(usize) -> f64) -> Vec<usize> {
    numbers.sort_by(|a, b| gain(*b).total_cmp(&gain(*a)));
    numbers
}

/// How many of the `ranked` gains make up this share of their sum (Ngo et al. 2018).
fn making_up(share: f64, gains: &[f64], ranked: &[usize]) -> usize {
    // The weakest links vanish in the rounding of the sum, yet the whole needs them.
    let needed = if share < 1.0 { share * gains.iter().sum::<f64>() } else { f64::INFINITY };
    let before = ranked.iter().scan(0.0, |sum, ap| Some(std::mem::replace(sum, *sum + gains[*ap])));
    before.take_while(|sum| *sum < needed).count()
}

/// The rule of Demir, Björnson and Sanguinetti (2021).
fn one_per_pilot(gains: &Matrix, pilots: &[usize]) -> Vec<bool> {
    let (aps, users) = (gains.columns(), gains.rows());
    let mut wanted = vec![false; aps * users];
    let mut strongest_users: HashMap<usize, Vec<usize>> = HashMap::new();
    for user in 0..users {
        let strongest_ap = (0..aps).fold(0, |best, ap| if gains[user][ap] > gains[user][best] { ap } else { best });
        wanted[strongest_ap * users + user] = true;
        for (ap, best) in strongest_users.entry(pilots[user]).or_insert_with(|| vec![user; aps]).iter_mut().enumerate()
        {
            if gains[user][ap] > gains[*best][ap] {
                *best = user;
            }
        }
    }
    for (ap, user) in strongest_users.values().flat_map(|users| users.iter().enumerate()) {
        wanted[ap * users + user] = true;
    }
    wanted
}
