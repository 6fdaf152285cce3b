//! Path-loss models. Each is a file with a function `gain_db`, and a line in `scenario/choices.rs`.

use std::f64::consts::{LN_10, LOG10_E};

use super::layout::Layout;
use crate::math::kernels::elementary::{exp, ln};
use crate::math::matrix::{Matrix, numbers_mut};
use crate::math::simd::{Lanes, kernel};
use crate::scenario::PathLoss;
use crate::scenario::choices::path_losses;

macro_rules! choose {
    ($($variant:ident = $name:literal in $module:ident;)*) => {
        $(mod $module;)*

        #[inline(always)]
        fn gain_db<V: Lanes>(model: PathLoss, distance_m2: V, shadowing_db: V) -> V {
            match model {
                $(PathLoss::$variant => $module::gain_db(distance_m2, shadowing_db),)*
            }
        }
    };
}

path_losses!(choose);

/// log10 of a distance, from its square.
#[inline(always)]
fn log10_distance<V: Lanes>(square: V) -> V {
    ln(square) * square.all(LOG10_E / 2.0)
}

kernel! {
    /// Turns unit shadowing, a row for each user, into linear gains.
    pub fn apply<V>(cpu, model: PathLoss, layout: &Layout, shadowing_db: f64, gains: &mut Matrix) {
        let aps = gains.columns();
        for (user, (x, y)) in layout.users.x.iter().zip(layout.users.y.iter()).enumerate() {
            let row = gains.lines_mut(user);
            // Two short loops overlap their iterations better than one long one.
            for (at, line) in row.iter_mut().enumerate() {
                let distance_m2 = layout.squared_distances::<V>(cpu, (*x, *y), &layout.aps, at);
                *line = gain_db(model, distance_m2, V::load(cpu, line) * V::splat(cpu, shadowing_db)).line();
            }
            for line in row.iter_mut() {
                *line = exp(V::load(cpu, line) * V::splat(cpu, LN_10 / 10.0)).line();
            }
            numbers_mut(row)[aps..].fill(0.0);
        }
    }
}
