//! Eight lanes on x86. Each value carries `pulp`'s proof that its instructions exist, so nothing here is `unsafe`.

use std::arch::x86_64::{__m128d, __m256d, __m512d, _CMP_LT_OQ, _MM_FROUND_NO_EXC, _MM_FROUND_TO_NEG_INF};

use bytemuck::cast;
use pulp::x86::{V3, V4};

use super::lanes::{Elementwise, Lanes, Register, arithmetic, whole_line};
use super::twice::Twice;
use crate::math::line::{LANES, Line};

/// One AVX2 register, which is half a line.
#[derive(Clone, Copy)]
pub struct Quad(V3, __m256d);

pub type Avx2 = Twice<Quad>;

#[derive(Clone, Copy)]
pub struct Avx512(V4, __m512d);

/// Makes a closure `FnOnce` only. Any other kind is called through a shim, which may not be inlined into the function
/// that has the path's instructions.
#[inline(always)]
pub fn once<T, F: FnOnce() -> T>(work: F) -> F {
    work
}

macro_rules! quad {
    ($instruction:ident, $left:expr, $right:expr) => {
        Quad($left.0, $left.0.avx.$instruction($left.1, $right.1))
    };
}

macro_rules! whole {
    ($instruction:ident, $left:expr, $right:expr) => {
        Avx512($left.0, $left.0.avx512f.$instruction($left.1, $right.1))
    };
}

arithmetic!([] Quad, quad, _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd, _mm256_div_pd);
arithmetic!([] Avx512, whole, _mm512_add_pd, _mm512_sub_pd, _mm512_mul_pd, _mm512_div_pd);

#[inline(always)]
fn sum_halves(cpu: V3, [low, high]: [__m256d; 2]) -> f64 {
    let [low, high]: [__m128d; 2] = cast(cpu.avx._mm256_add_pd(low, high));
    let [even, odd]: [f64; 2] = cast(cpu.sse2._mm_add_pd(low, high));
    even + odd
}

impl Register<V3> for Quad {
    const WIDTH: usize = 4;
    const MOST_SUMS: usize = 10;

    #[inline(always)]
    fn read(cpu: V3, numbers: &[f64]) -> Self {
        Self(cpu, cast(numbers.as_chunks::<4>().0[0]))
    }

    #[inline(always)]
    fn write(self, numbers: &mut [f64]) {
        numbers.as_chunks_mut::<4>().0[0] = cast(self.1);
    }

    #[inline(always)]
    fn transpose(square: &mut [Self; LANES]) {
        let (avx, [a, b, c, d, ..]) = (square[0].0.avx, square);
        let even = [avx._mm256_unpacklo_pd(a.1, b.1), avx._mm256_unpacklo_pd(c.1, d.1)];
        let odd = [avx._mm256_unpackhi_pd(a.1, b.1), avx._mm256_unpackhi_pd(c.1, d.1)];
        a.1 = avx._mm256_permute2f128_pd::<0x20>(even[0], even[1]);
        b.1 = avx._mm256_permute2f128_pd::<0x20>(odd[0], odd[1]);
        c.1 = avx._mm256_permute2f128_pd::<0x31>(even[0], even[1]);
        d.1 = avx._mm256_permute2f128_pd::<0x31>(odd[0], odd[1]);
    }

    #[inline(always)]
    fn bits_xor(self, other: Self) -> Self {
        quad!(_mm256_xor_pd, self, other)
    }

    #[inline(always)]
    fn words_add(self, other: Self) -> Self {
        Self(self.0, cast(self.0.avx2._mm256_add_epi32(cast(self.1), cast(other.1))))
    }

    #[inline(always)]
    fn words_rotate(self, count: i32) -> Self {
        let (avx2, words) = (self.0.avx2, cast(self.1));
        let left = avx2._mm256_sll_epi32(words, cast([count, 0, 0, 0]));
        Self(self.0, cast(avx2._mm256_or_si256(left, avx2._mm256_srl_epi32(words, cast([32 - count, 0, 0, 0])))))
    }
}

impl Lanes for Avx2 {
    type Cpu = V3;
    type Register = Quad;
    const TILE_LINES: usize = 1;

    #[inline(always)]
    fn load(cpu: Self::Cpu, line: &Line) -> Self {
        let [low, high]: [__m256d; 2] = cast(*line);
        Self(Quad(cpu, low), Quad(cpu, high))
    }

    #[inline(always)]
    fn splat(cpu: Self::Cpu, value: f64) -> Self {
        let half = Quad(cpu, cpu.avx._mm256_set1_pd(value));
        Self(half, half)
    }

    #[inline(always)]
    fn line(self) -> Line {
        cast([self.0.1, self.1.1])
    }

    #[inline(always)]
    fn sum(self) -> f64 {
        sum_halves(self.0.0, [self.0.1, self.1.1])
    }
}

