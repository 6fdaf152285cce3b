//! Two registers in step, for a path whose registers hold half a line.

use super::lanes::{Elementwise, arithmetic};

#[derive(Clone, Copy)]
pub struct Twice<V>(pub V, pub V);

macro_rules! both {
    ($operator:tt, $left:expr, $right:expr) => {
        Twice($left.0 $operator $right.0, $left.1 $operator $right.1)
    };
}

arithmetic!([V: Elementwise] Twice<V>, both, +, -, *, /);

/// Implements methods whose arguments before the semicolon are lanes, and whose others are shared.
macro_rules! in_step {
    ($($name:ident($($lanes:ident),*; $($shared:ident: $kind:ty)?)),*) => {$(
        #[inline(always)]
        fn $name(self $(, $lanes: Self)* $(, $shared: $kind)?) -> Self {
            Self(self.0.$name($($lanes.0,)* $($shared)?), self.1.$name($($lanes.1,)* $($shared)?))
        }
    )*};
}

impl<V: Elementwise> Elementwise for Twice<V> {
    in_step! {
        all(; value: f64), mul_add(factor, term;), neg_mul_add(factor, term;), sqrt(;), min(other;), max(other;), floor(;),
        if_below(bound, below, otherwise;), bits_and(other;), bits_add(other;), bits_left(; count: i32),
        bits_right(; count: i32)
    }
}
