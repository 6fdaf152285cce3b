//! Central MMSE whose sums run over the users that share a serving access point with the one in hand.

use super::central_mmse::Central;
use super::{Combiner, Scope};

pub fn new() -> impl Combiner {
    Central::new(Scope::Served)
}
