//! The crates as other programs use them.

mod released;
