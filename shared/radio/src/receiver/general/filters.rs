//! One user's filter over its streams, and the SINR that it gives.

use crate::math::kernels::rows::{combine, dot, dots, multiply};
use crate::math::matrix::{Line, Vector};
use crate::math::simd::{Cpu, kernel};
use crate::receiver::LEAST_POWER_W;
use crate::receiver::pilot_group::{self, member, row_start};
use crate::receiver::streams::Streams;

/// What the latest evaluation found for one user.
#[derive(Default)]
pub struct Filter {
    /// The inverse of each stream's disturbance, w = 1/d.
    pub inverses: Vector,
    /// The weight q of each stream, and its square.
    pub weights: Vector,
    pub squares: Vector,
    /// The Woodbury factors, if the pilot is shared. Their last row holds the amounts y of the others' means that the
    /// filter takes away.
    pub factors: Vec<f64>,
    /// The SINR per watt of the user's own power, f.
    pub sinr_per_watt: f64,
    amounts: Vec<f64>,
}

kernel! {
    /// Turns each stream's interference into the inverse of its disturbance.
    fn invert<V>(cpu, interference: &mut [Line], noise: &[Line]) {
        for (line, noise) in interference.iter_mut().zip(noise) {
            *line = (V::splat(cpu, 1.0) / (V::load(cpu, line) + V::load(cpu, noise))).line();
        }
    }
}

kernel! {
    /// Multiplies the weights by the inverses, and writes their squares.
    fn weigh<V>(cpu, weights: &mut [Line], squares: &mut [Line], inverses: &[Line]) {
        for ((weight, square), inverse) in weights.iter_mut().zip(squares).zip(inverses) {
            let weighted = V::load(cpu, weight) * V::load(cpu, inverse);
            (*weight, *square) = (weighted.line(), (weighted * weighted).line());
        }
    }
}

impl Filter {
    pub fn find_best(&mut self, cpu: Cpu, streams: &Streams, powers_w: &Vector) {
        self.receive(cpu, streams, powers_w);
        invert(cpu, self.inverses.lines_mut(), streams.noise.lines());
        let (size, own) = (streams.sharers.len(), streams.own);
        self.factors.resize(row_start(size), 0.0);
        pilot_group::gram(cpu, &mut self.factors, self.inverses.lines(), &streams.means, &(0..size), own);
        for place in 0..size - 1 {
            let watts = powers_w[streams.sharers[member(&(0..size), own, place)]];
            self.factors[row_start(place) + place] += 1.0 / watts.max(LEAST_POWER_W);
        }
        pilot_group::factor(&mut self.factors, size);
        pilot_group::solve_last_row(&mut self.factors, size);

        let last = &self.factors[row_start(size - 1)..];
        self.sinr_per_watt = last[size - 1];
        self.amounts.clear();
        self.amounts.extend(last[..size - 1].iter().map(|y| -y));
        self.amounts.insert(own, 1.0);
        combine(cpu, self.weights.lines_mut(), &self.amounts, streams.means.block(0..size));
        weigh(cpu, self.weights.lines_mut(), self.squares.lines_mut(), self.inverses.lines());
    }

    pub fn take_equal(&mut self, cpu: Cpu, streams: &Streams, powers_w: &Vector) {
        self.receive(cpu, streams, powers_w);
        self.weights.fill(1.0);
        let (mut signal, mut rest) = (0.0, self.inverses.iter().chain(streams.noise.iter()).sum::<f64>());
        for (place, sharer) in streams.sharers.iter().enumerate() {
            let amplitude = dot(cpu, self.weights.lines(), streams.means.lines(place));
            if place == streams.own {
                signal = amplitude * amplitude
            } else {
                rest += powers_w[*sharer] * amplitude * amplitude
            }
        }
        self.sinr_per_watt = signal / rest;
    }

    /// Clears the filter, and leaves each stream's interference in `inverses`.
    fn receive(&mut self, cpu: Cpu, streams: &Streams, powers_w: &Vector) {
        let count = streams.aps.len();
        for vector in [&mut self.inverses, &mut self.weights, &mut self.squares] {
            vector.reset(count);
        }
        dots(cpu, &mut self.inverses, streams.spread.block(0..count), powers_w.lines());
    }

    pub fn noise_share(&self, cpu: Cpu, streams: &Streams) -> f64 {
        dot(cpu, self.squares.lines(), streams.noise.lines()) / self.sinr_per_watt
    }

    /// The other users on the pilot, each as its place among the sharers and the amount y that the filter takes away.
    pub fn others<'a>(&'a self, streams: &'a Streams) -> impl Iterator<Item = (usize, f64)> + 'a {
        let size = streams.sharers.len();
        let amounts = self.factors[row_start(size - 1)..][..size - 1].iter().enumerate();
        amounts.map(move |(place, y)| (member(&(0..size), streams.own, place), *y))
    }

    /// Adds `weight` times what a watt of each user takes from ln f, to a row over all users.
    pub fn add_harms(
        &self,
        cpu: Cpu,
        streams: &Streams,
        powers_w: &[f64],
        weight: f64,
        scratch: &mut Vector,
        out: &mut [Line],
    ) {
        let weight = weight / self.sinr_per_watt;
        scratch.reset(self.weights.len());
        multiply(cpu, scratch.lines_mut(), weight, self.weights.lines(), self.weights.lines());
        combine(cpu, out, scratch, streams.spread.block(0..scratch.len()));
        for (place, y) in self.others(streams) {
            // By Woodbury's identity, q·a_j = y_j / p_j.
            let sharer = streams.sharers[place];
            let amplitude = y / powers_w[sharer].max(LEAST_POWER_W);
            crate::math::matrix::numbers_mut(out)[sharer] += weight * amplitude * amplitude;
        }
    }
}
