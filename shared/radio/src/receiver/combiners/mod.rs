//! The ways to combine the antennas. Each is a module with a function `new`, and a line in `scenario/choices.rs`.

use super::Detail;
use super::deployment::Deployment;
use super::streams::Streams;
use crate::channel::estimates::Estimates;
use crate::channel::samples::Samples;
use crate::math::Stop;
use crate::math::matrix::{Matrix, Vector};
use crate::math::simd::Cpu;
use crate::scenario::Combining;
use crate::scenario::choices::receivers;

/// What a combiner works from.
pub struct Air<'a> {
    pub cpu: Cpu,
    pub estimates: &'a Estimates,
    pub samples: &'a mut Samples,
    pub deployment: &'a Deployment,
    /// What every user of the scenario sends.
    pub powers_w: &'a Vector,
    pub stop: &'a Stop,
}

/// The users whose interference a combiner knows of and suppresses.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    Nobody,
    /// Those that its access points serve.
    Served,
    Everyone,
}

impl Scope {
    pub fn covers(self, deployment: &Deployment, ap: usize, user: usize) -> bool {
        self == Self::Everyone || (self == Self::Served && deployment.link(ap, user).is_used())
    }
}

/// The sizes that a combiner's work depends on. They are likely values, known before any drop is drawn.
pub struct Sizes {
    pub aps: f64,
    pub users: f64,
    /// The pilots in use.
    pub pilots: f64,
    /// The links that are served.
    pub links: f64,
    /// The entries of a sample of one observation.
    pub dimension: f64,
    /// The entries of a link's covariance: 1 with uncorrelated fading.
    pub entries: f64,
}

/// What a combiner needs for eight samples side by side.
#[derive(Default)]
pub struct Effort {
    /// Multiply-adds on whole lines.
    pub multiply_adds: f64,
    /// Lines of memory.
    pub lines: f64,
}

/// How ln f of one user follows its combiners: a change δv of stream l's adds 2 Re E[δvᴴ r] to it, with
///
/// ```text
/// r = Σ_{j on the pilot} amounts_jl ĥ_j − loads_l (Σ_j p_j (ĥ_j ĥ_jᴴ + C_j) + I) v.
/// ```
#[derive(Default)]
pub struct Pull {
    pub amounts: Matrix,
    pub loads: Vec<f64>,
}

pub trait Combiner: Send + Sync {
    /// Writes each user's streams for the combiners that suit these powers. One that works at the access points leaves
    /// them unquantized.
    fn describe(&mut self, air: Air, detail: Detail, streams: &mut [Streams]);

    fn can_drift(&self) -> bool {
        false
    }

    /// What the change of the combiners adds to ∂ ln f_k / ∂p_j, for all users of the scenario. The streams are those
    /// behind the quantizers.
    fn drift(&mut self, _air: Air, _streams: &[Streams], _pulls: &[Pull]) -> Matrix {
        Matrix::default()
    }

    fn scope(&self) -> Scope;

    fn effort(&self, sizes: &Sizes) -> Effort;
}

macro_rules! choose {
    ($($(#[$doc:meta])* $variant:ident = $name:literal in $module:ident, at $place:ident;)*) => {
        $(mod $module;)*

        pub fn new(combining: Combining) -> Box<dyn Combiner> {
            match combining {
                $(Combining::$variant => Box::new($module::new()),)*
            }
        }
    };
}

receivers!(choose);
