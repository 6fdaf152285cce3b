//! Chooses the bits of each link, and the powers. An access point without bits sleeps. It starts from `max-ee` and is
//! never below it.

use super::design::Freedom;
pub use super::max_ee::solve;
use super::{Traits, max_ee_sleep};

pub const TRAITS: Traits = Traits { design: Some(Freedom::Bits), ..max_ee_sleep::TRAITS };
