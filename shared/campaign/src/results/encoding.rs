//! One record as bytes. Numbers are little-endian.
//!
//! A record starts with a tag: 64 is infeasible, 128 + n is [`Fault`] n, and 0 to 16 is solved with that many bits (0 for
//! unquantized), plus 32 if any user is under its floor. A solved record goes on with the count of those users (u16) if
//! there are any, the EE, the sum SE, the least SE, the power and the figures of its layout (f64 each), and the users'
//! packed levels.

use cellfarm_radio::MAX_BITS;

use super::figure::{FURTHER, Figure, Layout};
use super::levels;
use super::record::{Fault, Figures, Record};

const UNDER_FLOOR: u8 = 32;
pub(super) const INFEASIBLE: u8 = 64;
pub(super) const FAILED: u8 = 128;
/// The EE, the sum SE, the least SE and the power.
const BASIC_NUMBERS: usize = 4;

/// What all the records of a batch have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub users: usize,
    pub layout: Layout,
}

/// A record where it lies. Finding one reads none of its numbers, so it is cheap to pass over.
pub(super) enum Encoded<'a> {
    Solved(Solved<'a>),
    Infeasible,
    Failed(Fault),
}

pub(super) struct Solved<'a> {
    /// 0 if unquantized.
    pub bits: u8,
    pub users_under_floor: u16,
    basic: &'a [[u8; 8]; BASIC_NUMBERS],
    further: &'a [[u8; 8]],
    /// The code of the users' levels.
    pub levels: &'a [u8],
}

impl Shape {
    pub fn max_record_bytes(self) -> usize {
        6 + 8 * (BASIC_NUMBERS + self.layout.count()) + (self.users * 18).div_ceil(8)
    }

    /// Takes the record at the front of `bytes`. `None` if it is cut short.
    #[inline(always)]
    pub fn take<'a>(self, bytes: &mut &'a [u8]) -> Option<Encoded<'a>> {
        let tag = match take(bytes)? {
            [INFEASIBLE] => return Some(Encoded::Infeasible),
            [tag] if tag >= FAILED => return Some(Encoded::Failed(Fault::from_number(tag - FAILED))),
            [tag] => tag,
        };
        let users_under_floor = if tag & UNDER_FLOOR == 0 { 0 } else { u16::from_le_bytes(take(bytes)?) };
        let numbers = bytes.split_off(..8 * (BASIC_NUMBERS + self.layout.count()))?;
        let (basic, further) = numbers.as_chunks().0.split_first_chunk()?;
        let levels = levels::take_code(bytes, self.users)?;
        Some(Encoded::Solved(Solved { bits: tag & !UNDER_FLOOR, users_under_floor, basic, further, levels }))
    }

    /// Appends a solved record, unless one of its figures is impossible. Returns whether it did.
    pub fn write(self, figures: &Figures, se_bps_hz: &[f64], bytes: &mut Vec<u8>) -> bool {
        let basic = [figures.ee_mbit_per_j, figures.sum_se_bps_hz, figures.min_se_bps_hz, figures.power_w];
        let numbers = basic.into_iter().chain(figures.stored.into_iter().take(self.layout.count()));
        let is_possible = numbers.clone().all(is_figure)
            && figures.used_bits.is_none_or(|bits| (1..=MAX_BITS).contains(&bits))
            && usize::from(figures.users_under_floor) <= self.users
            && se_bps_hz.len() == self.users;
        if !is_possible {
            return false;
        }
        let under_floor = figures.users_under_floor > 0;
        bytes.push(figures.used_bits.unwrap_or(0) | if under_floor { UNDER_FLOOR } else { 0 });
        if under_floor {
            bytes.extend(figures.users_under_floor.to_le_bytes());
        }
        numbers.for_each(|number| bytes.extend(number.to_le_bytes()));
        let mut sorted: Vec<u16> = se_bps_hz.iter().map(|se| levels::level(*se)).collect();
        sorted.sort_unstable();
        levels::pack(&sorted, bytes);
        true
    }
}

impl Encoded<'_> {
    pub fn record(&self, layout: Layout) -> Record {
        match self {
            Self::Solved(solved) => Record::Solved(solved.figures(layout)),
            Self::Infeasible => Record::Infeasible,
            Self::Failed(fault) => Record::Failed(*fault),
        }
    }
}

impl Solved<'_> {
    /// The EE, the sum SE, the least SE and the power.
    #[inline(always)]
    pub fn basic(&self) -> [f64; BASIC_NUMBERS] {
        self.basic.map(f64::from_le_bytes)
    }

    #[inline(always)]
    pub fn is_possible(&self, users: usize) -> bool {
        self.basic().into_iter().all(is_figure)
            && self.further.iter().all(|number| is_figure(f64::from_le_bytes(*number)))
            && self.bits <= MAX_BITS
            && usize::from(self.users_under_floor) <= users
    }

    pub fn figures(&self, layout: Layout) -> Figures {
        let [ee_mbit_per_j, sum_se_bps_hz, min_se_bps_hz, power_w] = self.basic();
        let mut stored = [0.0; FURTHER];
        stored.iter_mut().zip(self.further).for_each(|(value, bytes)| *value = f64::from_le_bytes(*bytes));
        let figures = Figures {
            ee_mbit_per_j,
            sum_se_bps_hz,
            min_se_bps_hz,
            power_w,
            link_sum_se_bps_hz: None,
            used_bits: Some(self.bits).filter(|bits| *bits > 0),
            users_under_floor: self.users_under_floor,
            layout,
            stored,
        };
        Figures { link_sum_se_bps_hz: figures.get(Figure::LinkSumSe), ..figures }
    }
}

#[inline(always)]
fn is_figure(number: f64) -> bool {
    (0.0..=f64::MAX).contains(&number)
}

/// Takes `N` bytes from the front.
#[inline(always)]
pub(super) fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (taken, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*taken)
}
