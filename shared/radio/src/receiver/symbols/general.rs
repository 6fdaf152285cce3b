//! Any receiver that combines at the access points, on symbols: fading with its correlation, noisy pilots, the
//! estimates, the combiners, each link's own quantizer, and the filters.
//!
//! Eight samples run side by side, one in each lane. The fading is drawn afresh, so it is not the samples on which a
//! sampled receiver chose its powers and filters.

use std::f64::consts::FRAC_1_SQRT_2;

use super::meter::{measure, quantize};
use crate::channel::estimates::Estimates;
use crate::channel::random::Stream;
use crate::math::kernels::batch::{self, Pair, apply, load, store, times};
use crate::math::kernels::rows::{dot, dots};
use crate::math::line::Complex;
use crate::math::matrix::Vector;
use crate::math::simd::kernel;
use crate::math::small;
use crate::receiver::Receiver;
use crate::receiver::combiners::Scope;
use crate::receiver::deployment::Deployment;
use crate::receiver::general::General;
use crate::receiver::quantizer::Quantizer;

/// A covariance can be singular, so its root is taken with this share of the gain added to its diagonal.
const RIDGE: f64 = 1e-9;

/// A stream that an access point sends.
struct Forwarded {
    user: usize,
    /// The quantizer, and its step for this stream's power.
    quantizer: Option<(Quantizer, f64)>,
    /// The filter's weight, over the quantizer's Bussgang gain.
    weight: f64,
}

/// The constants of one access point.
#[derive(Default)]
struct AccessPoint {
    forwarded: Vec<Forwarded>,
    /// For each user, the root of half its covariance, as Gaussians come with a variance of 1 in each part.
    roots: Vec<f64>,
    /// What the combiners know: each user's √p, and the covariance of the errors and noise. None under maximum ratio.
    known: Option<(Vec<f64>, Vec<f64>)>,
}

/// Vectors over the antennas of the access point in hand.
struct Signals {
    /// Unit Gaussians: the receiver's noise, then each pilot's, then each user's fading.
    random: Vec<Complex>,
    estimates: Vec<Complex>,
    adjoint: Vec<Complex>,
    matrix: Vec<Complex>,
    vector: Vec<Complex>,
}

kernel! {
    /// Turns the receiver's noise into all that it receives, and estimates the channels.
    fn receive<V>(cpu, signals: &mut Signals, estimates: &Estimates, ap: usize, roots: &[f64], sent: &[Complex]) {
        let (size, entries) = (estimates.antennas, estimates.entries());
        let (received, rest) = signals.random.split_at_mut(size);
        let (observations, fading) = rest.split_at_mut(estimates.groups.len() * size);
        for (noise, variance) in [(&mut *received, 1.0), (&mut *observations, estimates.pilot_noise[ap])] {
            for entry in noise {
                *entry = store(times(load(cpu, entry), V::splat(cpu, FRAC_1_SQRT_2 * variance.sqrt())));
            }
        }
        for (group, observation) in observations.chunks_exact_mut(size).enumerate() {
            let users = &estimates.by_pilot[estimates.groups[group].clone()];
            for user in users {
                apply::<V>(cpu, &mut signals.vector, &roots[user * entries..][..entries], &fading[user * size..]);
                for ((channel, observed), received) in signals.vector.iter().zip(&mut *observation).zip(&mut *received) {
                    let (channel, before): (Pair<V>, Pair<V>) = (load(cpu, channel), load(cpu, observed));
                    *observed = store([before[0] + channel[0], before[1] + channel[1]]);
                    *received = store(batch::add_product(load(cpu, received), channel, load(cpu, &sent[*user])));
                }
            }
            apply::<V>(cpu, &mut signals.vector, estimates.whitener(ap, group), observation);
            for user in users {
                apply::<V>(cpu, &mut signals.estimates[user * size..][..size], estimates.factor(ap, *user), &signals.vector);
            }
        }
    }
}

