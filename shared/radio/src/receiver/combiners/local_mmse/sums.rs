//! One access point's sums over the samples, eight at a time.

use std::ops::Range;

use crate::channel::estimates::Estimates;
use crate::math::kernels::batch::{
    add_gram, add_inners, add_real_outer, add_real_product, adjoint, apply, factor, load, real_inner, set_real,
    solve_lower, solve_upper, store, tile_rows, zero,
};
use crate::math::line::{Complex, Line};
use crate::math::simd::{Lanes, kernel};

/// A column c whose combiner A⁻¹ c is wanted, and the columns that arrive through it with a mean.
pub struct Target {
    pub column: usize,
    pub sharers: Range<usize>,
}

/// The columns c_i are the pilots' observations, or under correlated fading the users' estimates in the order of their
/// pilots. The combiners invert A = unknown + Σ amplitudes_i² c_i c_iᴴ.
#[derive(Default)]
pub struct Plan {
    /// The covariance of the noise and the errors.
    pub unknown: Vec<f64>,
    pub amplitudes: Vec<f64>,
    pub targets: Vec<Target>,
}

impl Plan {
    /// Whether every column is a target. As A is Hermitian, the powers on and under the diagonal then tell all.
    #[inline]
    fn is_symmetric(&self) -> bool {
        self.targets.len() == self.amplitudes.len()
    }

    pub fn target_of(&self, column: usize) -> usize {
        self.targets.partition_point(|target| target.column < column)
    }

    /// Where the sum of a target's |vᴴ c|² for a column is kept.
    pub fn place_of_power(&self, target: usize, column: usize) -> usize {
        let (row, column) =
            if self.is_symmetric() { (target.max(column), target.min(column)) } else { (target, column) };
        row * self.amplitudes.len() + column
    }
}

#[derive(Default)]
pub struct Sums {
    /// For each target's combiner v and each column c: |vᴴ c|², and Re(vᴴ c) if it is a sharer.
    pub powers: Vec<Line>,
    pub amplitudes: Vec<Line>,
    /// For each target: Re(v vᴴ), or its trace with uncorrelated fading.
    pub outer: Vec<Line>,
    pub block: Block,
}

/// The work on the block of samples in hand.
#[derive(Default)]
pub struct Block {
    /// The entries of a column.
    pub size: usize,
    estimates: Vec<Complex>,
    adjoint: Vec<Complex>,
    matrix: Vec<Complex>,
    combiners: Vec<Complex>,
}

impl Sums {
    /// Sets the sums to zero, for columns of `size` entries.
    pub fn reset(&mut self, plan: &Plan, size: usize) {
        let (targets, columns) = (plan.targets.len(), plan.amplitudes.len());
        for (sums, each) in
            [(&mut self.powers, columns), (&mut self.amplitudes, columns), (&mut self.outer, plan.unknown.len())]
        {
            sums.clear();
            sums.resize(targets * each, Line::default());
        }
        self.block.reset(plan, size);
    }
}

impl Block {
    pub fn reset(&mut self, plan: &Plan, size: usize) {
        let (targets, columns) = (plan.targets.len(), plan.amplitudes.len());
        self.size = size;
        for (buffer, rows) in [
            (&mut self.estimates, columns),
            (&mut self.adjoint, columns),
            (&mut self.matrix, size),
            (&mut self.combiners, targets),
        ] {
            buffer.resize(rows * size, Complex::default());
        }
    }

