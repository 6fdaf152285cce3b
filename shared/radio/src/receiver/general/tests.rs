//! The general receiver against the paper's fast path, and against differences of its own SINRs.

use super::General;
use crate::channel::Channel;
use crate::channel::random::DropId;
use crate::math::matrix::{Matrix, Vector};
use crate::math::simd::Cpu;
use crate::receiver::deployment::{Deployment, Link};
use crate::receiver::{Detail, Receiver, Site};
use crate::scenario::Combining;
use crate::testing::{Dice, Sample, assert_close, on_every_path};

fn general(cpu: Cpu, sample: &Sample) -> General {
    combining(cpu, sample, Combining::Mr)
}

fn combining(cpu: Cpu, sample: &Sample, combining: Combining) -> General {
    let channel = Channel { gains: sample.beta.clone(), serial: 1, ..Channel::default() };
    let deployment = Deployment::uniform(&sample.scenario, Some(sample.bits));
    let site = Site {
        scenario: &sample.scenario,
        channel: &channel,
        drop: DropId::default(),
        pilots: &sample.pilots,
        deployment: &deployment,
    };
    let mut general = General::new(cpu);
    general.prepare(&site, combining);
    general
}

/// All that a receiver tells, in the scenario's order.
fn readings(receiver: &mut dyn Receiver, watts: &[f64], weights: &[f64]) -> [Vec<f64>; 6] {
    let users = receiver.users().to_vec();
    let places: Vec<usize> =
        (0..users.len()).map(|user| users.iter().position(|other| *other == user).unwrap()).collect();
    let [watts, weights] = [watts, weights].map(|all| users.iter().map(|user| all[*user]).collect::<Vec<_>>());
    let ordered = |values: &[f64]| places.iter().map(|k| values[*k]).collect::<Vec<_>>();
    let pairs = || places.iter().flat_map(|i| places.iter().map(move |j| (*i, *j)));
    let (mut shares, mut curvature) = (Matrix::default(), Matrix::default());
    let (mut noise, mut harms) = (Vector::default(), Vector::default());
    let equal = ordered(receiver.evaluate_equal_filters(&watts));
    let best = ordered(receiver.evaluate(&watts));
    receiver.interference_shares(&mut shares);
    receiver.noise_shares(&mut noise);
    receiver.weighted_shares(&weights, &mut harms);
    receiver.curvature(&weights, &mut curvature);
    let (shares, curvature) = (pairs().map(|(i, j)| shares[i][j]), pairs().map(|(i, j)| curvature[i.min(j)][i.max(j)]));
    [equal, best, shares.collect(), ordered(&noise), ordered(&harms), curvature.collect()]
}

#[test]
fn it_agrees_with_the_fast_path_on_the_papers_model() {
    for seed in 0..40 {
        let sample = Sample::new(seed);
        let users = sample.scenario.users;
        let (watts, weights) = (Dice::new(seed).vector(users, 0.001..1.0), Dice::new(!seed).vector(users, -1.0..1.0));
        on_every_path(|cpu| readings(&mut general(cpu, &sample), &watts, &weights).concat());
        let computed = readings(&mut general(Cpu::detect(), &sample), &watts, &weights);
        for (computed, expected) in computed.iter().zip(readings(&mut sample.uplink(Cpu::detect()), &watts, &weights)) {
            // The curvature leaves out the faintest users of a crowded pilot.
            assert_close(computed, &expected, if users > 8 * sample.scenario.pilot_length { 1e-3 } else { 1e-8 });
        }
    }
}

#[test]
fn with_the_drift_the_slopes_are_those_of_combiners_that_follow_the_powers() {
    for seed in 0..12 {
        let mut sample = Sample::new(seed);
        let kind = [Combining::LocalMmse, Combining::LocalPartialMmse][seed as usize % 2];
        (sample.scenario.receiver, sample.scenario.fading_samples) = (kind, 20);
        let watts = Dice::new(seed).vector(sample.scenario.users, 0.01..1.0).to_vec();
        let ln_f = |receiver: &mut General, watts: &[f64]| {
            receiver.adapt(watts, Detail::Slopes);
            receiver.evaluate(watts).iter().map(|f| libm::log(*f)).collect::<Vec<_>>()
        };
        let slopes = on_every_path(|cpu| {
            let (mut receiver, mut shares) = (combining(cpu, &sample, kind), Matrix::default());
            ln_f(&mut receiver, &watts);
            receiver.interference_shares(&mut shares);
            let drift = receiver.drift();
            let pairs = (0..watts.len()).flat_map(|j| (0..watts.len()).map(move |k| (k, j)));
            pairs.map(|(k, j)| drift[k][j] - shares[k][j]).collect()
        });
        let mut receiver = combining(Cpu::detect(), &sample, kind);
        let differences = (0..watts.len()).flat_map(|j| {
            let [down, up] = [-1e-4, 1e-4].map(|step| {
                let mut watts = watts.clone();
                watts[j] *= libm::exp(step);
                ln_f(&mut receiver, &watts)
            });
            up.into_iter().zip(down).map(|(up, down)| (up - down) / 2e-4)
        });
        assert_close(&slopes, &differences.collect::<Vec<_>>(), 1e-5);
    }
}

#[test]
fn a_streams_worth_is_what_its_user_gains_by_it() {
    for seed in 0..30 {
        let (sample, mut dice) = (Sample::new(seed), Dice::new(seed));
        let (aps, users) = (sample.scenario.aps, sample.scenario.users);
        let (mut receiver, watts, mut worths) =
            (general(Cpu::detect(), &sample), dice.vector(users, 0.001..1.0), Vec::new());
        // The first access point hears and serves everyone.
        let links: Vec<Link> =
            (0..aps * users).map(|at| Link::with_bits(Some((dice.word() % 4) as u8 + u8::from(at < users)))).collect();
        receiver.redeploy(Deployment::new(&sample.scenario, links.clone()));
        receiver.evaluate(&watts);
        receiver.stream_worths(&mut worths);
        for at in (users..aps * users).step_by(7) {
            let [without, with] = [0, 3].map(|bits| {
                let mut links = links.clone();
                links[at] = Link::with_bits(Some(bits));
                receiver.redeploy(Deployment::new(&sample.scenario, links));
                receiver.evaluate(&watts)[at % users] * watts[at % users]
            });
            assert_close(&[without + worths[at].sinr(Link::with_bits(Some(3)))], &[with], 1e-9);
        }
    }
}
