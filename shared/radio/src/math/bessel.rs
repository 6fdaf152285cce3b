//! Bessel functions of the first kind and of whole order.

/// J_0(x), J_1(x) and so on for x ≥ 1, as far as they exceed about 1e-12.
///
/// Miller's method: the recurrence is stable downwards from any start, and J_0 + 2 Σ J_2n = 1 gives the scale.
pub fn orders(x: f64) -> Vec<f64> {
    let last = (x + 9.0 * libm::cbrt(x) + 4.0) as usize;
    let start = last + (4.0 * libm::cbrt(x)) as usize + 4;
    let mut values = vec![0.0; start + 2];
    values[start] = 1e-100;
    for order in (1..=start).rev() {
        values[order - 1] = 2.0 * order as f64 / x * values[order] - values[order + 1];
    }
    let total = 2.0 * values.iter().step_by(2).sum::<f64>() - values[0];
    values[..=last].iter().map(|value| value / total).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn orders_match_the_library_and_leave_nothing_out() {
        for x in [1.5, 4.7, 30.0, 400.0, 6400.0] {
            let values = super::orders(x);
            for (order, value) in values.iter().enumerate().step_by(values.len() / 50 + 1) {
                assert!((value - libm::jn(order as i32, x)).abs() < 1e-12, "J_{order}({x})");
            }
            assert!(libm::jn(values.len() as i32, x).abs() < 1e-11, "{x}");
        }
    }
}
