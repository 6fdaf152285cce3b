//! `ln`, `exp` and Gaussian numbers on lanes, from Taylor series. Each is good to a few units in the last place.
//!
//! Each is a long chain of dependent steps, and a core overlaps the iterations of a short loop better than those of a
//! long one. So they also come in stages, for kernels that give each stage a loop of its own.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2, LOG2_E};

use crate::math::matrix::Line;
use crate::math::simd::{Elementwise, kernel};

/// Adding an integer under 2^52 to the bits of this number adds it to its value.
const INTEGER_BASE: f64 = (1u64 << 52) as f64;
/// Turns 32 random bits into a share.
const PER_HALF_WORD: f64 = 1.0 / (1u64 << 32) as f64;
/// ln 2 less its nearest `f64`.
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;

/// The terms `sign^i / (first + step·i)!`.
const fn inverse_factorials<const N: usize>(first: usize, step: usize, sign: f64) -> [f64; N] {
    let (mut terms, mut factorial, mut n, mut i) = ([0.0; N], 1.0, 0, 0);
    while i < N {
        while n < first + step * i {
            n += 1;
            factorial *= n as f64;
        }
        terms[i] = if i % 2 == 0 { 1.0 } else { sign } / factorial;
        i += 1;
    }
    terms
}

/// The terms 2/3, 2/5, 2/7, …
const fn artanh_terms<const N: usize>() -> [f64; N] {
    let (mut terms, mut i) = ([0.0; N], 0);
    while i < N {
        terms[i] = 2.0 / (2 * i + 3) as f64;
        i += 1;
    }
    terms
}

/// Σ terms[i] x^i, for an even number of terms. The even and odd ones run side by side, which halves the latency.
#[inline(always)]
fn polynomial<V: Elementwise, const N: usize>(x: V, terms: [f64; N]) -> V {
    let square = x * x;
    let (mut even, mut odd) = (x.all(terms[N - 2]), x.all(terms[N - 1]));
    for i in (0..N / 2 - 1).rev() {
        even = even.mul_add(square, x.all(terms[2 * i]));
        odd = odd.mul_add(square, x.all(terms[2 * i + 1]));
    }
    odd.mul_add(x, even)
}

/// The value of lanes whose bits are an integer under 2^52, plus `offset`.
#[inline(always)]
fn from_integer<V: Elementwise>(bits: V, offset: f64) -> V {
    bits.bits_add(bits.all(INTEGER_BASE)) - bits.all(INTEGER_BASE - offset)
}

/// Adding this to the bits of x = 2^e · m, with m near 1, leaves e in the exponent's bits.
const TO_EXPONENT: u64 = 1f64.to_bits() - FRAC_1_SQRT_2.to_bits();

/// The first stage of [`ln`]: (m − 1)/(m + 1).
#[inline(always)]
pub fn ln_ratio<V: Elementwise>(x: V) -> V {
    let mantissa =
        x.bits_add(x.all_bits(TO_EXPONENT)).bits_and(x.all_bits((1 << 52) - 1)).bits_add(x.all(FRAC_1_SQRT_2));
    (mantissa - x.all(1.0)) / (mantissa + x.all(1.0))
}

#[inline(always)]
pub fn ln_from_ratio<V: Elementwise>(x: V, ratio: V) -> V {
    let exponent = from_integer(x.bits_add(x.all_bits(TO_EXPONENT)).bits_right(52), -1023.0);
    let square = ratio * ratio;
    let series = square.mul_add(polynomial(square, const { artanh_terms::<10>() }), x.all(2.0));
    exponent.mul_add(x.all(LN_2), ratio * series)
}

/// For a positive normal x = 2^e · m with m near 1: ln x = e ln 2 + 2 artanh((m − 1)/(m + 1)). Zero gives about −709.
#[inline(always)]
pub fn ln<V: Elementwise>(x: V) -> V {
    ln_from_ratio(x, ln_ratio(x))
}

