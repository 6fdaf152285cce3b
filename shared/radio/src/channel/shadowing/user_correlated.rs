//! The model of Demir, Björnson and Sanguinetti (2021): independent between access points, and correlated
//! 2^(−distance/9 m) between the users of one access point.

use super::field::Field;
use super::{Cpu, Layout, Matrix, Stream};

const DECORRELATION_M: f64 = 9.0;

pub fn draw(cpu: Cpu, layout: &Layout, stream: &mut Stream, out: &mut Matrix) {
    let (users, field) = (out.rows(), Field::new(cpu, layout, &layout.users, DECORRELATION_M));
    stream.fill_gaussian(cpu, out.block_mut(0..users));
    for ap in 0..out.columns() {
        let white: Vec<f64> = (0..users).map(|user| out[user][ap]).collect();
        field.correlate(&white).into_iter().enumerate().for_each(|(user, value)| out[user][ap] = value);
    }
}
