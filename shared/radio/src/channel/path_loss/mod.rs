//! Path-loss models. Each is a file with a function `gain_db`, and a line in `scenario/choices.rs`.

use std::f64::consts::{LN_10, LOG10_E};

use super::layout::Layout;
use crate::math::kernels::elementary::{exp, ln};
use crate::math::matrix::{Matrix, numbers, numbers_mut};
use crate::math::simd::{Elementwise, Twice, kernel};
use crate::scenario::PathLoss;
use crate::scenario::choices::path_losses;

macro_rules! choose {
    ($($variant:ident = $name:literal in $module:ident;)*) => {
        $(mod $module;)*

        #[inline(always)]
        fn gain_db<V: Elementwise>(model: PathLoss, distance_m2: V, shadowing_db: V) -> V {
            match model {
                $(PathLoss::$variant => $module::gain_db(distance_m2, shadowing_db),)*
            }
        }
    };
}

path_losses!(choose);

/// log10 of a distance, from its square.
#[inline(always)]
fn log10_distance<V: Elementwise>(square: V) -> V {
    ln(square) * square.all(LOG10_E / 2.0)
}

kernel! {
    /// Turns unit shadowing, a row for each user, into linear gains.
    pub fn apply<V>(cpu, model: PathLoss, layout: &Layout, shadowing_db: f64, gains: &mut Matrix) {
        let (aps, width) = (gains.columns(), gains.width());
        let (x, y) = (numbers(layout.users.x.lines()), numbers(layout.users.y.lines()));
        // Two users go in step. After an odd one, the second is padding.
        for user in (0..gains.rows()).step_by(2) {
            let (first, second) = gains.block_mut(user..user + 2).split_at_mut(width);
            for (at, (first, second)) in first.iter_mut().zip(&mut *second).enumerate() {
                let distance_m2 = Twice(
                    layout.squared_distances::<V>(cpu, (x[user], y[user]), &layout.aps, at),
                    layout.squared_distances::<V>(cpu, (x[user + 1], y[user + 1]), &layout.aps, at),
                );
                let unit = Twice(V::load(cpu, first), V::load(cpu, second));
                let decibels = gain_db(model, distance_m2, unit * unit.all(shadowing_db));
                (*first, *second) = (decibels.0.line(), decibels.1.line());
            }
            // Two short loops overlap their iterations better than one long one.
            for (first, second) in first.iter_mut().zip(&mut *second) {
                let decibels = Twice(V::load(cpu, first), V::load(cpu, second));
                let gain = exp(decibels * decibels.all(LN_10 / 10.0));
                (*first, *second) = (gain.0.line(), gain.1.line());
            }
            numbers_mut(first)[aps..].fill(0.0);
            numbers_mut(second)[aps..].fill(0.0);
        }
    }
}
