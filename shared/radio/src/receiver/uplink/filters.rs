//! The best filters for given powers (problem P6), and the SINRs that they give.

use std::ops::Range;

use super::{Uplink, orthogonal};
use crate::math::kernels::rows::{combine, dot};
use crate::math::matrix::{Line, Matrix, Vector};
use crate::math::simd::{Lanes, kernel};
use crate::receiver::LEAST_POWER_W;
use crate::receiver::pilot_group::{self, member, row_start};

/// What the latest evaluation found.
#[derive(Default)]
pub struct State {
    pub powers: Vector,
    /// The power that each access point receives, I.
    pub received: Vector,
    /// The coherent distortion κ Σ p_j b_j² of the group in hand.
    coherent: Vector,
    /// The inverse of each link's disturbance, w.
    pub weight: Matrix,
    /// The filters q, scaled so that q·b_k = f_k / N.
    pub filter: Matrix,
    /// How much each user suffers from a watt that an access point receives, A q².
    pub exposure: Matrix,
    /// Each user's SINR per watt of its own power, f.
    pub sinr_per_watt: Vector,
    /// The Woodbury factors of each user that shares a pilot, one after the other.
    pub factors: Vec<f64>,
    /// Whether `filter` is still to be written.
    lacks_filters: bool,
    pub amounts: Vec<f64>,
    pub row: Vector,
}

impl State {
    pub fn prepare(&mut self, users: usize, aps: usize) {
        for matrix in [&mut self.weight, &mut self.filter, &mut self.exposure] {
            matrix.reshape(users, aps);
        }
        self.sinr_per_watt.reset(users);
        self.coherent.reset(aps);
        self.row.reset(aps);
    }
}

/// One user's A and R, and the loads I and κ Σ p_j b_j².
type Loads<'a> = [&'a [Line]; 4];

/// 1/w for one line of access points.
#[inline(always)]
fn disturbance<V: Lanes>(cpu: V::Cpu, [slope, noise, received, coherent]: Loads, at: usize) -> V {
    let steady = V::load(cpu, &noise[at]) + V::load(cpu, &coherent[at]);
    V::load(cpu, &slope[at]).mul_add(V::load(cpu, &received[at]), steady)
}

/// Cuts rows to one length, so that the compiler drops the bounds checks.
#[inline(always)]
fn cut([a, b, c, d]: Loads, len: usize) -> Loads {
    [&a[..len], &b[..len], &c[..len], &d[..len]]
}

kernel! {
    /// Writes w, q, A q² and f for consecutive users that are each alone on their pilot. `links` holds A, R and b.
    fn lone_filters<V>(cpu, state: &mut State, links: [&Matrix; 3], antennas: f64, users: Range<usize>) {
        let ([slope, noise, gain], len) = (links, links[2].width());
        for k in users {
            let loads = cut([slope.lines(k), noise.lines(k), state.received.lines(), state.coherent.lines()], len);
            let (weights, filters) = (&mut state.weight.lines_mut(k)[..len], &mut state.filter.lines_mut(k)[..len]);
            let (exposures, gain) = (&mut state.exposure.lines_mut(k)[..len], &gain.lines(k)[..len]);
            let mut sum = V::splat(cpu, 0.0);
            for at in 0..len {
                let (weight, gain) = (sum.all(1.0) / disturbance(cpu, loads, at), V::load(cpu, &gain[at]));
                let filter = weight * gain;
                (weights[at], filters[at]) = (weight.line(), filter.line());
                exposures[at] = (V::load(cpu, &loads[0][at]) * filter * filter).line();
                sum = filter.mul_add(gain, sum);
            }
            state.sinr_per_watt[k] = antennas * sum.sum();
        }
    }
}

kernel! {
    fn weights<V>(cpu, out: &mut [Line], loads: Loads) {
        let loads = cut(loads, out.len());
        for (at, out) in out.iter_mut().enumerate() {
            *out = (V::splat(cpu, 1.0) / disturbance(cpu, loads, at)).line();
        }
    }
}

kernel! {
    /// Turns b_k − Σ y_j b_j into q, and writes A q².
    fn weigh_filter<V>(cpu, filters: &mut [Line], exposures: &mut [Line], weights: &[Line], slope: &[Line]) {
        for (((filter, exposure), weight), slope) in filters.iter_mut().zip(exposures).zip(weights).zip(slope) {
            let weighted = V::load(cpu, filter) * V::load(cpu, weight);
            (*filter, *exposure) = (weighted.line(), (V::load(cpu, slope) * weighted * weighted).line());
        }
    }
}

kernel! {
    /// Σ q²/w.
    fn incoherent_power<V>(cpu, filter: &[Line], loads: Loads) -> f64 {
        let (loads, mut sum) = (cut(loads, filter.len()), V::splat(cpu, 0.0));
        for (at, filter) in filter.iter().enumerate() {
            let filter = V::load(cpu, filter);
            sum = (filter * disturbance(cpu, loads, at)).mul_add(filter, sum);
        }
        sum.sum()
    }
}

