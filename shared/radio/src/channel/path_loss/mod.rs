//! Path-loss models. Each is a file with the functions `counted_m2` and `gain_db`, and a line in `scenario/choices.rs`.

use std::f64::consts::{LN_10, LOG10_E};

use super::layout::Layout;
use crate::math::kernels::elementary::{exp_from_parts, exp_parts, ln_from_ratio, ln_ratio};
use crate::math::matrix::{Line, Matrix, numbers_mut};
use crate::math::simd::{Elementwise, kernel};
use crate::scenario::PathLoss;
use crate::scenario::choices::path_losses;

const LINES_AT_ONCE: usize = 16;

macro_rules! choose {
    ($($variant:ident = $name:literal in $module:ident;)*) => {
        $(mod $module;)*

        /// The square of the distance that the model counts, from that on the ground.
        #[inline(always)]
        fn counted_m2<V: Elementwise>(model: PathLoss, ground_m2: V) -> V {
            match model {
                $(PathLoss::$variant => $module::counted_m2(ground_m2),)*
            }
        }

        /// From the square of that distance, and its log10 in metres.
        #[inline(always)]
        fn gain_db<V: Elementwise>(model: PathLoss, counted_m2: V, log10_m: V, shadowing_db: V) -> V {
            match model {
                $(PathLoss::$variant => $module::gain_db(counted_m2, log10_m, shadowing_db),)*
            }
        }
    };
}

path_losses!(choose);

kernel! {
    /// Turns unit shadowing, a row for each user, into linear gains.
    pub fn apply<V>(cpu, model: PathLoss, layout: &Layout, shadowing_db: f64, gains: &mut Matrix) {
        let (aps, mut stages) = (gains.columns(), [[Line::default(); 2]; LINES_AT_ONCE]);
        for user in 0..gains.rows() {
            let place = (layout.users.x[user], layout.users.y[user]);
            for (chunk, gains) in gains.lines_mut(user).chunks_mut(LINES_AT_ONCE).enumerate() {
                let stages = &mut stages[..gains.len()];
                for (at, stage) in stages.iter_mut().enumerate() {
                    let ground_m2 = layout.squared_distances::<V>(cpu, place, &layout.aps, chunk * LINES_AT_ONCE + at);
                    let square = counted_m2(model, ground_m2);
                    *stage = [square.line(), ln_ratio(square).line()];
                }
                for [square, ratio] in &mut *stages {
                    *ratio = ln_from_ratio(V::load(cpu, square), V::load(cpu, ratio)).line();
                }
                for (stage, unit) in stages.iter_mut().zip(&*gains) {
                    let (square, log10_m) = (V::load(cpu, &stage[0]), V::load(cpu, &stage[1]) * V::splat(cpu, LOG10_E / 2.0));
                    stage[0] = gain_db(model, square, log10_m, V::load(cpu, unit) * square.all(shadowing_db)).line();
                }
                for stage in &mut *stages {
                    let [rest, twos] = exp_parts(V::load(cpu, &stage[0]) * V::splat(cpu, LN_10 / 10.0));
                    *stage = [rest.line(), twos.line()];
                }
                for (gain, [rest, twos]) in gains.iter_mut().zip(stages) {
                    *gain = exp_from_parts([V::load(cpu, rest), V::load(cpu, twos)]).line();
                }
            }
            numbers_mut(gains.lines_mut(user))[aps..].fill(0.0);
        }
    }
}