kernel! {
    /// Combines, quantizes, and adds each stream to its user's output. As vᴴ y = ĥᴴ A⁻¹ y, one solution serves all.
    fn forward<V>(cpu, signals: &mut Signals, ap: &AccessPoint, outputs: &mut [Complex]) {
        let size = signals.vector.len();
        let received = &mut signals.random[..size];
        if let Some((amplitudes, unknown)) = &ap.known {
            batch::set_real(&mut signals.matrix, size, unknown);
            batch::adjoint::<V>(cpu, &mut signals.adjoint, &signals.estimates, size, amplitudes);
            batch::add_gram::<V>(cpu, &mut signals.matrix, &signals.adjoint, size, amplitudes.len());
            batch::factor::<V>(cpu, &mut signals.matrix, size, 1.0);
            batch::solve_lower::<V>(cpu, &signals.matrix, size, received, 0);
            batch::solve_upper::<V>(cpu, &signals.matrix, size, received);
        }
        for Forwarded { user, quantizer, weight } in &ap.forwarded {
            let stream = batch::inner::<V>(cpu, &signals.estimates[user * size..][..size], received);
            for (mut value, output) in stream.into_iter().zip(&mut outputs[*user]) {
                if let Some((quantizer, step)) = quantizer {
                    value = quantize(value, quantizer, *step);
                }
                *output = value.mul_add(value.all(*weight), V::load(cpu, output)).line();
            }
        }
    }
}

fn access_points(receiver: &General, deployment: &Deployment) -> Vec<AccessPoint> {
    let (cpu, estimates, powers_w) = (receiver.cpu, &receiver.estimates, &receiver.powers_w);
    let mut aps: Vec<AccessPoint> = (0..estimates.aps()).map(|_| AccessPoint::default()).collect();
    for user in receiver.users().iter().copied() {
        let (plain, (serving, weights)) = (&receiver.plain[user], receiver.filter(user));
        for (stream, (ap, weight)) in serving.iter().zip(weights).enumerate() {
            let interference = dot(cpu, plain.spread.lines(stream), powers_w.lines());
            let power = plain.coherent_power(stream, powers_w) + interference + plain.noise[stream];
            let quantizer = deployment.link(*ap, user).quantizer();
            let weight = weight / quantizer.map_or(1.0, |quantizer| quantizer.bussgang);
            let quantizer = quantizer.map(|quantizer| (quantizer, quantizer.step * (power / 2.0).sqrt()));
            aps[*ap].forwarded.push(Forwarded { user, quantizer, weight });
        }
    }
    for (m, ap) in aps.iter_mut().enumerate().filter(|(_, ap)| !ap.forwarded.is_empty()) {
        ap.roots = vec![0.0; estimates.users() * estimates.entries()];
        for (user, root) in ap.roots.chunks_exact_mut(estimates.entries()).enumerate() {
            if estimates.snr_per_watt[m][user] > 0.0 {
                estimates.covariance(m, user, root);
                small::root(root, estimates.size, RIDGE * estimates.snr_per_watt[m][user]);
                root.iter_mut().for_each(|entry| *entry *= FRAC_1_SQRT_2);
            }
        }
        if receiver.scope() != Scope::Nobody {
            let (mut known_w, mut unknown) = (Vector::default(), vec![0.0; estimates.entries()]);
            let covered = |user: usize| f64::from(receiver.scope().covers(deployment, m, user));
            known_w.set(powers_w.iter().enumerate().map(|(user, watts)| watts * covered(user)));
            dots(cpu, &mut unknown, estimates.errors(m), known_w.lines());
            small::add_to_diagonal(&mut unknown, estimates.size, 1.0);
            ap.known = Some((known_w.iter().map(|watts| watts.sqrt()).collect(), unknown));
        }
    }
    aps
}

/// The measured SINR of every user of the scenario, at the powers and filters of the receiver's latest evaluation.
/// The receiver must have been prepared for `deployment`.
pub fn sinrs(receiver: &General, deployment: &Deployment, samples: u64, stream: Stream) -> Vec<f64> {
    let (cpu, estimates, aps) = (receiver.cpu, &receiver.estimates, access_points(receiver, deployment));
    let (users, size, is_mmse) = (estimates.users(), estimates.antennas, receiver.scope() != Scope::Nobody);
    let vectors = |count: usize| vec![Complex::default(); count * size];
    let mut signals = Signals {
        random: vectors(1 + estimates.groups.len() + users),
        estimates: vectors(users),
        adjoint: vectors(if is_mmse { users } else { 0 }),
        matrix: vectors(if is_mmse { size } else { 0 }),
        vector: vectors(1),
    };
    measure(cpu, &receiver.powers_w, (samples, &receiver.stop), stream, |sent, outputs, stream| {
        for (m, ap) in aps.iter().enumerate().filter(|(_, ap)| !ap.forwarded.is_empty()) {
            stream.fill_gaussian(cpu, signals.random.as_flattened_mut());
            receive(cpu, &mut signals, estimates, m, &ap.roots, sent);
            forward(cpu, &mut signals, ap, outputs);
        }
    })
}
