//! The smooth problems that the interior-point method solves.

pub mod efficiency;
pub mod geometric;
#[cfg(test)]
mod tests;

use crate::matrix::{Matrix, Vector};

/// Buffers that the programs keep from drop to drop.
#[derive(Default)]
pub struct Scratch {
    efficiency: efficiency::State,
    geometric: geometric::State,
}

/// out = the transpose of `rows`, times `weights`.
fn combine_rows(cpu: crate::simd::Cpu, out: &mut Vector, weights: &[f64], rows: &Matrix) {
    out.reset(rows.columns());
    crate::kernels::rows::combine(cpu, out.lines_mut(), weights, rows.block(0..weights.len()));
}
