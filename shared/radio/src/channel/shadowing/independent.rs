//! A Gaussian of its own for each link.

use super::{Cpu, Layout, Matrix, Stream};

pub fn draw(cpu: Cpu, _layout: &Layout, stream: &mut Stream, out: &mut Matrix) {
    let users = out.rows();
    stream.fill_gaussian(cpu, out.block_mut(0..users));
}
