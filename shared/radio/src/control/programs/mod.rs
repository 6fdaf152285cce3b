//! The smooth problems that the interior-point method solves.

pub mod efficiency;
pub mod geometric;
#[cfg(test)]
mod tests;

use crate::math::matrix::{Matrix, Vector};

/// out = the transpose of `rows`, times `weights`.
fn combine_rows(cpu: crate::math::simd::Cpu, out: &mut Vector, weights: &[f64], rows: &Matrix) {
    out.reset(rows.columns());
    crate::math::kernels::rows::combine(cpu, out.lines_mut(), weights, rows.block(0..weights.len()));
}
