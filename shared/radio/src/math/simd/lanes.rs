//! Eight numbers at a time, and the portable implementation that defines what each operation means.

use std::ops::{Add, Div, Mul, Sub};

use crate::math::line::{LANES, Line};

/// What is done to each lane by itself.
pub trait Elementwise:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// `value` in every lane.
    fn all(self, value: f64) -> Self;
    /// `self * factor + term`, rounded once.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// `term - self * factor`, rounded once.
    fn neg_mul_add(self, factor: Self, term: Self) -> Self;
    fn sqrt(self) -> Self;
    /// `if self < other { self } else { other }`.
    fn min(self, other: Self) -> Self;
    /// `if self > other { self } else { other }`.
    fn max(self, other: Self) -> Self;
    fn floor(self) -> Self;
    /// `if self < bound { below } else { otherwise }`.
    fn if_below(self, bound: Self, below: Self, otherwise: Self) -> Self;

    // These treat each lane as 64 bits.
    fn bits_and(self, other: Self) -> Self;
    fn bits_add(self, other: Self) -> Self;
    fn bits_left(self, count: i32) -> Self;
    fn bits_right(self, count: i32) -> Self;

    #[inline(always)]
    fn all_bits(self, bits: u64) -> Self {
        self.all(f64::from_bits(bits))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.bits_and(self.all_bits(u64::MAX >> 1))
    }
}

/// A line in registers.
pub trait Lanes: Elementwise {
    /// Proof that the instructions exist.
    type Cpu: Copy;
    /// The most lines across a four-row tile of a matrix product that stay in registers.
    const TILE_LINES: usize;

    fn load(cpu: Self::Cpu, line: &Line) -> Self;
    fn splat(cpu: Self::Cpu, value: f64) -> Self;
    fn line(self) -> Line;
    /// The lanes added as ((0 + 4) + (2 + 6)) + ((1 + 5) + (3 + 7)).
    fn sum(self) -> f64;
    fn transpose(rows: [Self; LANES]) -> [Self; LANES];
}

/// Implements the four arithmetic operators through an `expression` of the operands and one token for each operator.
macro_rules! arithmetic {
    ([$($generic:tt)*] $lanes:ty, $expression:ident, $add:tt, $sub:tt, $mul:tt, $div:tt) => {
        arithmetic!(@ [$($generic)*] $lanes, $expression, Add, add, $add);
        arithmetic!(@ [$($generic)*] $lanes, $expression, Sub, sub, $sub);
        arithmetic!(@ [$($generic)*] $lanes, $expression, Mul, mul, $mul);
        arithmetic!(@ [$($generic)*] $lanes, $expression, Div, div, $div);
    };
    (@ [$($generic:tt)*] $lanes:ty, $expression:ident, $operator:ident, $method:ident, $token:tt) => {
        impl<$($generic)*> std::ops::$operator for $lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                $expression!($token, self, other)
            }
        }
    };
}

pub(super) use arithmetic;

#[derive(Clone, Copy)]
pub struct Plain([f64; LANES]);

macro_rules! each_lane {
    ($lane:ident => $value:expr) => {
        Plain(std::array::from_fn(|$lane| $value))
    };
    ($operator:tt, $left:expr, $right:expr) => {
        each_lane!(i => $left.0[i] $operator $right.0[i])
    };
}

arithmetic!([] Plain, each_lane, +, -, *, /);

impl Lanes for Plain {
    type Cpu = ();
    const TILE_LINES: usize = 1;

    #[inline]
    fn load((): (), line: &Line) -> Self {
        Self(line.0)
    }

    #[inline]
    fn splat((): (), value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline]
    fn line(self) -> Line {
        Line(self.0)
    }

    #[inline]
    fn sum(self) -> f64 {
        self.line().total()
    }

    #[inline]
    fn transpose(rows: [Self; LANES]) -> [Self; LANES] {
        std::array::from_fn(|column| each_lane!(row => rows[row].0[column]))
    }
}

impl Elementwise for Plain {
    #[inline]
    fn all(self, value: f64) -> Self {
        Self([value; LANES])
    }

    // On x86 this is eight library calls, and inlining them would only bloat every kernel.
    #[cfg_attr(target_arch = "x86_64", inline(never))]
    #[cfg_attr(not(target_arch = "x86_64"), inline)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        each_lane!(i => self.0[i].mul_add(factor.0[i], term.0[i]))
    }

    #[cfg_attr(target_arch = "x86_64", inline(never))]
    #[cfg_attr(not(target_arch = "x86_64"), inline)]
    fn neg_mul_add(self, factor: Self, term: Self) -> Self {
        each_lane!(i => (-self.0[i]).mul_add(factor.0[i], term.0[i]))
    }

    #[inline]
    fn sqrt(self) -> Self {
        Self(self.0.map(f64::sqrt))
    }

    #[inline]
    fn min(self, other: Self) -> Self {
        self.if_below(other, self, other)
    }

    #[inline]
    fn max(self, other: Self) -> Self {
        other.if_below(self, self, other)
    }

    #[inline]
    fn floor(self) -> Self {
        Self(self.0.map(f64::floor))
    }

    #[inline]
    fn if_below(self, bound: Self, below: Self, otherwise: Self) -> Self {
        each_lane!(i => if self.0[i] < bound.0[i] { below.0[i] } else { otherwise.0[i] })
    }

    #[inline]
    fn bits_and(self, other: Self) -> Self {
        each_lane!(i => f64::from_bits(self.0[i].to_bits() & other.0[i].to_bits()))
    }

    #[inline]
    fn bits_add(self, other: Self) -> Self {
        each_lane!(i => f64::from_bits(self.0[i].to_bits().wrapping_add(other.0[i].to_bits())))
    }

    #[inline]
    fn bits_left(self, count: i32) -> Self {
        each_lane!(i => f64::from_bits(self.0[i].to_bits() << count))
    }

    #[inline]
    fn bits_right(self, count: i32) -> Self {
        each_lane!(i => f64::from_bits(self.0[i].to_bits() >> count))
    }
}
