//! One team's sums over the samples, eight at a time.
//!
//! With W the known columns, a member's whitened combiner is u = (I + W Wᴴ)⁻¹ w_k = W (I + Wᴴ W)⁻¹ e_k. The smaller of
//! the two matrices is factored, once for all members. In the second form x = (I + Wᴴ W)⁻¹ e_k also gives what leaks
//! from the other known users, w_jᴴ u = −x_j, and if all users are known, 1 + SINR = 1/x_k.

use super::team::Team;
use crate::math::kernels::batch::{
    Pair, add_gram, add_product, add_real_outer, add_real_product, adjoint, apply, factor, load, long_inner,
    real_inner, set_real, solve_lower, solve_upper, store, zero,
};
use crate::math::kernels::elementary::ln_1p;
use crate::math::line::{Complex, Line};
use crate::math::simd::{Cpu, Lanes, kernel};
use crate::receiver::Detail;

/// Columns are padded with zeros to a multiple of this, the entries of a combiner that are summed in registers.
const STRIP: usize = 4;

#[derive(Default)]
pub struct Sums {
    /// For each member: ln(1 + SINR), and SINR/(1 + SINR).
    pub rates: Vec<Line>,
    pub elasticities: Vec<Line>,
    /// Weighted by SINR over the output's power, for each member: what leaks from each column, |w_jᴴ u|², and at each
    /// access point Re(u uᴴ).
    pub leaks: Vec<Line>,
    pub outer: Vec<Line>,
    has_slopes: bool,
    /// The entries of an access point's matrices and of its part of a column, and of a whole column.
    entries: usize,
    size: usize,
    depth: usize,
    columns: Vec<Complex>,
    adjoint: Vec<Complex>,
    ones: Vec<f64>,
    matrix: Vec<Complex>,
    /// For each member, x and u.
    mixtures: Vec<Complex>,
    combiners: Vec<Complex>,
    /// For the member in hand: each column's leak, and the unknown errors times a part of u.
    leaking: Vec<Line>,
    part: Vec<Complex>,
}

impl Sums {
    pub fn reset(&mut self, team: &Team, entries: usize, size: usize, detail: Detail) {
        let (members, columns, depth) =
            (team.members.len(), team.users.len(), (team.aps.len() * size).next_multiple_of(STRIP));
        (self.has_slopes, self.entries, self.size, self.depth) = (detail == Detail::Slopes, entries, size, depth);
        let with_slopes = if self.has_slopes { members } else { 0 };
        for (sums, len) in [
            (&mut self.rates, members),
            (&mut self.elasticities, members),
            (&mut self.leaks, with_slopes * columns),
            (&mut self.outer, with_slopes * team.aps.len() * entries),
            (&mut self.leaking, columns),
        ] {
            sums.clear();
            sums.resize(len, Line::default());
        }
        let order = team.known.min(depth);
        for (buffer, len) in [
            (&mut self.columns, columns * depth),
            (&mut self.adjoint, if order < team.known { team.known * depth } else { 0 }),
            (&mut self.matrix, order * order),
            (&mut self.mixtures, members * team.known),
            (&mut self.combiners, members * depth),
            (&mut self.part, size),
        ] {
            buffer.resize(len, Complex::default());
        }
        self.columns
            .chunks_exact_mut(depth)
            .for_each(|column| column[team.aps.len() * size..].fill(Complex::default()));
        self.ones.resize(team.known, 1.0);
    }
}

#[inline(always)]
fn whiten_sized<V: Lanes>(cpu: V::Cpu, sums: &mut Sums, team: &Team, at: usize, observations: &[Complex], size: usize) {
    let maps = team.maps[at * team.users.len() * sums.entries..].chunks_exact(sums.entries);
    for ((column, map), group) in sums.columns.chunks_exact_mut(sums.depth).zip(maps).zip(&team.groups) {
        apply::<V>(cpu, &mut column[at * size..][..size], map, &observations[group * size..]);
    }
}

kernel! {
    /// Writes the part of every column that belongs to the team's access point number `at`.
    pub fn whiten<V>(cpu, sums: &mut Sums, team: &Team, at: usize, observations: &[Complex]) {
        match sums.size {
            4 => whiten_sized::<V>(cpu, sums, team, at, observations, 4),
            size => whiten_sized::<V>(cpu, sums, team, at, observations, size),
        }
    }
}

kernel! {
    /// Factors I + Wᴴ W, or I + W Wᴴ if that is smaller.
    fn factor_smaller<V>(cpu, sums: &mut Sums, known: usize) {
        let (mut rows, mut order, mut depth) = (&sums.columns, known, sums.depth);
        if depth < order {
            adjoint::<V>(cpu, &mut sums.adjoint, &sums.columns, depth, &sums.ones);
            (rows, order, depth) = (&sums.adjoint, depth, order);
        }
        set_real(&mut sums.matrix, order, &[1.0]);
        add_gram::<V>(cpu, &mut sums.matrix, rows, order, depth);
        factor::<V>(cpu, &mut sums.matrix, order, 1.0);
    }
}

/// Sets `x` to L⁻¹ e_k.
#[inline(always)]
fn solve_unit<V: Lanes>(cpu: V::Cpu, lower: &[Complex], x: &mut [Complex], k: usize) {
    x.fill(Complex::default());
    x[k][0] = Line([1.0; _]);
    solve_lower::<V>(cpu, lower, x.len(), x, k);
}