    /// The columns, the factor of A, and the targets' combiners.
    #[inline(always)]
    pub fn combine<'a, V: Lanes>(
        &'a mut self,
        cpu: V::Cpu,
        plan: &Plan,
        (estimates, ap): (&Estimates, usize),
        observations: &'a [Complex],
        size: usize,
    ) -> [&'a [Complex]; 3] {
        let mut columns = observations;
        if plan.unknown.len() > 1 {
            for (estimate, user) in self.estimates.chunks_exact_mut(size).zip(&estimates.by_pilot) {
                let observation = &observations[estimates.group_of[*user] * size..];
                apply::<V>(cpu, estimate, estimates.factor(ap, *user), observation);
            }
            columns = &self.estimates;
        }
        let matrix = &mut self.matrix[..size * size];
        set_real(matrix, size, &plan.unknown);
        adjoint::<V>(cpu, &mut self.adjoint, columns, size, &plan.amplitudes);
        add_gram::<V>(cpu, matrix, &self.adjoint, size, plan.amplitudes.len());
        factor::<V>(cpu, matrix, size, 1.0);

        for (combiner, target) in self.combiners.chunks_exact_mut(size).zip(&plan.targets) {
            for (out, entry) in combiner.iter_mut().zip(&columns[target.column * size..][..size]) {
                *out = store(load::<V>(cpu, entry));
            }
        }
        solve_lower::<V>(cpu, matrix, size, &mut self.combiners, 0);
        solve_upper::<V>(cpu, matrix, size, &mut self.combiners);
        [columns, matrix, &self.combiners]
    }
}

/// Adds |vᴴ c|² in tiles of two combiners by `C` columns.
#[inline(always)]
fn add_powers<V: Lanes, const C: usize>(
    cpu: V::Cpu,
    powers: &mut [Line],
    plan: &Plan,
    [combiners, columns]: [&[Complex]; 2],
    size: usize,
) {
    let (targets, count) = (plan.targets.len(), plan.amplitudes.len());
    for i in (0..targets).step_by(2) {
        for j in (0..if plan.is_symmetric() { count.min(i + 2) } else { count }).step_by(C) {
            let (down, across, mut tile) =
                (tile_rows::<2>(i, targets), tile_rows::<C>(j, count), [[zero::<V>(cpu); C]; 2]);
            add_inners(cpu, &mut tile, (combiners, size, down), (columns, across), size);
            for (r, amplitudes) in tile.iter().enumerate() {
                for (c, amplitude) in amplitudes.iter().enumerate() {
                    if i + r < targets && j + c < count {
                        let power = &mut powers[(i + r) * count + j + c];
                        *power = add_real_product(V::load(cpu, power), *amplitude, *amplitude).line();
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn add_sized<V: Lanes>(
    cpu: V::Cpu,
    sums: &mut Sums,
    plan: &Plan,
    link: (&Estimates, usize),
    observations: &[Complex],
    size: usize,
) {
    let (count, entries) = (plan.amplitudes.len(), plan.unknown.len());
    let [columns, _, combiners] = sums.block.combine::<V>(cpu, plan, link, observations, size);
    match V::TILE_LINES {
        1 => add_powers::<V, 1>(cpu, &mut sums.powers, plan, [combiners, columns], size),
        _ => add_powers::<V, 2>(cpu, &mut sums.powers, plan, [combiners, columns], size),
    }
    for (at, (combiner, target)) in combiners.chunks_exact(size).zip(&plan.targets).enumerate() {
        for sharer in target.sharers.clone() {
            let sum = &mut sums.amplitudes[at * count + sharer];
            *sum = (V::load(cpu, sum) + real_inner(cpu, combiner, &columns[sharer * size..][..size])).line();
        }
        add_real_outer(cpu, &mut sums.outer[at * entries..][..entries], V::splat(cpu, 1.0), combiner);
    }
}

kernel! {
    /// Adds a block of an access point's observations. The commonest sizes get code of their own.
    pub fn add_block<V>(cpu, sums: &mut Sums, plan: &Plan, link: (&Estimates, usize), observations: &[Complex]) {
        match sums.block.size {
            2 => add_sized::<V>(cpu, sums, plan, link, observations, 2),
            4 => add_sized::<V>(cpu, sums, plan, link, observations, 4),
            size => add_sized::<V>(cpu, sums, plan, link, observations, size),
        }
    }
}
