//! Vector kernels, matrices and the interior-point method. Nothing here knows of radio.

pub mod bessel;
pub mod interior;
pub mod kernels;
pub mod line;
pub mod matrix;
pub mod named;
pub mod simd;
pub mod small;
mod stop;

pub use stop::{Stop, StopReason};
