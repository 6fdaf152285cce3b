//! Gaussians at a set of places, whose correlation halves with each given distance between them.

use std::f64::consts::LN_2;

use nalgebra::DMatrix;

use crate::channel::layout::{Layout, Places};
use crate::math::kernels::elementary::exp;
use crate::math::kernels::factor::factor_symmetric;
use crate::math::matrix::Matrix;
use crate::math::simd::{Cpu, kernel};

kernel! {
    fn correlations<V>(cpu, layout: &Layout, places: &Places, halving_m: f64, out: &mut Matrix) {
        let count = places.x.len();
        out.reset(count, count);
        for row in 0..count {
            for (at, line) in out.lines_mut(row).iter_mut().enumerate() {
                let distance_m = layout.squared_distances::<V>(cpu, (places.x[row], places.y[row]), places, at).sqrt();
                *line = exp(distance_m * V::splat(cpu, -LN_2 / halving_m)).line();
            }
        }
    }
}

/// A square root of the correlations, which turns independent unit Gaussians into correlated ones.
pub enum Field {
    /// The factors Uᵀ D U, as `factor_symmetric` leaves them.
    Factored { upper: Matrix, inverse_pivots: Vec<f64> },
    /// On a small wrapped square the correlations can be indefinite, and with two places in one they are singular.
    /// Then only their positive eigenvalues are kept, and each place is rescaled to a unit variance.
    Clipped { modes: DMatrix<f64>, values: Vec<f64> },
}

impl Field {
    pub fn new(cpu: Cpu, layout: &Layout, places: &Places, halving_m: f64) -> Self {
        let count = places.x.len();
        let (mut matrix, mut inverse_pivots) = (Matrix::default(), vec![0.0; count]);
        correlations(cpu, layout, places, halving_m, &mut matrix);
        if factor_symmetric(cpu, &mut matrix, &mut inverse_pivots) {
            return Self::Factored { upper: matrix, inverse_pivots };
        }
        correlations(cpu, layout, places, halving_m, &mut matrix);
        let eigen = DMatrix::from_fn(count, count, |i, j| matrix[i][j]).symmetric_eigen();
        Self::Clipped { modes: eigen.eigenvectors, values: eigen.eigenvalues.as_slice().to_vec() }
    }

    /// A correlated unit Gaussian for each place, from an independent one for each.
    pub fn correlate(&self, white: &[f64]) -> Vec<f64> {
        let mut field = vec![0.0; white.len()];
        match self {
            // Uᵀ √D white.
            Self::Factored { upper, inverse_pivots } => {
                for i in 0..white.len() {
                    let part = white[i] / inverse_pivots[i].sqrt();
                    field[i] += part;
                    field[i + 1..].iter_mut().zip(&upper[i][i + 1..]).for_each(|(value, entry)| *value -= part * entry);
                }
            }
            // The symmetric root V √Λ Vᵀ, which no choice of signs or order in V can change.
            Self::Clipped { modes, values } => {
                let mut variances = vec![0.0; white.len()];
                for (mode, value) in modes.column_iter().zip(values).filter(|(_, value)| **value > 0.0) {
                    let amount = value.sqrt() * mode.iter().zip(white).map(|(entry, white)| entry * white).sum::<f64>();
                    for (place, entry) in mode.iter().enumerate() {
                        field[place] += amount * entry;
                        variances[place] += value * entry * entry;
                    }
                }
                field.iter_mut().zip(variances).for_each(|(value, variance)| *value /= variance.sqrt());
            }
        }
        field
    }
}