kernel! {
    /// The rates of optimal combiners, straight from the diagonal of the inverse.
    fn add_optimal_rates<V>(cpu, sums: &mut Sums, team: &Team) {
        let (x, one) = (&mut sums.mixtures[..team.known], V::splat(cpu, 1.0));
        for (rate, k) in sums.rates.iter_mut().zip(&team.members) {
            solve_unit::<V>(cpu, &sums.matrix, x, *k);
            let sinr = (one / real_inner(cpu, &x[*k..], &x[*k..]) - one).max(one.all(0.0));
            *rate = (V::load(cpu, rate) + ln_1p(sinr)).line();
        }
    }
}

/// u = W x for all members, `N` entries at a time so that those of W stay in the cache.
#[inline(always)]
fn mix<V: Lanes, const N: usize>(cpu: V::Cpu, sums: &mut Sums, known: usize) {
    for start in (0..sums.depth).step_by(N) {
        for (combiner, x) in sums.combiners.chunks_exact_mut(sums.depth).zip(sums.mixtures.chunks_exact(known)) {
            let mut strip = [zero::<V>(cpu); N];
            for (j, amount) in x.iter().enumerate() {
                let amount = load(cpu, amount);
                for (sum, entry) in strip.iter_mut().zip(&sums.columns[j * sums.depth + start..][..N]) {
                    *sum = add_product(*sum, amount, load(cpu, entry));
                }
            }
            for (out, sum) in combiner[start..start + N].iter_mut().zip(&strip) {
                *out = store(*sum);
            }
        }
    }
}

kernel! {
    fn find_combiners<V>(cpu, sums: &mut Sums, team: &Team) {
        let (known, depth) = (team.known, sums.depth);
        for (member, k) in team.members.iter().enumerate() {
            let solution = if depth < known {
                let combiner = &mut sums.combiners[member * depth..][..depth];
                combiner.copy_from_slice(&sums.columns[k * depth..][..depth]);
                solve_lower::<V>(cpu, &sums.matrix, depth, combiner, 0);
                combiner
            } else {
                let x = &mut sums.mixtures[member * known..][..known];
                solve_unit::<V>(cpu, &sums.matrix, x, *k);
                x
            };
            solve_upper::<V>(cpu, &sums.matrix, solution.len(), solution);
        }
        match (depth < known, V::TILE_LINES > 1) {
            (true, _) => {}
            (false, true) => mix::<V, STRIP>(cpu, sums, known),
            (false, false) => mix::<V, 2>(cpu, sums, known),
        }
    }
}

kernel! {
    /// Measures what each member's combiner lets through.
    fn add_outputs<V>(cpu, sums: &mut Sums, team: &Team) {
        let (size, entries, depth, nothing) = (sums.size, sums.entries, sums.depth, V::splat(cpu, 0.0));
        let mixed = if depth < team.known { 0 } else { team.known };
        for (member, (combiner, k)) in sums.combiners.chunks_exact(depth).zip(&team.members).enumerate() {
            let (mut signal, mut rest) = (nothing, real_inner::<V>(cpu, combiner, combiner));
            for (j, (leak, column)) in sums.leaking.iter_mut().zip(sums.columns.chunks_exact(depth)).enumerate() {
                let amplitude: Pair<V> = match j < mixed && j != *k {
                    true => load(cpu, &sums.mixtures[member * mixed + j]),
                    false => long_inner(cpu, column, combiner),
                };
                let power = add_real_product(nothing, amplitude, amplitude);
                if j == *k { (signal, *leak) = (power, nothing.line()) } else { (rest, *leak) = (rest + power, power.line()) }
            }
            for (unknown, part) in team.unknown.chunks_exact(entries).zip(combiner.chunks_exact(size)) {
                apply::<V>(cpu, &mut sums.part, unknown, part);
                rest = rest + real_inner(cpu, part, &sums.part);
            }
            // Lanes past the last sample have neither signal nor disturbance.
            let rest = rest.max(rest.all(f64::MIN_POSITIVE));
            let (sinr, per_output) = (signal / rest, rest.all(1.0) / (signal + rest));
            sums.rates[member] = (V::load(cpu, &sums.rates[member]) + ln_1p(sinr)).line();
            if !sums.has_slopes {
                continue;
            }
            sums.elasticities[member] = signal.mul_add(per_output, V::load(cpu, &sums.elasticities[member])).line();
            let (weight, aps) = (sinr * per_output, team.aps.len());
            for (sum, leak) in sums.leaks[member * sums.leaking.len()..].iter_mut().zip(&sums.leaking) {
                *sum = weight.mul_add(V::load(cpu, leak), V::load(cpu, sum)).line();
            }
            let outer = sums.outer[member * aps * entries..][..aps * entries].chunks_exact_mut(entries);
            for (outer, part) in outer.zip(combiner.chunks_exact(size)) {
                add_real_outer(cpu, outer, weight, part);
            }
        }
    }
}

/// Adds the block whose columns [`whiten`] has written.
pub fn add_block(cpu: Cpu, sums: &mut Sums, team: &Team) {
    factor_smaller(cpu, sums, team.known);
    if !sums.has_slopes && team.known == team.users.len() && team.known <= sums.depth {
        add_optimal_rates(cpu, sums, team);
    } else {
        find_combiners(cpu, sums, team);
        add_outputs(cpu, sums, team);
    }
}
