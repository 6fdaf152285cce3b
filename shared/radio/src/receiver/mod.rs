//! From the antennas to each user's SINR: the quantizer, and the receivers that power control sees through one trait.

mod choice;
pub mod clusters;
pub mod combiners;
pub mod deployment;
pub mod general;
mod pilot_group;
mod quantizer;
mod streams;
pub mod symbols;
pub mod uplink;

pub use self::choice::Receivers;
use self::deployment::Deployment;
use crate::channel::Channel;
use crate::channel::random::DropId;
use crate::math::matrix::{Matrix, Vector};
use crate::scenario::Scenario;

/// Stands in for the power of a silent user where Woodbury's identity divides by it.
pub const LEAST_POWER_W: f64 = 1e-120;

/// Stands in for it where a slope per watt is read off that user's share.
pub const FAINTEST_POWER_W: f64 = 1e-60;

/// One drop with its pilots and links: all that a receiver is set up from.
pub struct Site<'a> {
    pub scenario: &'a Scenario,
    pub channel: &'a Channel,
    pub drop: DropId,
    pub pilots: &'a [usize],
    pub deployment: &'a Deployment,
}

/// What is wanted of a sampled receiver once it has adapted.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// Only the SINRs at those very powers.
    Values,
    /// Also their derivatives, and the SINRs at other powers with the combiners held.
    Slopes,
}

/// What power control needs to know of a receiver on one drop.
///
/// Powers and results have an entry for each of [`Self::users`], in that order. With f_k for user k's SINR per watt,
/// the derivatives are those of f at the latest [`Self::evaluate`].
pub trait Receiver {
    /// The scenario's numbers of the users that are served. The others have no SE, whatever they send.
    fn users(&self) -> &[usize];

    /// Sets what the users that nobody serves send, by their numbers in the scenario. It only interferes.
    fn set_unserved_powers(&mut self, _watts: &dyn Fn(usize) -> f64) {}

    /// Whether its combiners depend on the powers. They then stay as they are until it [adapts](Self::adapt).
    fn is_sampled(&self) -> bool {
        false
    }

    /// Adapts the combiners to these powers, which takes a pass over all samples of the fading.
    fn adapt(&mut self, _powers_w: &[f64], _detail: Detail) {}

    /// Whether it can tell a [drift](Self::drift). Combiners that are fixed, or the best possible, have none.
    fn can_drift(&self) -> bool {
        false
    }

    /// What holding the combiners leaves out of ∂ ln f_k / ∂ ln p_j, at the powers that they were adapted to and
    /// evaluated at.
    fn drift(&mut self) -> Matrix {
        Matrix::default()
    }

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

    /// At positive `powers_w`, what a watt takes from ln f_k, with a column for each of the scenario's `users`.
    fn harms_per_watt(&mut self, powers_w: &[f64], users: usize, out: &mut Matrix) {
        let mut shares = Matrix::default();
        self.interference_shares(&mut shares);
        out.reset(powers_w.len(), users);
        for (j, (user, watts)) in self.users().iter().zip(powers_w).enumerate() {
            (0..powers_w.len()).for_each(|k| out[k][*user] = shares[k][j] / watts);
        }
    }

    /// At positive powers, the upper triangle of Σ_k weights_k p_i p_j (∂²f_k/∂p_i∂p_j) / f_k.
    fn curvature(&mut self, weights: &[f64], out: &mut Matrix);

    /// User k's gains over the noise, added over all APs.
    fn strength(&self, k: usize) -> f64;

    /// The antennas of each AP.
    fn antennas(&self) -> f64;

    /// A bound on the sum of all users' SINRs, at any powers.
    fn most_total_sinr(&self) -> f64 {
        f64::INFINITY
    }

    /// Whether each user's power matters to every other.
    fn is_fully_coupled(&self) -> bool;
}
