//! The blocks of ChaCha8, as `rand_chacha` gives them. That crate makes four at a time, and here each 32-bit word of a
//! register belongs to a block of its own.

use crate::math::line::{LANES, Line};
use crate::math::simd::{Register, kernel};

/// The most blocks that a register holds. A block fills one line.
pub const BLOCKS_AT_ONCE: usize = 2 * LANES;
const DOUBLE_ROUNDS: usize = 4;
const CONSTANTS: [u8; 16] = *b"expand 32-byte k";
/// Times this, a word fills both halves of a lane.
const BOTH_HALVES: u64 = 1 << 32 | 1;

#[inline(always)]
fn quarter_round<C, R: Register<C>>(state: &mut [R; 16], [a, b, c, d]: [usize; 4]) {
    for (sum, term, mixed, turn) in [(a, b, d, 16), (c, d, b, 12), (a, b, d, 8), (c, d, b, 7)] {
        state[sum] = state[sum].words_add(state[term]);
        state[mixed] = state[mixed].bits_xor(state[sum]).words_rotate(turn);
    }
}

/// The low halves of the lanes make the first `R::WIDTH` blocks, and the high halves the next.
#[inline(always)]
fn write_blocks<C: Copy, R: Register<C>>(cpu: C, key: &[u64; 4], first: u64, out: &mut [Line]) {
    let zero = R::read(cpu, &[0.0; LANES]);
    let mut start = [zero; 16];
    for at in 0..4 {
        start[at] = zero.all_bits(u64::from(u32::from_le_bytes(CONSTANTS.as_chunks().0[at])) * BOTH_HALVES);
        start[4 + 2 * at] = zero.all_bits(u64::from(key[at] as u32) * BOTH_HALVES);
        start[5 + 2 * at] = zero.all_bits((key[at] >> 32) * BOTH_HALVES);
    }
    let places: [f64; LANES] = std::array::from_fn(|at| f64::from_bits(at as u64 | ((R::WIDTH + at) as u64) << 32));
    start[12] = zero.all_bits(u64::from(first as u32) * BOTH_HALVES).words_add(R::read(cpu, &places));
    start[13] = zero.all_bits((first >> 32) * BOTH_HALVES);

    let mut state = start;
    for _ in 0..DOUBLE_ROUNDS {
        quarter_round(&mut state, [0, 4, 8, 12]);
        quarter_round(&mut state, [1, 5, 9, 13]);
        quarter_round(&mut state, [2, 6, 10, 14]);
        quarter_round(&mut state, [3, 7, 11, 15]);
        quarter_round(&mut state, [0, 5, 10, 15]);
        quarter_round(&mut state, [1, 6, 11, 12]);
        quarter_round(&mut state, [2, 7, 8, 13]);
        quarter_round(&mut state, [3, 4, 9, 14]);
    }

    let (low_half, high_half) = (zero.all_bits(u32::MAX.into()), zero.all_bits(u64::MAX << 32));
    for across in (0..LANES).step_by(R::WIDTH) {
        let (mut lows, mut highs) = ([zero; LANES], [zero; LANES]);
        for at in 0..R::WIDTH {
            let word = 2 * (across + at);
            let (low, high) = (state[word].words_add(start[word]), state[word + 1].words_add(start[word + 1]));
            lows[at] = low.bits_and(low_half).bits_xor(high.bits_left(32));
            highs[at] = low.bits_right(32).bits_xor(high.bits_and(high_half));
        }
        for (half, square) in [&mut lows, &mut highs].into_iter().enumerate() {
            R::transpose(square);
            for at in 0..R::WIDTH {
                square[at].write(&mut out[half * R::WIDTH + at].0[across..]);
            }
        }
    }
}

kernel! {
    /// Writes consecutive blocks. Their count and the number of the `first` are multiples of [`BLOCKS_AT_ONCE`].
    pub fn chacha8<V>(cpu, key: &[u64; 4], first: u64, out: &mut [Line]) {
        let count = 2 * V::Register::WIDTH;
        for (at, out) in out.chunks_exact_mut(count).enumerate() {
            write_blocks::<_, V::Register>(cpu, key, first + (at * count) as u64, out);
        }
    }
}
