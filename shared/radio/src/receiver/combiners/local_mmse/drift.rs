//! What the change of an access point's combiners adds to the derivatives.
//!
//! A watt of a known user j changes v = A⁻¹ ĥ_k by −A⁻¹ (ĥ_j ĥ_jᴴ + C_j) v. So with r the stream's [`Pull`] and
//! z = A⁻¹ r, it adds −2 Re E[vᴴ (ĥ_j ĥ_jᴴ + C_j) z] to ln f.
//!
//! Most of z is a multiple of v, whose part follows from the stream's moments. The rest, y, takes a pass over the
//! samples. It comes from the users that the combiner does not know, and from those on the pilot with another column.

use super::Local;
use super::sums::{Block, Plan};
use crate::channel::estimates::Estimates;
use crate::math::kernels::batch::{
    add_product, add_real_product, apply, inner, load, real_inner, solve_lower, solve_upper, store, times,
};
use crate::math::kernels::rows::{combine, dots};
use crate::math::line::{Complex, Line};
use crate::math::matrix::{Matrix, Vector};
use crate::math::simd::kernel;
use crate::receiver::combiners::{Air, Pull, Streams};

/// The users that the combiners leave out: their power in each column, and the covariance of their errors.
struct Ignored {
    powers: Vec<f64>,
    errors: Vec<f64>,
}

/// One stream's y = A⁻¹ (Σ amounts_i c_i − load · X v), where X is the covariance of the ignored users.
struct Rest {
    target: usize,
    amounts: Vec<(usize, f64)>,
    load: f64,
    /// The sums of Re(vᴴ c cᴴ y) for each column c, and of Re(v* yᵀ), or its trace with uncorrelated fading.
    crossed: Vec<Line>,
    outer: Vec<Line>,
}

/// For the stream in hand: y, and cᴴ v for each column.
struct Scratch {
    rest: Vec<Complex>,
    leaks: Vec<Complex>,
}

kernel! {
    fn add_block<V>(
        cpu,
        rests: &mut [Rest],
        work: (&mut Block, &mut Scratch),
        plan: (&Plan, &Ignored),
        link: (&Estimates, usize),
        observations: &[Complex],
    ) {
        let ((block, Scratch { rest: y, leaks }), (plan, ignored)) = (work, plan);
        let size = block.size;
        let [columns, lower, combiners] = block.combine::<V>(cpu, plan, link, observations, size);
        for rest in rests {
            let v = &combiners[rest.target * size..][..size];
            apply::<V>(cpu, y, &ignored.errors, v);
            for ((column, leak), power) in columns.chunks_exact(size).zip(leaks.iter_mut()).zip(&ignored.powers) {
                *leak = store(inner::<V>(cpu, column, v));
                if *power > 0.0 {
                    let amount = times(load(cpu, leak), V::splat(cpu, *power));
                    for (y, entry) in y.iter_mut().zip(column) {
                        *y = store(add_product(load(cpu, y), amount, load(cpu, entry)));
                    }
                }
            }
            for (at, y) in y.iter_mut().enumerate() {
                let mut sum = times(load(cpu, y), V::splat(cpu, -rest.load));
                for (column, amount) in &rest.amounts {
                    let (amount, entry) = (V::splat(cpu, *amount), load::<V>(cpu, &columns[column * size + at]));
                    sum = [amount.mul_add(entry[0], sum[0]), amount.mul_add(entry[1], sum[1])];
                }
                *y = store(sum);
            }
            solve_lower::<V>(cpu, lower, size, y, 0);
            solve_upper::<V>(cpu, lower, size, y);

            for ((column, leak), sum) in columns.chunks_exact(size).zip(leaks.iter()).zip(&mut rest.crossed) {
                *sum = add_real_product(V::load(cpu, sum), load(cpu, leak), inner(cpu, column, y)).line();
            }
            if let [sum] = &mut rest.outer[..] {
                *sum = (V::load(cpu, sum) + real_inner(cpu, v, y)).line();
                continue;
            }
            for (row, v) in rest.outer.chunks_exact_mut(size).zip(v) {
                for (sum, y) in row.iter_mut().zip(y.iter()) {
                    *sum = add_real_product(V::load(cpu, sum), load(cpu, v), load(cpu, y)).line();
                }
            }
        }
    }
}

