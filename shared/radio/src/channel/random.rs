//! The random streams. They are part of the released behaviour: a change here changes every stored result.

use std::collections::HashMap;
use std::ops::Range;

use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Uniform};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::math::kernels::chacha::{BLOCKS_AT_ONCE, chacha8};
use crate::math::kernels::elementary::gaussians;
use crate::math::matrix::{Line, numbers_mut};
use crate::math::simd::Cpu;

const LINES_AT_ONCE: usize = 2 * BLOCKS_AT_ONCE;

/// Each use of randomness has its own stream, so that one never shifts another.
#[derive(Clone, Copy)]
pub enum Purpose {
    ApPositions = 1,
    UserPositions = 2,
    Shadowing = 3,
    Pilots = 4,
    UserChoice = 5,
    Symbols = 6,
    Fading = 7,
}

/// Which drop of which campaign.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct DropId {
    pub seed: u64,
    pub index: u64,
}

/// Lines of random numbers from ChaCha8, keyed by the seed, the drop and the purpose.
pub struct Stream {
    key: [u64; 4],
    next_block: u64,
    lines: [Line; LINES_AT_ONCE],
    unused: Range<usize>,
}

/// Single choices from ChaCha8 under such a key.
pub struct Chooser(ChaCha8Rng);

impl DropId {
    pub fn stream(self, purpose: Purpose) -> Stream {
        Stream { key: self.key(purpose, 0), next_block: 0, lines: [Line::default(); _], unused: 0..0 }
    }

    pub fn chooser(self, purpose: Purpose) -> Chooser {
        Chooser(self.generator(purpose, 0))
    }

    /// Unit Gaussians for one block of one access point's fading. There are millions of those in a drop, so the
    /// block's own ChaCha8 stream only seeds a quicker generator.
    pub fn fill_fading(self, cpu: Cpu, ap: usize, block: usize, mut out: &mut [Line]) {
        let seeder = &mut self.generator(Purpose::Fading, (ap as u64) << 32 | block as u64);
        let (mut generator, mut lines) = (Xoshiro256PlusPlus::from_rng(seeder), [Line::default(); LINES_AT_ONCE]);
        while !out.is_empty() {
            let lines = &mut lines[..out.len().div_ceil(2).min(LINES_AT_ONCE)];
            bytemuck::cast_slice_mut(lines).fill_with(|| generator.next_u64());
            out = fill_front(cpu, lines, out);
        }
    }

    fn key(self, purpose: Purpose, part: u64) -> [u64; 4] {
        [self.seed, self.index, purpose as u64, part]
    }

    fn generator(self, purpose: Purpose, part: u64) -> ChaCha8Rng {
        ChaCha8Rng::from_seed(bytemuck::cast(self.key(purpose, part).map(u64::to_le_bytes)))
    }

    /// All of the `held` users in order, or else `users` different ones at random.
    pub fn chosen_users(self, users: usize, held: usize) -> impl Iterator<Item = usize> {
        let mut chooser = self.chooser(Purpose::UserChoice);
        // The start of a Fisher-Yates shuffle that stores only the places it has touched.
        let mut moved = HashMap::new();
        (0..users).map(move |user| {
            if users == held {
                return user;
            }
            let place = user + chooser.index(held - user);
            let displaced = *moved.get(&user).unwrap_or(&user);
            moved.insert(place, displaced).unwrap_or(place)
        })
    }
}

impl Chooser {
    /// Uniform in 0..count.
    pub fn index(&mut self, count: usize) -> usize {
        Uniform::new(0, count as u64).map_or(0, |range| range.sample(&mut self.0) as usize)
    }
}

impl Stream {
    /// Up to `most` lines of numbers that are uniform in [0, 1).
    pub fn uniform(&mut self, cpu: Cpu, most: usize) -> &[f64] {
        let numbers = numbers_mut(self.bits(cpu, most));
        numbers.iter_mut().for_each(|number| *number = (number.to_bits() >> 11) as f64 / (1u64 << 53) as f64);
        numbers
    }

    /// Independent unit Gaussians.
    pub fn fill_gaussian(&mut self, cpu: Cpu, mut out: &mut [Line]) {
        while !out.is_empty() {
            out = fill_front(cpu, self.bits(cpu, out.len().div_ceil(2)), out);
        }
    }

    /// Up to `most` lines of random bits.
    fn bits(&mut self, cpu: Cpu, most: usize) -> &mut [Line] {
        if self.unused.is_empty() {
            self.unused = 0..most.next_multiple_of(BLOCKS_AT_ONCE).min(LINES_AT_ONCE);
            chacha8(cpu, &self.key, self.next_block, &mut self.lines[self.unused.clone()]);
            self.next_block += self.unused.end as u64;
        }
        let taken = self.unused.start..self.unused.end.min(self.unused.start + most);
        self.unused.start = taken.end;
        &mut self.lines[taken]
    }
}

/// Turns each line of `bits` into two lines of Gaussians, or into one where `out` ends. Returns the rest of `out`.
fn fill_front<'a>(cpu: Cpu, bits: &mut [Line], out: &'a mut [Line]) -> &'a mut [Line] {
    let (front, rest) = out.split_at_mut(out.len().min(2 * bits.len()));
    let (pairs, odd) = front.as_chunks_mut();
    let (bits, last_bits) = bits.split_at_mut(pairs.len());
    gaussians(cpu, bits, pairs);
    if let [last] = odd {
        let mut pair = [[Line::default(); 2]];
        gaussians(cpu, last_bits, &mut pair);
        *last = pair[0][0];
    }
    rest
}
