//! The random streams. They are part of the released behaviour: a change here changes every stored result.

use std::collections::HashMap;

use rand::{Rng, RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardUniform, Uniform};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::math::kernels::elementary::gaussians;
use crate::math::matrix::Line;
use crate::math::simd::Cpu;

const PAIRS_AT_ONCE: usize = 32;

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

/// ChaCha8, keyed by the seed, the drop and the purpose.
pub struct Stream(ChaCha8Rng);

impl DropId {
    pub fn stream(self, purpose: Purpose) -> Stream {
        self.part_of(purpose, 0)
    }

    /// Unit Gaussians for one block of one access point's fading. There are millions of those in a drop, so the
    /// block's own ChaCha8 stream only seeds a quicker generator.
    pub fn fill_fading(self, cpu: Cpu, ap: usize, block: usize, out: &mut [Line]) {
        let mut generator =
            Xoshiro256PlusPlus::from_rng(&mut self.part_of(Purpose::Fading, (ap as u64) << 32 | block as u64).0);
        fill_gaussian(cpu, out, |words| words.fill_with(|| generator.next_u64()));
    }

    fn part_of(self, purpose: Purpose, part: u64) -> Stream {
        let key = [self.seed, self.index, purpose as u64, part].map(u64::to_le_bytes);
        Stream(ChaCha8Rng::from_seed(bytemuck::cast(key)))
    }

    /// All of the `held` users in order, or else `users` different ones at random.
    pub fn chosen_users(self, users: usize, held: usize) -> impl Iterator<Item = usize> {
        let mut stream = self.stream(Purpose::UserChoice);
        // The start of a Fisher-Yates shuffle that stores only the places it has touched.
        let mut moved = HashMap::new();
        (0..users).map(move |user| {
            if users == held {
                return user;
            }
            let place = user + stream.index(held - user);
            let displaced = *moved.get(&user).unwrap_or(&user);
            moved.insert(place, displaced).unwrap_or(place)
        })
    }
}

impl Stream {
    /// Uniform in [0, 1).
    pub fn uniform(&mut self) -> f64 {
        StandardUniform.sample(&mut self.0)
    }

    /// Uniform in 0..count.
    pub fn index(&mut self, count: usize) -> usize {
        Uniform::new(0, count as u64).map_or(0, |range| range.sample(&mut self.0) as usize)
    }

    /// Independent unit Gaussians.
    pub fn fill_gaussian(&mut self, cpu: Cpu, out: &mut [Line]) {
        fill_gaussian(cpu, out, |words| self.0.fill(words));
    }
}

fn fill_gaussian(cpu: Cpu, out: &mut [Line], mut fill: impl FnMut(&mut [u64])) {
    let (mut words, (pairs, odd)) = ([Line::default(); PAIRS_AT_ONCE], out.as_chunks_mut());
    let mut fill_pairs = |pairs: &mut [[Line; 2]]| {
        fill(bytemuck::cast_slice_mut(&mut words[..pairs.len()]));
        gaussians(cpu, &mut words[..pairs.len()], pairs);
    };
    pairs.chunks_mut(PAIRS_AT_ONCE).for_each(&mut fill_pairs);
    if let [last] = odd {
        let mut pair = [[Line::default(); 2]];
        fill_pairs(&mut pair);
        *last = pair[0][0];
    }
}
