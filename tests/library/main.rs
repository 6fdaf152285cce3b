//! The crates as other programs use them.

mod layout;
mod networks;
mod released;
mod running;
