//! Local MMSE: each access point combines with v_k = (Σ_j p_j (ĥ_j ĥ_jᴴ + C_j) + I)⁻¹ ĥ_k.
//!
//! The moments are means over the drop's samples. The errors need no samples, since
//! E|vᴴ h_j|² = E|vᴴ ĥ_j|² + tr(C_j E[v vᴴ]).
//!
//! With uncorrelated fading the estimates of the users on a pilot are multiples of its one observation. The work is
//! then done on the observations, with one combiner for each pilot, and the multiples come in at the end.

mod drift;
mod sums;

use self::sums::{Plan, Sums, Target};
use super::{Air, Combiner, Detail, Effort, Pull, Scope, Sizes, Streams};
use crate::channel::estimates::Estimates;
use crate::math::kernels::batch::total_outer;
use crate::math::kernels::rows::{combine, dots};
use crate::math::matrix::{Matrix, Vector};
use crate::math::small;

pub struct Local {
    scope: Scope,
    plan: Plan,
    sums: Sums,
    /// The powers of the users in scope at the access point in hand, and zero for the others.
    known_w: Vector,
    /// Each user's column, and the multiple of it that is the user's estimate.
    columns: Vec<(usize, f64)>,
    /// The means of |vᴴ c|² for each column c, and of Re(v vᴴ), for the combiner in hand.
    powers: Vec<f64>,
    outer: Vec<f64>,
}

pub fn new() -> impl Combiner {
    Local::new(Scope::Everyone)
}

impl Local {
    pub fn new(scope: Scope) -> Self {
        let (plan, sums, known_w, columns, powers, outer) = Default::default();
        Self { scope, plan, sums, known_w, columns, powers, outer }
    }

    /// Says what to sum at one access point, for the users that it serves.
    fn plan(&mut self, air: &Air, ap: usize, served: &[(usize, usize)]) {
        let (estimates, plan) = (air.estimates, &mut self.plan);
        let known_w =
            |(user, watts): (usize, &f64)| if self.scope.covers(air.deployment, ap, user) { *watts } else { 0.0 };
        self.known_w.set(air.powers_w.iter().enumerate().map(known_w));
        plan.unknown.resize(estimates.entries(), 0.0);
        dots(air.cpu, &mut plan.unknown, estimates.errors(ap), self.known_w.lines());
        small::add_to_diagonal(&mut plan.unknown, estimates.size, 1.0);

        let by_pilot = estimates.size == 1;
        self.columns.resize(estimates.users(), (0, 0.0));
        plan.amplitudes.clear();
        plan.amplitudes.resize(if by_pilot { estimates.groups.len() } else { estimates.users() }, 0.0);
        for (place, user) in estimates.by_pilot.iter().copied().enumerate() {
            let (column, multiple) =
                if by_pilot { (estimates.group_of[user], estimates.factor(ap, user)[0]) } else { (place, 1.0) };
            self.columns[user] = (column, multiple);
            plan.amplitudes[column] += self.known_w[user] * multiple * multiple;
        }
        plan.amplitudes.iter_mut().for_each(|power| *power = power.sqrt());

        plan.targets.clear();
        plan.targets.extend(served.iter().map(|(user, _)| {
            let column = self.columns[*user].0;
            let sharers =
                if by_pilot { column..column + 1 } else { estimates.groups[estimates.group_of[*user]].clone() };
            Target { column, sharers }
        }));
        plan.targets.sort_unstable_by_key(|target| target.column);
        plan.targets.dedup_by_key(|target| target.column);
    }

