//! Users' spectral efficiencies, rounded to 16-bit levels and packed in about 11 bits each.
//!
//! A level is SE + 1/8 as a floating-point number with 3 bits of exponent and 13 of fraction. It covers 0 to 31.87
//! bit/s/Hz, more than the largest network can give, with an error of at most 2⁻¹⁴ (SE + 1/8).

const OFFSET_BPS_HZ: f64 = 0.125;
const DROPPED_BITS: u32 = 52 - 13;
/// What is left of eight bytes after a shift to any bit of the first.
const KNOWN_BITS: u32 = 57;
/// This many gaps nearly always fit into those bits, so that each need not wait for a load of its own.
const GAPS_PER_LOAD: usize = 3;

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
#[inline(always)]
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

/// Fills in the levels of one drop's users, from their code and the least of their SEs. Returns how many it could read,
/// which is all unless the code is malformed.
#[inline(always)]
pub(super) fn decode(code: &[u8], min_se_bps_hz: f64, levels: &mut [u16]) -> usize {
    let mut padded = [0; 8];
    let code = if code.len() >= 8 {
        code
    } else {
        padded[..code.len()].copy_from_slice(code);
        &padded
    };
    levels[0] = level(min_se_bps_hz);
    let start = Reader { code, k: u32::from(code[0] & 15), at: 4, level: levels[0].into() };
    if start.only_short_gaps(&mut levels[1..]).is_some() {
        return levels.len();
    }
    let mut reader = start;
    1 + levels[1..].iter_mut().map_while(|level| reader.any_gap().map(|read| *level = read)).count()
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    code: &'a [u8],
    k: u32,
    /// The number of the next bit.
    at: usize,
    level: u64,
}

impl Reader<'_> {
    /// `None` if some gaps are too long for it.
    #[inline(always)]
    fn only_short_gaps(mut self, levels: &mut [u16]) -> Option<()> {
        let (groups, rest) = levels.as_chunks_mut::<GAPS_PER_LOAD>();
        for group in groups {
            self.short_gaps(group)?;
        }
        self.short_gaps(rest)
    }

    /// Reads the next few levels from one load. `None` if they do not fit into it.
    #[inline(always)]
    fn short_gaps(&mut self, levels: &mut [u16]) -> Option<()> {
        let (mut ahead, mut length) = (bits_from(self.code, self.at).unwrap_or(0), 0);
        for level in levels {
            let zeros = (ahead | 1 << 62).trailing_zeros();
            self.level += u64::from(zeros) << self.k | ahead >> 1 >> zeros & ((1 << self.k) - 1);
            // The shift that does not wait for `zeros` goes first.
            (*level, ahead, length) = (self.level as u16, ahead >> (self.k + 1) >> zeros, length + zeros + 1 + self.k);
        }
        self.at += length as usize;
        (length <= KNOWN_BITS && self.level <= u16::MAX.into()).then_some(())
    }

    fn any_gap(&mut self) -> Option<u16> {
        while bits_from(self.code, self.at)? as u32 == 0 {
            (self.level, self.at) = (self.level + (32 << self.k), self.at + 32);
        }
        let mut level = [0];
        self.short_gaps(&mut level).map(|()| level[0])
    }
}

/// At least [`KNOWN_BITS`] from bit number `at` on, with zeros beyond the end. `None` if that bit itself is beyond it.
///
/// The code has eight bytes or more. Near its end, the last eight are loaded and shifted further.
#[inline(always)]
fn bits_from(code: &[u8], at: usize) -> Option<u64> {
    let start = (at / 8).min(code.len() - 8);
    u64::from_le_bytes(*code[start..].first_chunk()?).checked_shr((at - 8 * start) as u32)
}
