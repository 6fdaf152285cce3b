//! Adds up the records of one series, always in drop order, so that the sums do not depend on how they arrived.

use serde::{Deserialize, Serialize};

use super::distribution::Histogram;
use super::moments::{Moments, Paired};
use super::{Batch, Estimate, Fault, Record, SeDistribution, Summary};

const LISTED_FAILURES: usize = 5;

/// A sum in progress. Saving it and going on later gives the same bits as one pass.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    totals: Totals,
    histogram: Histogram,
}

/// What a [`Tally`] came to.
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
    link: Option<Moments>,
    paired: Paired,
    p05: Option<f64>,
    failures: Vec<(u64, Fault)>,
}

impl Tally {
    /// Adds the next batch. `other_ee` gives the EE to pair a solved drop with, from the drop's number and own EE.
    pub fn add(&mut self, batch: &Batch, mut other_ee: impl FnMut(u64, f64) -> Option<f64>) {
        let totals = &mut self.totals;
        totals.users = batch.users() as u64;
        let (mut records, mut levels) = (batch.records(), Vec::new());
        while let Some((drop, record)) = records.next() {
            match record {
                Record::Solved(figures) => {
                    totals.solved += 1;
                    totals.under_floor += u64::from(figures.users_under_floor);
                    totals.bits += u64::from(figures.used_bits.unwrap_or(0));
                    totals.ee.add(figures.ee_mbit_per_j, totals.solved);
                    totals.sum_se.add(figures.sum_se_bps_hz, totals.solved);
                    totals.power.add(figures.power_w, totals.solved);
                    if let Some(link) = figures.link_sum_se_bps_hz {
                        totals.link.get_or_insert_default().add(link, totals.solved);
                    }
                    if let Some(other) = other_ee(drop, figures.ee_mbit_per_j) {
                        totals.paired.add(figures.ee_mbit_per_j, other);
                    }
                    records.read_levels(&figures, &mut levels);
                    self.histogram.add(&levels);
                }
                Record::Infeasible => totals.infeasible += 1,
                Record::Failed(fault) => {
                    totals.failed += 1;
                    if totals.failures.len() < LISTED_FAILURES {
                        totals.failures.push((drop, fault));
                    }
                }
            }
        }
    }

    /// The spectral efficiencies of the users so far.
    pub fn distribution(&self) -> SeDistribution {
        self.histogram.distribution()
    }

    /// The sums so far.
    pub fn totals(&self) -> Totals {
        Totals { p05: self.distribution().quantile(0.05), ..self.totals.clone() }
    }
}

impl Totals {
    /// The figures of a row. Its gain is over the series that the drops were paired with.
    pub fn summary(&self) -> Summary {
        let judged = self.solved + self.infeasible;
        let in_outage = self.under_floor + self.infeasible * self.users;
        Summary {
            drops: judged + self.failed,
            feasible: self.solved,
            failed: self.failed,
            ee_mbit_per_j: self.ee.mean(self.solved),
            sum_se_bps_hz: self.sum_se.mean(self.solved),
            se_p05_bps_hz: self.p05,
            power_w: self.power.mean(self.solved),
            outage: (judged > 0).then(|| in_outage as f64 / (judged * self.users) as f64),
            gain: self.paired.ratio(),
            link_sum_se_bps_hz: self.link.and_then(|link| link.mean(self.solved)),
            used_bits: (self.bits > 0).then(|| self.bits as f64 / self.solved as f64),
        }
    }

    /// By how much the EE is above that of the paired series, on average over the drops that both solved.
    pub fn lead_mbit_per_j(&self) -> Option<Estimate> {
        self.paired.difference()
    }

    /// The first few failed drops.
    pub fn failures(&self) -> &[(u64, Fault)] {
        &self.failures
    }
}