    /// Turns the sums into the moments of one stream.
    fn write_stream(&mut self, air: &Air, ap: usize, user: usize, streams: &mut Streams, stream: usize) {
        let (estimates, (column, multiple)): (&Estimates, _) = (air.estimates, self.columns[user]);
        let target = self.plan.target_of(column);
        let (count, per_sample) = (self.plan.amplitudes.len(), multiple / air.samples.count() as f64);
        let entries = estimates.entries();

        self.outer.resize(entries, 0.0);
        total_outer(&mut self.outer, &self.sums.outer[target * entries..], estimates.size, multiple * per_sample);
        streams.noise[stream] = small::trace(&self.outer, estimates.size);
        self.powers.clear();
        let sums = (0..count).map(|column| self.sums.powers[self.plan.place_of_power(target, column)].total());
        self.powers.extend(sums.map(|sum| multiple * per_sample * sum));
        let spread = &mut streams.spread[stream];
        for (spread, (column, multiple)) in spread.iter_mut().zip(&self.columns) {
            *spread = multiple * multiple * self.powers[*column];
        }
        for (place, sharer) in streams.sharers.iter().enumerate() {
            let (column, multiple) = self.columns[*sharer];
            let mean = multiple * per_sample * self.sums.amplitudes[target * count + column].total();
            streams.means[place][stream] = mean;
            spread[*sharer] -= mean * mean;
        }
        combine(air.cpu, streams.spread.lines_mut(stream), &self.outer, estimates.errors(ap));
        // Variances that are tiny beside their means can round to under zero.
        streams.spread[stream].iter_mut().for_each(|spread| *spread = spread.max(0.0));
    }
}

/// Each access point that has streams, with their users and their numbers among that user's.
fn served_by_each(aps: usize, all: &[Streams]) -> impl Iterator<Item = (usize, Vec<(usize, usize)>)> + use<> {
    let mut served = vec![Vec::new(); aps];
    for (user, streams) in all.iter().enumerate() {
        streams.aps.iter().enumerate().for_each(|(stream, ap)| served[*ap].push((user, stream)));
    }
    served.into_iter().enumerate().filter(|(_, served)| !served.is_empty())
}

impl Combiner for Local {
    fn describe(&mut self, air: Air, _: Detail, all: &mut [Streams]) {
        Streams::reset_all(all, air.estimates, air.deployment);
        for (ap, served) in served_by_each(air.estimates.aps(), all) {
            self.plan(&air, ap, &served);
            self.sums.reset(&self.plan, air.samples.dimension());
            for block in (0..air.samples.blocks()).take_while(|_| !air.stop.is_asked()) {
                let observations = air.samples.block(air.cpu, ap, block);
                sums::add_block(air.cpu, &mut self.sums, &self.plan, (air.estimates, ap), observations);
            }
            served.iter().for_each(|(user, stream)| self.write_stream(&air, ap, *user, &mut all[*user], *stream));
        }
    }

    fn can_drift(&self) -> bool {
        true
    }

    fn drift(&mut self, mut air: Air, all: &[Streams], pulls: &[Pull]) -> Matrix {
        let mut drift = Matrix::default();
        drift.reset(all.len(), all.len());
        for (ap, served) in served_by_each(air.estimates.aps(), all) {
            self.plan(&air, ap, &served);
            self.add_drift(&mut air, (ap, &served), (all, pulls), &mut drift);
        }
        drift
    }

    fn scope(&self) -> Scope {
        self.scope
    }

    fn effort(&self, sizes: &Sizes) -> Effort {
        let (size, served) = (sizes.dimension, sizes.links / sizes.aps);
        let (columns, targets) =
            if sizes.entries > 1.0 { (sizes.users, served) } else { (sizes.pilots, served.min(sizes.pilots)) };
        let estimating = if sizes.entries > 1.0 { 2.0 * columns * size * size } else { 0.0 };
        let inverting = 2.0 * size * size * (columns + size / 3.0 + 2.0 * targets);
        let multiply_adds = sizes.aps * (estimating + inverting + targets * columns * (4.0 * size + 2.0));
        Effort { multiply_adds, lines: 2.0 * size * (size + 2.0 * columns) + columns * (2.0 * columns + sizes.entries) }
    }
}
