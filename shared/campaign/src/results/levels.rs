//! Users' spectral efficiencies, rounded to 16-bit levels and packed in about 11 bits each.
//!
//! A level is SE + 1/8 as a floating-point number with 3 bits of exponent and 13 of fraction. It covers 0 to 31.87
//! bit/s/Hz, more than the largest network can give, with an error of at most 2⁻¹⁴ (SE + 1/8).

const OFFSET_BPS_HZ: f64 = 0.125;
const DROPPED_BITS: u32 = 52 - 13;

/// The level nearest to a spectral efficiency.
pub(super) fn level(se_bps_hz: f64) -> u16 {
    let above = (se_bps_hz.max(0.0) + OFFSET_BPS_HZ).to_bits() - OFFSET_BPS_HZ.to_bits();
    u16::try_from((above + (1 << (DROPPED_BITS - 1))) >> DROPPED_BITS).unwrap_or(u16::MAX)
}

/// The spectral efficiency that a level stands for.
pub(super) fn se_bps_hz(level: u16) -> f64 {
    f64::from_bits(OFFSET_BPS_HZ.to_bits() + (u64::from(level) << DROPPED_BITS)) - OFFSET_BPS_HZ
}

/// Appends the length of the levels' code, so that a reader can skip it, and then the code.
pub(super) fn pack(sorted: &[u16], bytes: &mut Vec<u8>) {
    let (start, width) = (bytes.len(), length_bytes(sorted.len()));
    bytes.resize(start + width, 0);
    encode(sorted, bytes);
    let length = bytes.len() - start - width;
    bytes[start..start + width].copy_from_slice(&length.to_le_bytes()[..width]);
}

/// Takes what [`pack`] wrote from the front of `bytes`, and returns the code.
pub(super) fn take_code<'a>(bytes: &mut &'a [u8], users: usize) -> Option<&'a [u8]> {
    let length = bytes.split_off(..length_bytes(users))?;
    bytes.split_off(..length.iter().rev().fold(0, |sum, byte| sum << 8 | usize::from(*byte)))
}

/// A gap takes under 18 bits on average, so the code of 100 users is shorter than 256 bytes.
fn length_bytes(users: usize) -> usize {
    if users <= 100 { 1 } else { 2 }
}

/// The gaps between rising levels as a Rice code, lowest bit first. The first level is not written.
///
/// Four bits give k. Each gap is then (gap >> k) zeros, a one, and its k low bits. Zeros fill the last byte.
fn encode(sorted: &[u16], bytes: &mut Vec<u8>) {
    let [first, .., last] = sorted else { return };
    let k = (usize::from(last - first) / (sorted.len() - 1)).max(1).ilog2();
    let (mut pending, mut filled) = (u64::from(k), 4);
    for pair in sorted.windows(2) {
        let gap = u32::from(pair[1] - pair[0]);
        filled += gap >> k;
        while filled >= 8 {
            bytes.push(pending as u8);
            (pending, filled) = (pending >> 8, filled - 8);
        }
        pending |= u64::from((gap & ((1 << k) - 1)) << 1 | 1) << filled;
        filled += k + 1;
    }
    bytes.extend_from_slice(&pending.to_le_bytes()[..filled.div_ceil(8) as usize]);
}

/// Reads `users` levels that start with `first`. Of a malformed code it reads what it can, and returns `None`.
pub(super) fn decode(bytes: &[u8], first: u16, users: usize, levels: &mut Vec<u16>) -> Option<()> {
    levels.clear();
    levels.push(first);
    if users == 1 {
        return Some(());
    }
    let k = u32::from(*bytes.first()? & 15);
    let (mut at, mut level) = (4, first);
    for _ in 1..users {
        let mut zeros = 0;
        let mut ahead = bits_from(bytes, at)?;
        while ahead as u32 == 0 {
            (zeros, at) = (zeros + 32, at + 32);
            ahead = bits_from(bytes, at)?;
        }
        let last_zeros = ahead.trailing_zeros();
        let gap = (zeros + u64::from(last_zeros)) << k | (ahead >> (last_zeros + 1)) & ((1 << k) - 1);
        at += (last_zeros + 1 + k) as usize;
        level = level.checked_add(u16::try_from(gap).ok()?)?;
        levels.push(level);
    }
    Some(())
}

/// At least 57 bits from bit number `at` on, with zeros beyond the end. `None` if that bit itself is beyond it.
fn bits_from(bytes: &[u8], at: usize) -> Option<u64> {
    let rest = bytes.get(at / 8..).filter(|rest| !rest.is_empty())?;
    let word = match rest.first_chunk() {
        Some(chunk) => u64::from_le_bytes(*chunk),
        None => rest.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte)),
    };
    Some(word >> (at % 8))
}
