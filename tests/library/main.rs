//! The crates as other programs use them.

mod layout;
mod released;
mod running;
