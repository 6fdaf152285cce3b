//! `max-ee` under the sampled receivers, against a direct search that knows only how to rate powers.

use cellfarm_radio::{Allocation, Combining, Network, Outcome, Scheme, Solver};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::networks::log_uniform;
use crate::support::{limits_w, solved};
use crate::varied::floored_scenario;

fn shortfall(rated: &Allocation) -> f64 {
    rated.se_bps_hz.iter().zip(&rated.floors_bps_hz).map(|(se, floor)| (1.0 - se / floor).max(0.0)).sum()
}

/// The best EE within the floors that random moves find from `watts`. A move changes some of the powers, or repeats
/// the latest ones that paid.
fn climb(network: &mut Network, limits_w: &[f64], mut watts: Vec<f64>, moves: usize, rng: &mut ChaCha8Rng) -> f64 {
    let (mut best, mut height, mut way) = (0.0f64, f64::NEG_INFINITY, vec![0.0; watts.len()]);
    for _ in 0..moves {
        let (length, share, along) = (log_uniform(rng, 0.003, 3.0), rng.random::<f64>(), rng.random_range(-2.0..2f64));
        let step =
            |way: &f64| along.max(0.0) * way + rng.random_range(-length..length) * f64::from(rng.random_bool(share));
        let steps: Vec<f64> = way.iter().map(step).collect();
        let moved =
            watts.iter().zip(&steps).zip(limits_w).map(|((watts, step), limit)| (watts * libm::exp(*step)).min(*limit));
        let rated = solved(network.evaluate(&moved.collect::<Vec<_>>()).unwrap());
        if shortfall(&rated) < 1e-6 {
            best = best.max(rated.ee_mbit_per_j);
        }
        let score = libm::log(rated.ee_mbit_per_j) - 5.0 * shortfall(&rated);
        if score > height {
            way.iter_mut().zip(steps).for_each(|(way, step)| *way = (0.8 * *way + 0.5 * step).clamp(-3.0, 3.0));
            (height, watts) = (score, rated.powers_w);
        }
    }
    best
}

/// The share by which the search beats `max-ee`: from its answer, and from elsewhere.
fn gaps(receiver: Combining, index: u64, moves: usize) -> Option<[f64; 2]> {
    let (mut solver, rng) = (Solver::new(), &mut ChaCha8Rng::seed_from_u64(index));
    let scenario = floored_scenario(&mut solver, receiver, index);
    let (mut network, limits_w) = (solver.draw(&scenario, 1, index).unwrap(), limits_w(&scenario));
    let Outcome::Solved(ours) = network.solve(Scheme::MaxEe) else { return None };
    let starts = [ours.powers_w, limits_w.iter().map(|limit| limit / 10.0).collect()];
    Some(starts.map(|watts| climb(&mut network, &limits_w, watts, moves, rng) / ours.ee_mbit_per_j - 1.0))
}

#[test]
#[ignore = "prints the table in docs/receivers.md, in a few minutes"]
fn a_direct_search_seldom_beats_max_ee() {
    for receiver in Combining::ALL.iter().filter(|receiver| receiver.is_sampled()) {
        let gaps: Vec<f64> = (0..300).filter_map(|index| gaps(*receiver, index, 1500)).map(|[a, b]| a.max(b)).collect();
        let (wins, most) = (gaps.iter().filter(|gap| **gap > 0.01).count(), gaps.iter().copied().fold(0.0, f64::max));
        println!("| `{receiver}` | {} | {wins} | {:.1}% |", gaps.len(), 100.0 * most);
        assert!(wins * 50 <= gaps.len());
    }
}

/// In these scenarios the SNR is very high. Holding the combiners there stops 4 to 10% short of the nearest maximum.
#[test]
fn max_ee_follows_the_combiners_to_a_maximum() {
    for receiver in [Combining::LocalMmse, Combining::LocalPartialMmse] {
        let gaps: Vec<f64> =
            [42, 148, 150, 175, 477].into_iter().filter_map(|index| gaps(receiver, index, 600)).flatten().collect();
        assert!(gaps.len() >= 6 && gaps.iter().all(|gap| *gap < 0.005), "{receiver}: {gaps:?}");
    }
}
