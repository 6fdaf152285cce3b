//! The two-component model of Ngo et al. (2017): (a_m + b_k)/√2, where the unit Gaussians a of the access points and b
//! of the users are each correlated 2^(−distance/100 m) within their own kind.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use nalgebra::DMatrix;

use super::{Cpu, Layout, Matrix, Stream};
use crate::kernels::elementary::exp;
use crate::kernels::factor::factor_symmetric;
use crate::matrix::{Vector, numbers_mut};
use crate::propagation::layout::Places;
use crate::simd::kernel;

const DECORRELATION_M: f64 = 100.0;

pub fn draw(cpu: Cpu, layout: &Layout, stream: &mut Stream, out: &mut Matrix) {
    let of_aps = field(cpu, layout, &layout.aps, stream);
    for (user, of_user) in field(cpu, layout, &layout.users, stream).into_iter().enumerate() {
        let row = numbers_mut(out.lines_mut(user));
        row.fill(0.0);
        row.iter_mut().zip(&of_aps).for_each(|(link, of_ap)| *link = (of_ap + of_user) * FRAC_1_SQRT_2);
    }
}

kernel! {
    fn correlations<V>(cpu, layout: &Layout, places: &Places, out: &mut Matrix) {
        let count = places.x.len();
        out.reset(count, count);
        for row in 0..count {
            for (at, line) in out.lines_mut(row).iter_mut().enumerate() {
                let distance_m = layout.squared_distances::<V>(cpu, (places.x[row], places.y[row]), places, at).sqrt();
                *line = exp(distance_m * V::splat(cpu, -LN_2 / DECORRELATION_M)).line();
            }
        }
    }
}

/// A correlated unit Gaussian for each place.
fn field(cpu: Cpu, layout: &Layout, places: &Places, stream: &mut Stream) -> Vec<f64> {
    let count = places.x.len();
    let (mut matrix, mut white, mut inverse_pivots) = (Matrix::default(), Vector::default(), vec![0.0; count]);
    white.reset(count);
    stream.fill_gaussian(cpu, white.lines_mut());
    correlations(cpu, layout, places, &mut matrix);
    if !factor_symmetric(cpu, &mut matrix, &mut inverse_pivots) {
        correlations(cpu, layout, places, &mut matrix);
        return clipped_field(&matrix, &white);
    }
    // Uᵀ √D white.
    let mut field = vec![0.0; count];
    for i in 0..count {
        let part = white[i] / inverse_pivots[i].sqrt();
        field[i] += part;
        field[i + 1..].iter_mut().zip(&matrix[i][i + 1..]).for_each(|(value, entry)| *value -= part * entry);
    }
    field
}

/// On a small wrapped square the correlations can be indefinite. This clips their negative eigenvalues, and rescales
/// to a unit variance. It applies the symmetric root V √Λ Vᵀ, which no choice of signs or order in V can change.
fn clipped_field(correlations: &Matrix, white: &[f64]) -> Vec<f64> {
    let count = white.len();
    let eigen = DMatrix::from_fn(count, count, |i, j| correlations[i][j]).symmetric_eigen();
    let (mut field, mut variances) = (vec![0.0; count], vec![0.0; count]);
    for (mode, value) in eigen.eigenvectors.column_iter().zip(&eigen.eigenvalues).filter(|(_, value)| **value > 0.0) {
        let amount = value.sqrt() * mode.iter().zip(white).map(|(entry, white)| entry * white).sum::<f64>();
        for (place, entry) in mode.iter().enumerate() {
            field[place] += amount * entry;
            variances[place] += value * entry * entry;
        }
    }
    field.iter().zip(variances).map(|(value, variance)| value / variance.sqrt()).collect()
}
