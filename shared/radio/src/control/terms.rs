//! What power control must respect, and what its answers are worth.

use std::f64::consts::{LN_2, LOG2_E};

use crate::scenario::{PerUser, Scenario};

/// A floor counts as met when the spectral efficiency is within this many bit/s/Hz of it.
pub const FLOOR_TOLERANCE_BPS_HZ: f64 = 1e-6;

/// Turns SINRs into bits, and transmit powers into consumed watts.
#[derive(Clone, Copy, Default)]
pub struct Accounting {
    pub bandwidth_mhz: f64,
    /// The share of each coherence block that carries data: 1 − τ_p/τ_c.
    pub data_share: f64,
    /// The consumption that does not depend on the transmit powers.
    pub fixed_w: f64,
    /// Watts consumed for each watt sent: 1/ζ.
    pub price: f64,
}

impl Accounting {
    pub fn new(scenario: &Scenario, fixed_w: f64) -> Self {
        let (bandwidth_mhz, price) = (scenario.bandwidth_hz / 1e6, 1.0 / scenario.amplifier_efficiency);
        Self { bandwidth_mhz, data_share: scenario.data_share(), fixed_w, price }
    }

    pub fn power_w(&self, sent_w: f64) -> f64 {
        self.fixed_w + self.price * sent_w
    }

    /// A network that moves nothing has no efficiency, even if it takes no power either.
    pub fn ee_mbit_per_j(&self, sum_se_bps_hz: f64, sent_w: f64) -> f64 {
        if sum_se_bps_hz == 0.0 { sum_se_bps_hz } else { self.bandwidth_mhz * sum_se_bps_hz / self.power_w(sent_w) }
    }

    /// The SE of a rate ln(1 + SINR).
    pub fn se_bps_hz(&self, rate_nats: f64) -> f64 {
        self.data_share * LOG2_E * rate_nats
    }

    /// The SINR that gives an SE, kept finite and clear of underflow.
    pub fn sinr_for(&self, se_bps_hz: f64) -> f64 {
        if se_bps_hz < 1e-100 { 0.0 } else { libm::expm1((se_bps_hz * LN_2 / self.data_share).min(100.0)) }
    }
}

/// What every user of the scenario is promised in one drop, in the scenario's order.
#[derive(Clone, Default)]
pub struct Promise {
    pub floors_bps_hz: Vec<f64>,
    /// The floors as SINRs.
    pub targets: Vec<f64>,
}

impl Promise {
    pub fn set_fixed(&mut self, scenario: &Scenario, floors: &PerUser) {
        let accounting = Accounting::new(scenario, 0.0);
        self.floors_bps_hz.clear();
        self.floors_bps_hz.extend((0..scenario.users).map(|user| floors.of(user)));
        self.targets.clear();
        for run in self.floors_bps_hz.chunk_by(|a, b| a == b) {
            self.targets.extend(std::iter::repeat_n(accounting.sinr_for(run[0]), run.len()));
        }
    }

    /// Promises the `served` users what they have, and the rest nothing.
    pub fn set_reached(&mut self, users: usize, served: &[usize], se_bps_hz: &[f64], sinrs: &[f64]) {
        for (all, values) in [(&mut self.floors_bps_hz, se_bps_hz), (&mut self.targets, sinrs)] {
            all.clear();
            all.resize(users, 0.0);
            served.iter().zip(values).for_each(|(user, value)| all[*user] = *value);
        }
    }
}

/// The limits and floors of the users that a receiver serves, in its order.
#[derive(Clone, Default)]
pub struct Terms {
    pub accounting: Accounting,
    pub limits_w: Vec<f64>,
    pub floors_bps_hz: Vec<f64>,
    /// The floors as SINRs.
    pub targets: Vec<f64>,
    /// Whether a user that nobody serves has a floor, which no powers can then meet.
    pub has_unserved_floor: bool,
}

impl Terms {
    /// Sets all but the floors.
    pub fn set_limits(&mut self, scenario: &Scenario, served: &[usize], fixed_w: f64) {
        self.accounting = Accounting::new(scenario, fixed_w);
        self.limits_w.clear();
        self.limits_w.extend(served.iter().map(|user| scenario.max_power_w.of(*user)));
    }

    /// The same with the floors' SINRs higher by this share.
    pub fn raised(&self, share: f64) -> Self {
        let targets: Vec<f64> = self.targets.iter().map(|target| target * (1.0 + share)).collect();
        let floors_bps_hz = targets.iter().map(|target| self.accounting.se_bps_hz(libm::log1p(*target))).collect();
        Self { targets, floors_bps_hz, ..self.clone() }
    }

    pub fn set_floors(&mut self, promise: &Promise, served: &[usize]) {
        for (own, all) in [(&mut self.floors_bps_hz, &promise.floors_bps_hz), (&mut self.targets, &promise.targets)] {
            own.clear();
            own.extend(served.iter().map(|user| all[*user]));
        }
        let positive = |floors: &[f64]| floors.iter().filter(|floor| **floor > 0.0).count();
        self.has_unserved_floor = positive(&promise.floors_bps_hz) > positive(&self.floors_bps_hz);
    }
}
