//! `ln`, `exp` and Gaussian numbers on lanes, from Taylor series. Each is good to a few units in the last place.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2, LOG2_E};

use crate::math::matrix::Line;
use crate::math::simd::{Elementwise, LANES, Lanes, Twice, kernel};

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

/// For a positive normal x = 2^e · m with m near 1: ln x = e ln 2 + 2 artanh((m − 1)/(m + 1)). Zero gives about −709.
#[inline(always)]
pub fn ln<V: Elementwise>(x: V) -> V {
    let shifted = x.bits_add(x.all_bits(1f64.to_bits() - FRAC_1_SQRT_2.to_bits()));
    let exponent = from_integer(shifted.bits_right(52), -1023.0);
    let mantissa = shifted.bits_and(x.all_bits((1 << 52) - 1)).bits_add(x.all(FRAC_1_SQRT_2));
    let ratio = (mantissa - x.all(1.0)) / (mantissa + x.all(1.0));
    let square = ratio * ratio;
    let series = square.mul_add(polynomial(square, const { artanh_terms::<10>() }), x.all(2.0));
    exponent.mul_add(x.all(LN_2), ratio * series)
}

/// ln(1 + x), which keeps its digits for tiny x.
#[inline(always)]
pub fn ln_1p<V: Elementwise>(x: V) -> V {
    let sum = x + x.all(1.0);
    ln(sum) + (x - (sum - x.all(1.0))) / sum
}

/// e^x = 2^n e^r with |r| ≤ (ln 2)/2. The argument is clamped to ±700.
#[inline(always)]
pub fn exp<V: Elementwise>(x: V) -> V {
    let x = x.max(x.all(-700.0)).min(x.all(700.0));
    let rounder = x.all(1.5 * INTEGER_BASE);
    let rounded = x.mul_add(x.all(LOG2_E), rounder);
    let twos = rounded - rounder;
    let rest = twos.mul_add(x.all(-LN_2_REST), twos.mul_add(x.all(-LN_2), x));
    polynomial(rest, const { inverse_factorials::<14>(0, 1, 1.0) }).bits_add(rounded.bits_left(52))
}

/// The radius of two independent unit Gaussians (Box and Muller), from the low half of 64 random bits. It reaches 6.76.
#[inline(always)]
fn gaussian_radius<V: Elementwise>(bits: V) -> V {
    let uniform = from_integer(bits.bits_and(bits.all_bits(u32::MAX.into())), 0.0);
    (ln(uniform.mul_add(bits.all(PER_HALF_WORD), bits.all(PER_HALF_WORD / 2.0))) * bits.all(-2.0)).sqrt()
}

/// The cosine and sine of their angle, from the high half.
#[inline(always)]
fn gaussian_direction<V: Elementwise>(bits: V) -> (V, V) {
    // The series take a quarter of the angle, where they are short, and it is then doubled twice.
    let quarter = from_integer(bits.bits_right(32), -0.5 / PER_HALF_WORD) * bits.all(PER_HALF_WORD * FRAC_PI_2);
    let square = quarter * quarter;
    let sine = quarter * polynomial(square, const { inverse_factorials::<8>(1, 2, -1.0) });
    let cosine = polynomial(square, const { inverse_factorials::<8>(0, 2, -1.0) });
    let (sine, cosine) = ((sine + sine) * cosine, (cosine - sine) * (cosine + sine));
    ((cosine - sine) * (cosine + sine), (sine + sine) * cosine)
}

/// The bits of two sets of words, or of the only one twice.
#[inline(always)]
fn two_words<V: Lanes>(cpu: V::Cpu, words: &[[u64; LANES]]) -> Twice<V> {
    Twice(V::load(cpu, &bytemuck::cast(words[0])), V::load(cpu, &bytemuck::cast(words[words.len() - 1])))
}

kernel! {
    /// Fills `out` with unit Gaussians, two lines from each eight `words`.
    pub fn gaussians<V>(cpu, words: &[[u64; LANES]], out: &mut [Line]) {
        // Short loops overlap their iterations better than one long one.
        for (words, out) in words.chunks(2).zip(out.chunks_mut(4)) {
            let radius = gaussian_radius(two_words::<V>(cpu, words));
            (out[out.len() - 1], out[0]) = (radius.1.line(), radius.0.line());
        }
        for (words, out) in words.chunks(2).zip(out.chunks_mut(4)) {
            let radius = Twice(V::load(cpu, &out[0]), V::load(cpu, &out[out.len() - 1]));
            let (cosine, sine) = gaussian_direction(two_words::<V>(cpu, words));
            let (first, second) = (radius * cosine, radius * sine);
            for (out, value) in out.iter_mut().zip([first.0, second.0, first.1, second.1]) {
                *out = value.line();
            }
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
