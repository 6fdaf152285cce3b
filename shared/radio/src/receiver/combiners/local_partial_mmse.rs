//! Local MMSE whose sum runs over the users that the access point serves, so that it needs no other estimates.

use super::local_mmse::Local;
use super::{Combiner, Scope};

pub fn new() -> impl Combiner {
    Local::new(Scope::Served)
}
