//! One drop at one resolution, as the schemes see it. Its users are those of the receiver, in that order.

use super::Workspace;
use super::terms::{Accounting, Terms};
use crate::math::StopReason;
use crate::math::kernels::elementary::ln_1p_each;
use crate::receiver::{Detail, Receiver};

/// Why a scheme has no powers to offer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unsolved {
    Infeasible,
    Failed(StopReason),
}

impl From<StopReason> for Unsolved {
    fn from(reason: StopReason) -> Self {
        Self::Failed(reason)
    }
}

/// A scheme's answer.
#[derive(Clone, Debug, Default)]
pub struct Powers {
    pub watts: Vec<f64>,
    pub se_bps_hz: Vec<f64>,
    /// The EE after each iteration, if the scheme iterates.
    pub trace: Vec<f64>,
    /// The EE from which those iterations set out.
    pub start_ee_mbit_per_j: Option<f64>,
}

pub struct Problem<'a> {
    pub receiver: &'a mut dyn Receiver,
    pub terms: &'a Terms,
    pub work: &'a mut Workspace,
}

impl Problem<'_> {
    pub fn users(&self) -> usize {
        self.terms.limits_w.len()
    }

    /// What `watts` achieve under their own combiners and their best filters.
    pub fn adapted_to(&mut self, watts: Vec<f64>) -> Powers {
        self.receiver.adapt(&watts, Detail::Values);
        self.with_best_filters(watts)
    }

    /// The same, where the next step needs the derivatives too.
    pub fn adapted_for_slopes(&mut self, watts: Vec<f64>) -> Powers {
        self.receiver.adapt(&watts, Detail::Slopes);
        self.with_best_filters(watts)
    }

    /// What `watts` achieve under their best filters, with the combiners held.
    pub fn with_best_filters(&mut self, watts: Vec<f64>) -> Powers {
        self.work.sinrs.copy(self.receiver.evaluate(&watts));
        self.rate(watts)
    }

    /// What `watts` achieve when every serving access point weighs the same.
    pub fn with_equal_filters(&mut self, watts: Vec<f64>) -> Powers {
        self.work.sinrs.copy(self.receiver.evaluate_equal_filters(&watts));
        self.rate(watts)
    }

    /// The workspace's SINRs come in per watt.
    fn rate(&mut self, watts: Vec<f64>) -> Powers {
        self.work.sinrs.iter_mut().zip(&watts).for_each(|(sinr, watts)| *sinr *= watts);
        let mut rates = self.work.sinrs.clone();
        ln_1p_each(self.work.cpu, rates.lines_mut());
        let se_bps_hz = rates.iter().map(|rate| self.terms.accounting.se_bps_hz(*rate)).collect();
        Powers { watts, se_bps_hz, ..Powers::default() }
    }

    /// Whether no user is more than `tolerance_bps_hz` under its floor.
    pub fn meets_floors(&self, powers: &Powers, tolerance_bps_hz: f64) -> bool {
        powers.se_bps_hz.iter().zip(&self.terms.floors_bps_hz).all(|(se, floor)| *se >= floor - tolerance_bps_hz)
    }
}

impl Powers {
    pub fn sum_se_bps_hz(&self) -> f64 {
        self.se_bps_hz.iter().sum()
    }

    pub fn sent_w(&self) -> f64 {
        self.watts.iter().sum()
    }

    pub fn ee_mbit_per_j(&self, accounting: &Accounting) -> f64 {
        accounting.ee_mbit_per_j(self.sum_se_bps_hz(), self.sent_w())
    }

    /// Takes `next` as one more iteration.
    pub fn advance_to(&mut self, next: Self, accounting: &Accounting) {
        self.trace.push(next.ee_mbit_per_j(accounting));
        (self.watts, self.se_bps_hz) = (next.watts, next.se_bps_hz);
    }
}
