//! What the unit tests share: random inputs, and comparisons.

use std::ops::Range;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::channel::Channel;
use crate::channel::random::DropId;
use crate::control::Workspace;
use crate::control::problem::Problem;
use crate::control::terms::{Promise, Terms};
use crate::math::matrix::{Matrix, Vector};
use crate::math::simd::Cpu;
use crate::receiver::uplink::Uplink;
use crate::{Bits, Distortion, Scenario, Simd};

pub struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn word(&mut self) -> u64 {
        self.0.random()
    }

    pub fn vector(&mut self, len: usize, range: Range<f64>) -> Vector {
        let mut vector = Vector::default();
        vector.set((0..len).map(|_| self.0.random_range(range.clone())));
        vector
    }

    /// Entries from 0 to 1.
    pub fn matrix(&mut self, rows: usize, columns: usize) -> Matrix {
        let mut matrix = Matrix::default();
        matrix.reset(rows, columns);
        (0..rows).for_each(|row| matrix[row].fill_with(|| self.0.random()));
        matrix
    }
}

/// A small random network. Between them, seeds cover both distortions, pilots shared by up to nine users, and links
/// that are not heard.
pub struct Sample {
    pub scenario: Scenario,
    /// A row for each user.
    pub beta: Matrix,
    pub pilots: Vec<usize>,
    pub bits: u8,
}

impl Sample {
    pub fn new(seed: u64) -> Self {
        let mut dice = Dice::new(seed);
        let mut pick = |range: Range<usize>| dice.0.random_range(range);
        let (users, bits) = (pick(1..19), pick(1..6) as u8);
        let scenario = Scenario {
            aps: pick(1..25),
            antennas: pick(1..17),
            users,
            bits: Bits::Fixed(bits),
            pilot_length: pick(2..users + 3),
            side_m: pick(200..1000) as f64,
            distortion: [Distortion::Published, Distortion::ExactVariance][pick(0..2)],
            ..Scenario::default()
        };
        let mut channel = Channel::default();
        channel.draw(Cpu::Scalar, &scenario, DropId { seed, index: 0 });
        let mut beta = channel.gains;
        if seed.is_multiple_of(3) {
            (0..users).for_each(|user| beta[user][1..].iter_mut().for_each(|gain| *gain *= pick(0..3).min(1) as f64));
        }
        let pilots = (0..users).map(|user| user % scenario.pilot_length).collect();
        Self { scenario, beta, pilots, bits }
    }

    pub fn uplink(&self, cpu: Cpu) -> Uplink {
        let mut uplink = Uplink::new(cpu);
        uplink.prepare(&self.scenario, &self.beta, &self.pilots, Some(self.bits));
        uplink
    }

    /// With the floors of equal power.
    pub fn posed(&self, cpu: Cpu) -> Posed {
        let (mut terms, mut promise, uplink) = (Terms::default(), Promise::default(), self.uplink(cpu));
        terms.set_limits(&self.scenario, &uplink.users, self.scenario.fixed_power(Some(self.bits)).total_w());
        let mut posed = Posed { uplink, terms, work: Workspace::new(cpu) };
        let limits_w = posed.terms.limits_w.clone();
        let equal = posed.problem().with_equal_filters(limits_w);
        promise.set_reached(self.scenario.users, &posed.uplink.users, &equal.se_bps_hz, &posed.work.sinrs);
        posed.terms.set_floors(&promise, &posed.uplink.users);
        posed
    }
}

/// All that a [`Problem`] borrows.
pub struct Posed {
    uplink: Uplink,
    terms: Terms,
    work: Workspace,
}

impl Posed {
    pub fn problem(&mut self) -> Problem<'_> {
        Problem { receiver: &mut self.uplink, terms: &self.terms, work: &mut self.work }
    }
}

/// Runs `compute` on each path that this CPU has, and returns the numbers, which must be the same on all to the bit.
#[track_caller]
pub fn on_every_path(mut compute: impl FnMut(Cpu) -> Vec<f64>) -> Vec<f64> {
    let plain = compute(Cpu::Scalar);
    let bits = |values: &[f64]| values.iter().map(|value| value.to_bits()).collect::<Vec<_>>();
    for cpu in Simd::ALL[1..].iter().copied().filter_map(Cpu::new) {
        assert_eq!(bits(&compute(cpu)), bits(&plain), "{cpu:?}");
    }
    plain
}

/// No entry differs by more than `tolerance` times the largest expected one.
#[track_caller]
pub fn assert_close(computed: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(computed.len(), expected.len());
    let size = expected.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    for (i, (computed, expected)) in computed.iter().zip(expected).enumerate() {
        assert!((computed - expected).abs() <= tolerance * size, "entry {i}: {computed:e}, not {expected:e}");
    }
}