impl Local {
    /// Adds the part of one access point, which is [planned](Self::plan), to each of its users' rows.
    pub(super) fn add_drift(
        &mut self,
        air: &mut Air,
        (ap, served): (usize, &[(usize, usize)]),
        (all, pulls): (&[Streams], &[Pull]),
        drift: &mut Matrix,
    ) {
        let ignored = self.ignored(air, ap);
        let (multiples, mut rests): (Vec<f64>, Vec<Rest>) =
            served.iter().map(|(user, stream)| self.split(*user, &all[*user], &pulls[*user], *stream)).unzip();
        let has_rest =
            ignored.powers.iter().any(|power| *power > 0.0) || rests.iter().any(|rest| !rest.amounts.is_empty());
        if has_rest {
            self.sum_rests(air, ap, &ignored, &mut rests);
        }

        let mut row = Vector::default();
        for (((user, stream), multiple), rest) in served.iter().zip(multiples).zip(&rests) {
            let streams = &all[*user];
            // Behind the quantizer, the spread and the squared mean add up to (1 + ε) E|vᴴ h_j|².
            let multiple = multiple / (1.0 + air.deployment.link(ap, *user).distortion_ratio());
            row.set(streams.spread[*stream].iter().map(|spread| multiple * spread));
            for (place, sharer) in streams.sharers.iter().enumerate() {
                row[*sharer] += multiple * streams.means[place][*stream] * streams.means[place][*stream];
            }
            if has_rest {
                let per_sample = self.columns[*user].1 * self.columns[*user].1 / air.samples.count() as f64;
                let [crossed, outer] = [&rest.crossed, &rest.outer]
                    .map(|sums| sums.iter().map(|sum| per_sample * sum.total()).collect::<Vec<f64>>());
                for (entry, (column, multiple)) in row.iter_mut().zip(&self.columns) {
                    *entry += multiple * multiple * crossed[*column];
                }
                combine(air.cpu, row.lines_mut(), &outer, air.estimates.errors(ap));
            }
            for (j, (drift, entry)) in drift[*user].iter_mut().zip(row.iter()).enumerate() {
                if self.scope.covers(air.deployment, ap, j) {
                    *drift -= 2.0 * entry;
                }
            }
        }
    }

    fn ignored(&self, air: &Air, ap: usize) -> Ignored {
        let mut watts = Vector::default();
        watts.set(air.powers_w.iter().zip(self.known_w.iter()).map(|(all, known)| all - known));
        let (mut powers, mut errors) = (vec![0.0; self.plan.amplitudes.len()], vec![0.0; self.plan.unknown.len()]);
        for ((column, multiple), watts) in self.columns.iter().zip(watts.iter()) {
            powers[*column] += watts * multiple * multiple;
        }
        dots(air.cpu, &mut errors, air.estimates.errors(ap), watts.lines());
        Ignored { powers, errors }
    }

    /// Splits a stream's z into the multiple of v and the rest.
    fn split(&self, user: usize, streams: &Streams, pull: &Pull, stream: usize) -> (f64, Rest) {
        let ((own_column, own_multiple), load) = (self.columns[user], pull.loads[stream]);
        let (mut along, mut amounts) = (-load, Vec::new());
        for (place, sharer) in streams.sharers.iter().enumerate() {
            let (column, multiple) = self.columns[*sharer];
            let amount = pull.amounts[place][stream] * multiple / own_multiple;
            if column == own_column { along += amount } else { amounts.push((column, amount)) }
        }
        (along, Rest { target: self.plan.target_of(own_column), amounts, load, crossed: Vec::new(), outer: Vec::new() })
    }

    fn sum_rests(&mut self, air: &mut Air, ap: usize, ignored: &Ignored, rests: &mut [Rest]) {
        let (size, columns) = (air.samples.dimension(), self.plan.amplitudes.len());
        for rest in rests.iter_mut() {
            rest.crossed.resize(columns, Line::default());
            rest.outer.resize(self.plan.unknown.len(), Line::default());
        }
        let mut scratch = Scratch { rest: vec![Complex::default(); size], leaks: vec![Complex::default(); columns] };
        self.sums.block.reset(&self.plan, size);
        for block in (0..air.samples.blocks()).take_while(|_| !air.stop.is_asked()) {
            let (work, observations) = ((&mut self.sums.block, &mut scratch), air.samples.block(air.cpu, ap, block));
            add_block(air.cpu, rests, work, (&self.plan, ignored), (air.estimates, ap), observations);
        }
    }
}
