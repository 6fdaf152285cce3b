//! Vector kernels, matrices and the interior-point method. Nothing here knows of radio.

pub mod interior;
pub mod kernels;
pub mod line;
pub mod matrix;
pub mod named;
pub mod simd;
mod stop;

pub use stop::{Stop, StopReason};
