//! What the commands that start or call a coordinator share.

mod location;

pub use location::{Location, runtime};
