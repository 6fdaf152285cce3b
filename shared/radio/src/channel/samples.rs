//! A drop's samples of the fading: each access point's whitened observation of each pilot.
//!
//! They come in blocks of eight, one in each lane. Every access point and block has a random stream of its own, so the
//! samples are the same whoever sleeps, in whatever order they are read, and whether or not they are kept.

use std::f64::consts::FRAC_1_SQRT_2;

use super::estimates::Estimates;
use super::random::DropId;
use crate::math::kernels::batch::{self, add_gram, factor, set_real};
use crate::math::line::{Complex, LANES, Line};
use crate::math::simd::{Cpu, kernel};

/// A drop's samples are kept for all its schemes and rounds if they fit in this. Otherwise each pass draws them again.
pub const MOST_KEPT_BYTES: usize = 64 << 20;

#[derive(Clone, Copy, Default, PartialEq)]
struct Shape {
    drop: DropId,
    aps: usize,
    count: usize,
    pilots: usize,
    antennas: usize,
    dimension: usize,
}

#[derive(Default)]
pub struct Samples {
    shape: Shape,
    /// All blocks of each access point in turn, or just one block.
    blocks: Vec<Complex>,
    /// Which blocks have been drawn. It is empty if they are not kept.
    is_drawn: Vec<bool>,
    whole: Vec<Complex>,
}

kernel! {
    fn scale_lanes<V>(cpu, values: &mut [Complex], factors: &Line) {
        for value in values {
            *value = batch::store(batch::times(batch::load(cpu, value), V::load(cpu, factors)));
        }
    }
}

kernel! {
    /// Rotates `count` long vectors into as many dimensions, keeping all their inner products.
    fn shorten<V>(cpu, out: &mut [Complex], vectors: &[Complex], count: usize) {
        set_real(out, count, &[0.0]);
        add_gram::<V>(cpu, out, vectors, count, vectors.len() / count);
        factor::<V>(cpu, out, count, 1e-30);
        for (i, row) in out.chunks_exact_mut(count).enumerate() {
            row[i] = [row[i][1], Line::default()];
            row[i + 1..].fill(Complex::default());
            for entry in &mut row[..i] {
                entry[1] = (V::load(cpu, &entry[1]) * V::splat(cpu, -1.0)).line();
            }
        }
    }
}

impl Samples {
    /// Sets up for `count` samples. What is already drawn stays, if it is the same.
    pub fn prepare(&mut self, drop: DropId, count: usize, estimates: &Estimates) {
        let (aps, pilots, antennas) = (estimates.aps(), estimates.groups.len(), estimates.antennas);
        // With uncorrelated fading no receiver can tell a rotation, so the pilots need no more dimensions than they span.
        let dimension = if estimates.size == 1 { antennas.min(pilots) } else { antennas };
        let shape = Shape { drop, aps, count, pilots, antennas, dimension };
        if std::mem::replace(&mut self.shape, shape) == shape {
            return;
        }
        let (blocks, each) = (aps * self.blocks(), pilots * dimension);
        let kept = if blocks * each * size_of::<Complex>() <= MOST_KEPT_BYTES { blocks } else { 0 };
        self.is_drawn.clear();
        self.is_drawn.resize(kept, false);
        self.blocks.resize(kept.max(1) * each, Complex::default());
        self.whole.resize(if dimension < antennas { pilots * antennas } else { 0 }, Complex::default());
    }

    pub fn count(&self) -> usize {
        self.shape.count
    }

    pub fn blocks(&self) -> usize {
        self.shape.count.div_ceil(LANES)
    }

    /// The entries of each observation.
    pub fn dimension(&self) -> usize {
        self.shape.dimension
    }

    /// A unit Gaussian vector for each pilot in use. Lanes past the last sample are zero.
    pub fn block(&mut self, cpu: Cpu, ap: usize, block: usize) -> &[Complex] {
        let Shape { drop, count, pilots, dimension, .. } = self.shape;
        let at = if self.is_drawn.is_empty() { 0 } else { ap * self.blocks() + block };
        let values = &mut self.blocks[at * pilots * dimension..][..pilots * dimension];
        if !self.is_drawn.get_mut(at).is_some_and(|is_drawn| std::mem::replace(is_drawn, true)) {
            if self.whole.is_empty() {
                drop.fill_fading(cpu, ap, block, values.as_flattened_mut());
            } else {
                drop.fill_fading(cpu, ap, block, self.whole.as_flattened_mut());
                shorten(cpu, values, &self.whole, pilots);
            }
            let amplitude = |lane: usize| if block * LANES + lane < count { FRAC_1_SQRT_2 } else { 0.0 };
            scale_lanes(cpu, values, &Line(std::array::from_fn(amplitude)));
        }
        values
    }
}
