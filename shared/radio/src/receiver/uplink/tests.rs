//! The fast formulas against the paper's dense ones, and their derivatives against finite differences.

use nalgebra::{DMatrix, DVector};

use crate::math::matrix::{Matrix, Vector};
use crate::math::simd::Cpu;
use crate::receiver::Receiver;
use crate::receiver::quantizer::Quantizer;
use crate::scenario::Distortion;
use crate::testing::{Dice, Sample, assert_close, on_every_path};

/// One user's SINR as the paper writes it: N p_k (uᵀγ)² / (uᵀ B u), over the access points that hear the user.
struct Dense {
    heard: Vec<usize>,
    /// √(N p_k) γ.
    signal: DVector<f64>,
    /// B.
    disturbance: DMatrix<f64>,
}

impl Dense {
    /// `watts` is in the scenario's order.
    fn new(Sample { scenario, beta, pilots, bits }: &Sample, watts: &[f64], k: usize) -> Self {
        let (noise_w, antennas) = (scenario.noise_w(), scenario.antennas as f64);
        let snr = scenario.pilot_length as f64 * scenario.pilot_power_w / noise_w;
        let epsilon = Quantizer::new(*bits).distortion_ratio;
        let heard: Vec<usize> = (0..scenario.aps).filter(|m| beta[k][*m] > 0.0).collect();
        let gains = |j: usize| DVector::from_iterator(heard.len(), heard.iter().map(|m| beta[j][*m]));
        let on_pilot = (0..watts.len()).filter(|j| pilots[*j] == pilots[k]).map(gains).sum::<DVector<f64>>();
        let eta = (gains(k) * snr).component_div(&(on_pilot * snr).add_scalar(1.0));
        let gamma = eta.component_mul(&gains(k));

        let mut disturbance = DMatrix::from_diagonal(&(&gamma * (1.0 + epsilon) * noise_w));
        for (j, watts) in watts.iter().enumerate() {
            let delta = eta.component_mul(&gains(j)) * f64::from(pilots[j] == pilots[k]);
            let diagonal = match scenario.distortion {
                Distortion::Published => ((gains(k) * 2.0 - &gamma) * epsilon + &gamma).component_mul(&gains(j)),
                Distortion::ExactVariance => {
                    gamma.component_mul(&gains(j)) * (1.0 + epsilon) + delta.component_mul(&delta) * epsilon * antennas
                }
            };
            disturbance += DMatrix::from_diagonal(&diagonal) * *watts;
            if j != k {
                disturbance += &delta * delta.transpose() * antennas * *watts;
            }
        }
        Self { heard, signal: gamma * (antennas * watts[k]).sqrt(), disturbance }
    }

    fn sinr(&self, filter: &DVector<f64>) -> f64 {
        filter.dot(&self.signal) * filter.dot(&self.signal) / filter.dot(&(&self.disturbance * filter))
    }

    /// The top generalized eigenvalue and unit eigenvector of the signal's matrix and B.
    fn best(&self) -> (f64, DVector<f64>) {
        let whitener = self.disturbance.clone().cholesky().unwrap().l().try_inverse().unwrap();
        let eigen = (&whitener * &self.signal * self.signal.transpose() * whitener.transpose()).symmetric_eigen();
        let (top, value) = eigen.eigenvalues.argmax();
        let filter = (whitener.transpose() * eigen.eigenvectors.column(top)).normalize();
        (value, &filter * filter.dot(&self.signal).signum())
    }
}

#[test]
fn filters_are_the_top_generalized_eigenvectors() {
    for seed in 0..40 {
        let sample = Sample::new(seed);
        let all_watts = Dice::new(seed).vector(sample.scenario.users, 0.001..1.0);
        let mut uplink = sample.uplink(Cpu::detect());
        let watts: Vec<f64> = uplink.users.iter().map(|user| all_watts[*user]).collect();
        let equal = on_every_path(|cpu| sample.uplink(cpu).evaluate_equal_filters(&watts).to_vec());
        let best = on_every_path(|cpu| sample.uplink(cpu).evaluate(&watts).to_vec());
        assert!(
            best.iter().zip(&watts).map(|(per_watt, watts)| per_watt * watts).sum::<f64>() < uplink.most_total_sinr()
        );
        uplink.evaluate(&watts);
        uplink.write_filters();
        for (k, user) in uplink.users.iter().enumerate() {
            let dense = Dense::new(&sample, &all_watts, *user);
            let (sinr, filter) = dense.best();
            assert_close(&[best[k] * watts[k]], &[sinr], 1e-9);
            assert_close(&[equal[k] * watts[k]], &[dense.sinr(&DVector::repeat(dense.heard.len(), 1.0))], 1e-12);
            let mut eta = Vector::default();
            uplink.qualities(k, &mut eta);
            let ours = DVector::from_iterator(filter.len(), dense.heard.iter().map(|m| uplink.filter(k)[*m] / eta[*m]));
            assert_close(ours.normalize().as_slice(), filter.as_slice(), 1e-7);
        }
    }
}

#[test]
fn first_derivatives_match_finite_differences() {
    for seed in 0..40 {
        let sample = Sample::new(seed);
        let users = sample.scenario.users;
        let (watts, weights) = (Dice::new(seed).vector(users, 0.001..1.0), Dice::new(!seed).vector(users, -1.0..1.0));
        let computed = on_every_path(|cpu| {
            let mut uplink = sample.uplink(cpu);
            let (mut shares, mut noise, mut harms) = (Matrix::default(), Vector::default(), Vector::default());
            uplink.evaluate(&watts);
            uplink.interference_shares(&mut shares);
            uplink.noise_shares(&mut noise);
            uplink.weighted_shares(&weights, &mut harms);
            let totals: Vec<f64> = (0..users).map(|k| shares[k].iter().sum::<f64>() + noise[k]).collect();
            assert_close(&totals, &vec![1.0; users], 1e-10);
            let twin: Vec<f64> = (0..users).map(|j| (0..users).map(|k| weights[k] * shares[k][j]).sum()).collect();
            assert_close(&harms, &twin, 1e-13);
            (0..users).flat_map(|j| (0..users).map(move |k| (k, j))).map(|(k, j)| shares[k][j]).collect()
        });

        let (mut uplink, step) = (sample.uplink(Cpu::detect()), 1e-4);
        let mut differences = Vec::new();
        for j in 0..users {
            let [above, below] = [step, -step].map(|step| {
                let mut watts = watts.clone();
                watts[j] *= libm::exp(step);
                uplink.evaluate(&watts).clone()
            });
            differences.extend((0..users).map(|k| libm::log(below[k] / above[k]) / (2.0 * step)));
        }
        assert_close(&computed, &differences, 1e-7);
    }
}
