//! The buffers that power control keeps from drop to drop.

use crate::math::Stop;
use crate::math::interior::Interior;
use crate::math::matrix::{Matrix, Vector};
use crate::math::simd::Cpu;

/// Nothing in it outlives one solve but its memory.
pub struct Workspace {
    pub cpu: Cpu,
    pub interior: Interior,
    pub guess: GuessBuffers,
    pub efficiency: EfficiencyBuffers,
    pub geometric: GeometricBuffers,
    /// The SINRs of the latest powers that were rated.
    pub sinrs: Vector,
    /// What the latest climb from given powers found each floor to cost, in ln EE for a unit of ln SINR.
    pub floor_multipliers: Vec<f64>,
}

impl Workspace {
    pub fn new(cpu: Cpu) -> Self {
        let (guess, efficiency, geometric, sinrs, floor_multipliers) = Default::default();
        Self { cpu, interior: Interior::new(cpu), guess, efficiency, geometric, sinrs, floor_multipliers }
    }

    pub fn stop(&self) -> &Stop {
        &self.interior.stop
    }
}

/// Those of the start for Newton's method.
#[derive(Default)]
pub struct GuessBuffers {
    pub sinrs: Vector,
    pub rates: Vector,
    pub benefits: Vector,
    pub harms: Vector,
    /// The latest change of ln p.
    pub steps: Vector,
}

/// Those of the problem of the greatest energy efficiency.
#[derive(Default)]
pub struct EfficiencyBuffers {
    /// 1 / target, or 1 for a user without a floor.
    pub per_target: Vector,
    pub watts: Vector,
    pub sinrs: Vector,
    pub logarithms: Vector,
    pub rates: Vector,
    /// How the sum rate R follows each SINR: ∂ ln R / ∂ ln SINR_k.
    pub sensitivities: Vector,
    /// The gradients of the sum rate and the consumption: ∇ ln R and ∇ ln P.
    pub rows: Matrix,
    pub shares: Matrix,
    pub weights: Vec<f64>,
    pub diagonal: Vector,
}

/// Those of the paper's geometric program.
#[derive(Default)]
pub struct GeometricBuffers {
    pub factors: Vector,
    pub sums: Vector,
    pub logarithms: Vector,
    /// The shares at d, with the budget's in a last row.
    pub moved: Matrix,
    pub weights: Vec<f64>,
    pub diagonal: Vector,
}
