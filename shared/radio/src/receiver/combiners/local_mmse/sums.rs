//! One access point's sums over the samples, eight at a time.

use std::ops::Range;

use crate::channel::estimates::Estimates;
use crate::math::kernels::batch::{
    add_gram, add_real_outer, add_real_product, adjoint, apply, factor, inner, real_inner, set_real, solve_lower,
    solve_upper,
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

#[derive(Default)]
pub struct Sums {
    /// For each target's combiner v and each column c: |vᴴ c|², and Re(vᴴ c) if it is a sharer.
    pub powers: Vec<Line>,
    pub amplitudes: Vec<Line>,
    /// For each target: Re(v vᴴ), or its trace with uncorrelated fading.
    pub outer: Vec<Line>,
    size: usize,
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
}

#[inline(always)]
fn add_sized<V: Lanes>(
    cpu: V::Cpu,
    sums: &mut Sums,
    plan: &Plan,
    (estimates, ap): (&Estimates, usize),
    observations: &[Complex],
    size: usize,
) {
    let (count, entries) = (plan.amplitudes.len(), plan.unknown.len());
    let mut columns = observations;
    if entries > 1 {
        for (estimate, user) in sums.estimates.chunks_exact_mut(size).zip(&estimates.by_pilot) {
            apply::<V>(cpu, estimate, estimates.factor(ap, *user), &observations[estimates.group_of[*user] * size..]);
        }
        columns = &sums.estimates;
    }
    let matrix = &mut sums.matrix[..size * size];
    set_real(matrix, size, &plan.unknown);
    adjoint::<V>(cpu, &mut sums.adjoint, columns, size, &plan.amplitudes);
    add_gram::<V>(cpu, matrix, &sums.adjoint, size, count);
    factor::<V>(cpu, matrix, size, 1.0);

    // The solutions are chains of dependent steps, and overlap best in a loop of their own.
    for (combiner, target) in sums.combiners.chunks_exact_mut(size).zip(&plan.targets) {
        combiner.copy_from_slice(&columns[target.column * size..][..size]);
        solve_lower::<V>(cpu, matrix, combiner, 0);
        solve_upper::<V>(cpu, matrix, combiner);
    }
    for (at, (combiner, target)) in sums.combiners.chunks_exact(size).zip(&plan.targets).enumerate() {
        for (power, column) in sums.powers[at * count..][..count].iter_mut().zip(columns.chunks_exact(size)) {
            let amplitude = inner::<V>(cpu, combiner, column);
            *power = add_real_product(V::load(cpu, power), amplitude, amplitude).line();
        }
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
        match sums.size {
            2 => add_sized::<V>(cpu, sums, plan, link, observations, 2),
            4 => add_sized::<V>(cpu, sums, plan, link, observations, 4),
            size => add_sized::<V>(cpu, sums, plan, link, observations, size),
        }
    }
}
