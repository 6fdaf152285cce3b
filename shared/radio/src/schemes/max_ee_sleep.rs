//! Chooses the access points that stay awake, and the powers. It starts from `max-ee` and is never below it.

use super::design::Freedom;
pub use super::max_ee::solve;
use super::{Traits, max_ee};
use crate::scenario::Combining;

pub const TRAITS: Traits = Traits {
    design: Some(Freedom::Sleep),
    receivers: &[Combining::Mr, Combining::LocalMmse],
    newton_steps: 90.0,
    ..max_ee::TRAITS
};