impl Uplink {
    /// Finds the best filters for `powers`, and returns each user's SINR per watt of its own power.
    pub(super) fn find_best_filters(&mut self, powers: &[f64]) -> &Vector {
        self.receive(powers);
        self.state.factors.clear();
        if self.is_incoherent() {
            orthogonal::best_filters(self.cpu, self);
            self.state.lacks_filters = true;
            return &self.state.sinr_per_watt;
        }
        for index in 0..self.groups.len() {
            let group = self.groups[index].clone();
            self.load_group(&group);
            if group.len() == 1 {
                self.filter_alone(group);
            } else {
                for k in group.clone() {
                    self.state.sinr_per_watt[k] = self.antennas * self.filter_shared(&group, k);
                }
            }
        }
        &self.state.sinr_per_watt
    }

    /// The same with the paper's baseline filters, which weigh every access point alike. No derivatives follow.
    pub(super) fn take_equal_filters(&mut self, powers: &[f64]) -> &Vector {
        self.receive(powers);
        if self.is_incoherent() {
            orthogonal::equal_filters(self.cpu, self);
            return &self.state.sinr_per_watt;
        }
        for index in 0..self.groups.len() {
            let group = self.groups[index].clone();
            self.load_group(&group);
            for k in group.clone() {
                let (cpu, state) = (self.cpu, &mut self.state);
                let filter = state.filter.lines_mut(k);
                super::quotients(cpu, filter, self.inflation, self.snr_per_watt.lines(k), self.noise.lines(k));
                let loads = [self.slope.lines(k), self.noise.lines(k), state.received.lines(), state.coherent.lines()];
                let (mut signal, mut rest) = (0.0, incoherent_power(cpu, filter, loads));
                for j in group.clone() {
                    let amplitude = dot(cpu, filter, self.snr_per_watt.lines(j));
                    let per_watt = self.antennas * amplitude * amplitude;
                    if j == k { signal = per_watt } else { rest += powers[j] * per_watt }
                }
                state.sinr_per_watt[k] = signal / rest;
            }
        }
        &self.state.sinr_per_watt
    }

    /// Makes sure that the filters of the latest evaluation are written out.
    pub fn write_filters(&mut self) {
        if std::mem::take(&mut self.state.lacks_filters) {
            self.filter_alone(0..self.len());
        }
    }

    /// User k's q, once the filters are [written](Self::write_filters).
    pub fn filter(&self, k: usize) -> &[f64] {
        &self.state.filter[k]
    }

    /// I at the latest evaluation.
    pub fn received(&self) -> &[f64] {
        &self.state.received
    }

    fn receive(&mut self, powers: &[f64]) {
        self.state.lacks_filters = false;
        self.state.powers.set(powers.iter().copied());
        self.state.received.reset(self.aps());
        combine(self.cpu, self.state.received.lines_mut(), powers, self.snr_per_watt.block(0..powers.len()));
    }

    fn load_group(&mut self, group: &Range<usize>) {
        let (kappa, state) = (self.coherent_distortion, &mut self.state);
        if kappa > 0.0 {
            state.amounts.clear();
            state.amounts.extend(state.powers[group.clone()].iter().map(|power| kappa * power));
            state.coherent.fill(0.0);
            combine(self.cpu, state.coherent.lines_mut(), &state.amounts, self.snr_squared.block(group.clone()));
        }
    }

    fn filter_alone(&mut self, users: Range<usize>) {
        lone_filters(self.cpu, &mut self.state, [&self.slope, &self.noise, &self.snr_per_watt], self.antennas, users);
    }

    fn filter_shared(&mut self, group: &Range<usize>, k: usize) -> f64 {
        let (cpu, state, size) = (self.cpu, &mut self.state, group.len());
        let loads = [self.slope.lines(k), self.noise.lines(k), state.received.lines(), state.coherent.lines()];
        weights(cpu, state.weight.lines_mut(k), loads);

        let start = state.factors.len();
        state.factors.resize(start + row_start(size), 0.0);
        let triangle = &mut state.factors[start..];
        pilot_group::gram(cpu, triangle, state.weight.lines(k), &self.snr_per_watt, group, k);
        for place in 0..size - 1 {
            let power = state.powers[member(group, k, place)].max(LEAST_POWER_W);
            triangle[row_start(place) + place] += 1.0 / (self.antennas * power);
        }
        pilot_group::factor(triangle, size);
        pilot_group::solve_last_row(triangle, size);

        let last = &triangle[row_start(size - 1)..];
        state.amounts.clear();
        state.amounts.extend(last[..size - 1].iter().map(|y| -y));
        state.amounts.insert(k - group.start, 1.0);
        let filter = state.filter.lines_mut(k);
        filter.fill(Line::default());
        combine(cpu, filter, &state.amounts, self.snr_per_watt.block(group.clone()));
        weigh_filter(cpu, filter, state.exposure.lines_mut(k), state.weight.lines(k), self.slope.lines(k));
        last[size - 1]
    }
}
