//! The ways in which a computation ends without an answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Why a solver gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StopReason {
    /// It ran out of iterations.
    #[error("the solver reached its limit of iterations")]
    IterationLimit,
    /// No step made progress.
    #[error("the solver found no step that made progress")]
    Stalled,
    /// A number overflowed or lost all its digits.
    #[error("the arithmetic broke down")]
    Numerical,
    /// The scheme is not defined for the scenario.
    #[error("the scheme is not defined for this scenario")]
    Undefined,
}

/// The caller's request to end long computations early. Their results are then of no use.
#[derive(Clone, Default)]
pub struct Stop(Option<Arc<AtomicBool>>);

impl Stop {
    pub fn new(flag: Arc<AtomicBool>) -> Self {
        Self(Some(flag))
    }

    pub fn is_asked(&self) -> bool {
        self.0.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Takes away the iterations that a solver has left.
    pub fn check(&self) -> Result<(), StopReason> {
        if self.is_asked() { Err(StopReason::IterationLimit) } else { Ok(()) }
    }
}
