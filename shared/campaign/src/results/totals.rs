//! What the records of a series add up to.

use serde::{Deserialize, Serialize};

use super::encoding::{Encoded, Shape, take};
use super::figure::{FURTHER, Figure};
use super::moments::{Estimate, Moments, Paired};
use super::record::Fault;
use super::summary::Summary;

const LISTED_FAILURES: usize = 5;

/// What a [`super::Tally`] came to.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Totals {
    users: u64,
    solved: u64,
    infeasible: u64,
    failed: u64,
    under_floor: u64,
    bits: u64,
    ee: Moments,
    sum_se: Moments,
    power: Moments,
    /// For each figure that only some series have: how many drops had it, and their moments.
    further: [(u64, Moments); FURTHER],
    paired: Paired,
    pub(super) p05: Option<f64>,
    failures: Vec<(u64, Fault)>,
}

impl Totals {
    /// Adds the next record. `other_ee` is as in [`super::Tally::add`].
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        drop: u64,
        record: &Encoded,
        shape: Shape,
        other_ee: &mut impl FnMut(u64, f64) -> Option<f64>,
    ) {
        self.users = shape.users as u64;
        match record {
            Encoded::Solved(solved) => {
                let [ee_mbit_per_j, sum_se_bps_hz, _, power_w] = solved.basic();
                self.solved += 1;
                self.under_floor += u64::from(solved.users_under_floor);
                self.bits += u64::from(solved.bits);
                self.ee.add(ee_mbit_per_j, self.solved);
                self.sum_se.add(sum_se_bps_hz, self.solved);
                self.power.add(power_w, self.solved);
                if let Some(other) = other_ee(drop, ee_mbit_per_j) {
                    self.paired.add(ee_mbit_per_j, other);
                }
                if shape.layout.count() > 0 {
                    let figures = solved.figures(shape.layout);
                    for (figure, (count, moments)) in Figure::further().zip(&mut self.further) {
                        if let Some(value) = figures.get(figure) {
                            *count += 1;
                            moments.add(value, *count);
                        }
                    }
                }
            }
            Encoded::Infeasible => self.infeasible += 1,
            Encoded::Failed(fault) => {
                self.failed += 1;
                if self.failures.len() < LISTED_FAILURES {
                    self.failures.push((drop, *fault));
                }
            }
        }
    }

    /// The figures of a row. Its `gain` is over the series that the drops were paired with.
    pub fn summary(&self) -> Summary {
        let judged = self.solved + self.infeasible;
        let in_outage = self.under_floor + self.infeasible * self.users;
        let mut summary = Summary {
            drops: judged + self.failed,
            feasible: self.solved,
            failed: self.failed,
            ee_mbit_per_j: self.ee.mean(self.solved),
            sum_se_bps_hz: self.sum_se.mean(self.solved),
            se_p05_bps_hz: self.p05,
            power_w: self.power.mean(self.solved),
            outage: (judged > 0).then(|| in_outage as f64 / (judged * self.users) as f64),
            gain: self.paired.ratio(),
            used_bits: (self.bits > 0).then(|| self.bits as f64 / self.solved as f64),
            ..Summary::default()
        };
        for (figure, (count, moments)) in Figure::further().zip(&self.further) {
            if let Some(mean) = moments.mean(*count) {
                summary.set_mean(figure, mean);
            }
        }
        summary
    }

    /// By how much the EE is above that of the paired series, on average over the drops that both solved.
    pub fn lead_mbit_per_j(&self) -> Option<Estimate> {
        self.paired.difference()
    }

    /// How many drops failed.
    pub fn failed(&self) -> u64 {
        self.failed
    }

    /// The first few failed drops.
    pub fn failures(&self) -> &[(u64, Fault)] {
        &self.failures
    }

    /// Appends it in a compact form, for a cache. That takes at most 500 bytes.
    pub fn write(&self, bytes: &mut Vec<u8>) {
        bytes.push(FURTHER as u8);
        let counts = [self.users, self.solved, self.infeasible, self.failed, self.under_floor, self.bits];
        for count in counts.into_iter().chain([self.paired.count]).chain(self.further.map(|(count, _)| count)) {
            write_count(count, bytes);
        }
        let further = self.further.iter().filter(|(count, _)| *count > 0).map(|(_, moments)| moments);
        let moments = [&self.ee, &self.sum_se, &self.power, &self.paired.own, &self.paired.other].into_iter();
        let numbers = moments.chain(further).flat_map(|moments| [moments.0, moments.1]);
        for number in numbers.chain([self.paired.products, self.p05.unwrap_or(f64::NAN)]) {
            bytes.extend(number.to_le_bytes());
        }
        for (drop, fault) in &self.failures {
            write_count(*drop, bytes);
            bytes.push(*fault as u8);
        }
    }

    /// Takes what [`Self::write`] wrote from the front of `bytes`. `None` if a release with other figures wrote it.
    pub fn read(bytes: &mut &[u8]) -> Option<Self> {
        if take(bytes)? != [FURTHER as u8] {
            return None;
        }
        let mut totals = Self::default();
        let Self { users, solved, infeasible, failed, under_floor, bits, ee, sum_se, power, further, paired, .. } =
            &mut totals;
        let counts = [users, solved, infeasible, failed, under_floor, bits, &mut paired.count].into_iter();
        for count in counts.chain(further.iter_mut().map(|(count, _)| count)) {
            *count = read_count(bytes)?;
        }
        let mut number = || take(bytes).map(f64::from_le_bytes);
        let further = further.iter_mut().filter(|(count, _)| *count > 0).map(|(_, moments)| moments);
        for moments in [ee, sum_se, power, &mut paired.own, &mut paired.other].into_iter().chain(further) {
            *moments = Moments(number()?, number()?);
        }
        paired.products = number()?;
        totals.p05 = Some(number()?).filter(|p05| !p05.is_nan());
        for _ in 0..totals.failed.min(LISTED_FAILURES as u64) {
            totals.failures.push((read_count(bytes)?, Fault::from_number(u8::from_le_bytes(take(bytes)?))));
        }
        Some(totals)
    }
}

/// Seven bits in each byte, lowest first. The top bit says that more follow.
fn write_count(mut count: u64, bytes: &mut Vec<u8>) {
    while count >= 0x80 {
        bytes.push(count as u8 | 0x80);
        count >>= 7;
    }
    bytes.push(count as u8);
}

fn read_count(bytes: &mut &[u8]) -> Option<u64> {
    let digits = bytes.split_off(..=bytes.iter().position(|byte| *byte < 0x80)?)?;
    Some(digits.iter().rev().fold(0, |count, digit| count << 7 | u64::from(digit & 0x7f)))
}
