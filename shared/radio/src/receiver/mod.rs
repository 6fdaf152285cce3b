//! From the antennas to each user's SINR: the quantizer, and the receivers that power control sees through one trait.

pub mod quantizer;
pub mod symbols;
pub mod uplink;

use crate::math::matrix::{Matrix, Vector};

/// Stands in for the power of a silent user where Woodbury's identity divides by it.
pub const LEAST_POWER_W: f64 = 1e-120;

/// What power control needs to know of a receiver on one drop.
///
/// Powers and results have an entry for each of [`Self::users`], in that order. With f_k for user k's SINR per watt,
/// the derivatives are those of f at the latest [`Self::evaluate`].
pub trait Receiver {
    /// The scenario's numbers of the users that are served. The others have no SE, whatever they send.
    fn users(&self) -> &[usize];

    /// Adapts the filters to these powers, and gives each user's SINR per watt of its own power.
    fn evaluate(&mut self, powers_w: &[f64]) -> &Vector;

    /// The same with the paper's baseline filters, which weigh the serving APs alike. No derivatives follow.
    fn evaluate_equal_filters(&mut self, powers_w: &[f64]) -> &Vector;

    /// The share of user k's interference and noise that user j causes: G_kj = −∂ ln f_k / ∂ ln p_j.
    fn interference_shares(&mut self, shares: &mut Matrix);

    /// The share that the noise causes. With the users' shares it adds up to 1.
    fn noise_shares(&mut self, shares: &mut Vector);

    /// The harm that each user does to all: Gᵀ weights, found more cheaply than G.
    fn weighted_shares(&mut self, weights: &[f64], out: &mut Vector);

    /// At positive powers, the upper triangle of Σ_k weights_k p_i p_j (∂²f_k/∂p_i∂p_j) / f_k.
    fn curvature(&mut self, weights: &[f64], out: &mut Matrix);

    /// User k's gains over the noise, added over all APs.
    fn strength(&self, k: usize) -> f64;

    /// The antennas of each AP.
    fn antennas(&self) -> f64;

    /// Whether each user's power matters to every other.
    fn is_fully_coupled(&self) -> bool;
}
