//! General vector kernels. Those that know the radio model stand beside it.

pub mod batch;
pub mod chacha;
pub mod elementary;
pub mod factor;
pub mod products;
pub mod rows;
#[cfg(test)]
mod tests;
