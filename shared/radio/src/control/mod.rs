//! Power control: feasibility, Newton's method and successive programs. It sees a receiver only through the trait.

pub mod balance;
pub mod feasibility;
mod guess;
mod maximize;
mod polish;
pub mod problem;
pub mod programs;
pub mod rounds;
pub mod summit;
pub mod terms;
mod workspace;

pub use workspace::Workspace;
