//! Starts workers on other machines for the length of a run.
//!
//! A launcher is given workers to start, never tasks, so a worker that ends costs no more than any other that leaves.
//! Hand one to [`Coordinator::launch`](crate::Coordinator::launch).

mod child;
mod contact;
mod launcher;
pub mod slurm;
pub mod ssh;

pub(crate) use contact::Attendance;
pub use contact::{Contact, Notice};
pub use launcher::{Error, Launcher};
