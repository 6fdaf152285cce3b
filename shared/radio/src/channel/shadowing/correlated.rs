//! The two-component model of Ngo et al. (2017): (a_m + b_k)/√2, where the unit Gaussians a of the access points and b
//! of the users are each correlated 2^(−distance/100 m) within their own kind.

use std::f64::consts::FRAC_1_SQRT_2;

use super::field::Field;
use super::{Cpu, Layout, Matrix, Stream};
use crate::math::matrix::{Vector, numbers_mut};

const DECORRELATION_M: f64 = 100.0;

pub fn draw(cpu: Cpu, layout: &Layout, stream: &mut Stream, out: &mut Matrix) {
    let [of_aps, of_users] = [&layout.aps, &layout.users].map(|places| {
        let mut white = Vector::default();
        white.reset(places.x.len());
        stream.fill_gaussian(cpu, white.lines_mut());
        Field::new(cpu, layout, places, DECORRELATION_M).correlate(&white)
    });
    for (user, of_user) in of_users.into_iter().enumerate() {
        let row = numbers_mut(out.lines_mut(user));
        row.fill(0.0);
        row.iter_mut().zip(&of_aps).for_each(|(link, of_ap)| *link = (of_ap + of_user) * FRAC_1_SQRT_2);
    }
}
