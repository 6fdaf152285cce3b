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

impl Line {
    /// The lanes added in the one order that every vector path follows.
    #[inline]
    pub fn total(&self) -> f64 {
        let x = self.0;
        ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]))
    }
}