/// ln(1 + x), which keeps its digits for tiny x.
#[inline(always)]
pub fn ln_1p<V: Elementwise>(x: V) -> V {
    let sum = x + x.all(1.0);
    ln(sum) + (x - (sum - x.all(1.0))) / sum
}

/// The first stage of [`exp`]: r, and n in the place of an exponent's bits.
#[inline(always)]
pub fn exp_parts<V: Elementwise>(x: V) -> [V; 2] {
    let x = x.max(x.all(-700.0)).min(x.all(700.0));
    let rounder = x.all(1.5 * INTEGER_BASE);
    let rounded = x.mul_add(x.all(LOG2_E), rounder);
    let twos = rounded - rounder;
    [twos.mul_add(x.all(-LN_2_REST), twos.mul_add(x.all(-LN_2), x)), rounded.bits_left(52)]
}

#[inline(always)]
pub fn exp_from_parts<V: Elementwise>([rest, twos]: [V; 2]) -> V {
    polynomial(rest, const { inverse_factorials::<14>(0, 1, 1.0) }).bits_add(twos)
}

/// e^x = 2^n e^r with |r| ≤ (ln 2)/2. The argument is clamped to ±700.
#[inline(always)]
pub fn exp<V: Elementwise>(x: V) -> V {
    exp_from_parts(exp_parts(x))
}

/// The cosine and sine of a quarter of the angle that the high half of 64 random bits gives. The series are short there.
#[inline(always)]
fn quarter_turn<V: Elementwise>(bits: V) -> [V; 2] {
    let quarter = from_integer(bits.bits_right(32), -0.5 / PER_HALF_WORD) * bits.all(PER_HALF_WORD * FRAC_PI_2);
    let square = quarter * quarter;
    let sine = quarter * polynomial(square, const { inverse_factorials::<8>(1, 2, -1.0) });
    [polynomial(square, const { inverse_factorials::<8>(0, 2, -1.0) }), sine]
}

#[inline(always)]
fn doubled<V: Elementwise>([cosine, sine]: [V; 2]) -> [V; 2] {
    [(cosine - sine) * (cosine + sine), (sine + sine) * cosine]
}

kernel! {
    /// Makes two lines of unit Gaussians from each line of random bits, which it spoils (Box and Muller). The radius
    /// comes from the low half of a word, and reaches 6.76.
    pub fn gaussians<V>(cpu, words: &mut [Line], out: &mut [[Line; 2]]) {
        for (words, out) in words.iter().zip(&mut *out) {
            let bits = V::load(cpu, words);
            let uniform = from_integer(bits.bits_and(bits.all_bits(u32::MAX.into())), 0.0);
            let uniform = uniform.mul_add(bits.all(PER_HALF_WORD), bits.all(PER_HALF_WORD / 2.0));
            *out = [uniform.line(), ln_ratio(uniform).line()];
        }
        for [uniform, ratio] in &mut *out {
            let logarithm = ln_from_ratio(V::load(cpu, uniform), V::load(cpu, ratio));
            *uniform = (logarithm * logarithm.all(-2.0)).line();
        }
        for (words, [square, sine]) in words.iter_mut().zip(&mut *out) {
            let turn = quarter_turn(V::load(cpu, words));
            (*words, *sine, *square) = (turn[0].line(), turn[1].line(), V::load(cpu, square).sqrt().line());
        }
        for (cosine, out) in words.iter().zip(out) {
            let (radius, turn) = (V::load(cpu, &out[0]), doubled(doubled([V::load(cpu, cosine), V::load(cpu, &out[1])])));
            *out = [(radius * turn[0]).line(), (radius * turn[1]).line()];
        }
    }
}

macro_rules! in_place {
    ($($name:ident: $function:ident),*) => {$(
        kernel! {
            /// Applies the function to every number, padding included.
            pub fn $name<V>(cpu, lines: &mut [Line]) {
                for line in lines {
                    *line = $function(V::load(cpu, line)).line();
                }
            }
        }
    )*};
}

in_place!(ln_each: ln, ln_1p_each: ln_1p, exp_each: exp);
