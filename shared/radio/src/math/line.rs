//! The unit in which numbers are stored and computed.

use bytemuck::{Pod, Zeroable};

/// The numbers that every kernel handles at a time, whatever the width of the CPU's vectors.
pub const LANES: usize = 8;

/// Eight numbers on a cache line of their own.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Line(pub [f64; LANES]);

/// The real and imaginary parts of eight complex numbers.
pub type Complex = [Line; 2];
