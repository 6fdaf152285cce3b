//! Eight numbers at a time, and the portable implementation that defines what each operation means.

use std::ops::{Add, Div, Mul, Sub};

use bytemuck::cast;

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

/// As many neighbours in a row as one of the CPU's registers holds. Work in these skips more of the padding.
pub trait Register<Cpu>: Elementwise {
    const WIDTH: usize;
    /// How many can hold the sums of a matrix product, and leave enough for its factors.
    const MOST_SUMS: usize;

    /// Takes the first `WIDTH` numbers.
    fn read(cpu: Cpu, numbers: &[f64]) -> Self;
    fn write(self, numbers: &mut [f64]);
    /// Transposes the square that the first `WIDTH` of them make.
    fn transpose(square: &mut [Self; LANES]);

    fn bits_xor(self, other: Self) -> Self;
    // These treat each lane as two words of 32 bits.
    fn words_add(self, other: Self) -> Self;
    /// To the left.
    fn words_rotate(self, count: i32) -> Self;
}

/// What is common to lanes that are their own [`Register`].
macro_rules! whole_line {
    ($cpu:ty) => {
        const WIDTH: usize = LANES;

        #[inline(always)]
        fn read(cpu: $cpu, numbers: &[f64]) -> Self {
            Self::load(cpu, &Line(numbers.as_chunks().0[0]))
        }

        #[inline(always)]
        fn write(self, numbers: &mut [f64]) {
            numbers.as_chunks_mut().0[0] = self.line().0;
        }
    };
}

#[cfg(target_arch = "x86_64")]
pub(super) use whole_line;

/// A line in registers.
pub trait Lanes: Elementwise {
    /// Proof that the instructions exist.
    type Cpu: Copy;
    type Register: Register<Self::Cpu>;
    /// The most lines across a four-row tile that stay in registers.
    const TILE_LINES: usize;

    fn load(cpu: Self::Cpu, line: &Line) -> Self;
    fn splat(cpu: Self::Cpu, value: f64) -> Self;
    fn line(self) -> Line;
    /// The lanes added as ((0 + 4) + (2 + 6)) + ((1 + 5) + (3 + 7)).
    fn sum(self) -> f64;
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

type Words = [u32; 2 * LANES];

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
    type Register = Self;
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
}

impl Register<()> for Plain {
    const MOST_SUMS: usize = 4;

    whole_line!(());

    #[inline]
    fn transpose(square: &mut [Self; LANES]) {
        *square = std::array::from_fn(|column| each_lane!(row => square[row].0[column]));
    }

    #[inline]
    fn bits_xor(self, other: Self) -> Self {
        each_lane!(i => f64::from_bits(self.0[i].to_bits() ^ other.0[i].to_bits()))
    }

    #[inline]
    fn words_add(self, other: Self) -> Self {
        let [left, right]: [Words; 2] = cast([self.0, other.0]);
        Self(cast::<Words, _>(std::array::from_fn(|i| left[i].wrapping_add(right[i]))))
    }

    #[inline]
    fn words_rotate(self, count: i32) -> Self {
        Self(cast(cast::<_, Words>(self.0).map(|word| word.rotate_left(count.cast_unsigned()))))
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