impl Elementwise for Quad {
    #[inline(always)]
    fn all(self, value: f64) -> Self {
        Self(self.0, self.0.avx._mm256_set1_pd(value))
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0, self.0.fma._mm256_fmadd_pd(self.1, factor.1, term.1))
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0, self.0.fma._mm256_fnmadd_pd(self.1, factor.1, term.1))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0, self.0.avx._mm256_sqrt_pd(self.1))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        quad!(_mm256_min_pd, self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        quad!(_mm256_max_pd, self, other)
    }

    #[inline(always)]
    fn floor(self) -> Self {
        Self(self.0, self.0.avx._mm256_floor_pd(self.1))
    }

    #[inline(always)]
    fn if_below(self, bound: Self, below: Self, otherwise: Self) -> Self {
        let mask = Self(self.0, self.0.avx._mm256_cmp_pd::<_CMP_LT_OQ>(self.1, bound.1));
        Self(self.0, self.0.avx._mm256_blendv_pd(otherwise.1, below.1, mask.1))
    }

    #[inline(always)]
    fn bits_and(self, other: Self) -> Self {
        quad!(_mm256_and_pd, self, other)
    }

    #[inline(always)]
    fn bits_add(self, other: Self) -> Self {
        Self(self.0, cast(self.0.avx2._mm256_add_epi64(cast(self.1), cast(other.1))))
    }

    #[inline(always)]
    fn bits_left(self, count: i32) -> Self {
        Self(self.0, cast(self.0.avx2._mm256_sll_epi64(cast(self.1), cast([count, 0, 0, 0]))))
    }

    #[inline(always)]
    fn bits_right(self, count: i32) -> Self {
        Self(self.0, cast(self.0.avx2._mm256_srl_epi64(cast(self.1), cast([count, 0, 0, 0]))))
    }
}

impl Lanes for Avx512 {
    type Cpu = V4;
    type Register = Self;
    const TILE_LINES: usize = 5;

    #[inline(always)]
    fn load(cpu: Self::Cpu, line: &Line) -> Self {
        Self(cpu, cast(*line))
    }

    #[inline(always)]
    fn splat(cpu: Self::Cpu, value: f64) -> Self {
        Self(cpu, cpu.avx512f._mm512_set1_pd(value))
    }

    #[inline(always)]
    fn line(self) -> Line {
        cast(self.1)
    }

    #[inline(always)]
    fn sum(self) -> f64 {
        sum_halves(*self.0, cast(self.1))
    }
}

impl Register<V4> for Avx512 {
    const MOST_SUMS: usize = 20;

    whole_line!(V4);

    /// Three rounds, each of which takes the even and the odd lanes of two neighbours apart.
    #[inline(always)]
    fn transpose(rows: &mut [Self; LANES]) {
        let avx = rows[0].0.avx512f;
        let [even, odd] = [cast([0u64, 2, 4, 6, 8, 10, 12, 14]), cast([1u64, 3, 5, 7, 9, 11, 13, 15])];
        for _ in 0..3 {
            let before = *rows;
            for pair in 0..LANES / 2 {
                rows[pair].1 = avx._mm512_permutex2var_pd(before[2 * pair].1, even, before[2 * pair + 1].1);
                rows[pair + LANES / 2].1 = avx._mm512_permutex2var_pd(before[2 * pair].1, odd, before[2 * pair + 1].1);
            }
        }
    }

    #[inline(always)]
    fn bits_xor(self, other: Self) -> Self {
        Self(self.0, cast(self.0.avx512f._mm512_xor_si512(cast(self.1), cast(other.1))))
    }

    #[inline(always)]
    fn words_add(self, other: Self) -> Self {
        Self(self.0, cast(self.0.avx512f._mm512_add_epi32(cast(self.1), cast(other.1))))
    }

    #[inline(always)]
    fn words_rotate(self, count: i32) -> Self {
        Self(self.0, cast(self.0.avx512f._mm512_rolv_epi32(cast(self.1), cast([count; 2 * LANES]))))
    }
}

impl Elementwise for Avx512 {
    #[inline(always)]
    fn all(self, value: f64) -> Self {
        Self::splat(self.0, value)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0, self.0.avx512f._mm512_fmadd_pd(self.1, factor.1, term.1))
    }

    #[inline(always)]
    fn neg_mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0, self.0.avx512f._mm512_fnmadd_pd(self.1, factor.1, term.1))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0, self.0.avx512f._mm512_sqrt_pd(self.1))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        whole!(_mm512_min_pd, self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        whole!(_mm512_max_pd, self, other)
    }

    #[inline(always)]
    fn floor(self) -> Self {
        Self(self.0, self.0.avx512f._mm512_roundscale_pd::<{ _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC }>(self.1))
    }

    #[inline(always)]
    fn if_below(self, bound: Self, below: Self, otherwise: Self) -> Self {
        let mask = self.0.avx512f._mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.1, bound.1);
        Self(self.0, self.0.avx512f._mm512_mask_blend_pd(mask, otherwise.1, below.1))
    }

    #[inline(always)]
    fn bits_and(self, other: Self) -> Self {
        Self(self.0, cast(self.0.avx512f._mm512_and_si512(cast(self.1), cast(other.1))))
    }

    #[inline(always)]
    fn bits_add(self, other: Self) -> Self {
        Self(self.0, cast(self.0.avx512f._mm512_add_epi64(cast(self.1), cast(other.1))))
    }

    #[inline(always)]
    fn bits_left(self, count: i32) -> Self {
        Self(self.0, cast(self.0.avx512f._mm512_sll_epi64(cast(self.1), cast([count, 0, 0, 0]))))
    }

    #[inline(always)]
    fn bits_right(self, count: i32) -> Self {
        Self(self.0, cast(self.0.avx512f._mm512_srl_epi64(cast(self.1), cast([count, 0, 0, 0]))))
    }
}
