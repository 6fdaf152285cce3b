//! Measured or ray-traced gains.

mod content;

pub use content::{GainsId, decode_gains, encode_gains};
