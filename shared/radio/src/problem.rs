//! One drop at one resolution, as the schemes see it. Its users are those of the [`Uplink`], in that order.

use std::f64::consts::{LN_2, LOG2_E};

use crate::interior::Interior;
use crate::kernels::elementary::ln_1p_each;
use crate::matrix::{Matrix, Vector};
use crate::simd::Cpu;
use crate::uplink::Uplink;
use crate::{Floors, Scenario, StopReason, guess, programs};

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
#[derive(Clone, Debug)]
pub struct Powers {
    pub watts: Vec<f64>,
    pub se_bps_hz: Vec<f64>,
    /// The EE after each iteration, if the scheme iterates.
    pub trace: Vec<f64>,
}

/// What powers and spectral efficiencies are worth.
#[derive(Clone, Copy, Default)]
pub struct Economy {
    pub bandwidth_mhz: f64,
    /// 1 − τ_p/τ_c.
    pub data_share: f64,
    pub fixed_w: f64,
    /// Watts consumed for each watt sent: 1/ζ.
    pub price: f64,
}

impl Economy {
    pub fn power_w(&self, sent_w: f64) -> f64 {
        self.fixed_w + self.price * sent_w
    }

    pub fn ee_mbit_per_j(&self, sum_se_bps_hz: f64, sent_w: f64) -> f64 {
        self.bandwidth_mhz * sum_se_bps_hz / self.power_w(sent_w)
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

pub struct Problem {
    pub uplink: Uplink,
    pub interior: Interior,
    pub scratch: programs::Scratch,
    pub guess: guess::Scratch,
    pub economy: Economy,
    pub limits_w: Vec<f64>,
    pub floors_bps_hz: Vec<f64>,
    /// The floors as SINRs.
    pub targets: Vec<f64>,
    /// Whether a user that nobody hears has a floor.
    pub hopeless: bool,
    sinrs: Vector,
}

impl Problem {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            uplink: Uplink::new(cpu),
            interior: Interior::new(cpu),
            scratch: programs::Scratch::default(),
            guess: guess::Scratch::default(),
            economy: Economy::default(),
            limits_w: Vec::new(),
            floors_bps_hz: Vec::new(),
            targets: Vec::new(),
            hopeless: false,
            sinrs: Vector::default(),
        }
    }

    pub fn prepare(&mut self, scenario: &Scenario, beta: &Matrix, pilots: &[usize], bits: Option<u8>) {
        self.uplink.prepare(scenario, beta, pilots, bits);
        self.economy = Economy {
            bandwidth_mhz: scenario.bandwidth_hz / 1e6,
            data_share: scenario.data_share(),
            fixed_w: scenario.fixed_power(bits).total_w(),
            price: 1.0 / scenario.amplifier_efficiency,
        };
        self.limits_w = self.uplink.users.iter().map(|user| scenario.max_power_w.of(*user)).collect();
        match &scenario.min_se {
            Floors::EqualPower => {
                self.floors_bps_hz = self.with_equal_filters(self.limits_w.clone()).se_bps_hz;
                self.targets = self.sinrs.to_vec();
                self.hopeless = false;
            }
            Floors::Fixed(floors) => {
                self.floors_bps_hz = self.uplink.users.iter().map(|user| floors.of(*user)).collect();
                self.targets.clear();
                for run in self.floors_bps_hz.chunk_by(|a, b| a == b) {
                    self.targets.extend(std::iter::repeat_n(self.economy.sinr_for(run[0]), run.len()));
                }
                let heard = self.floors_bps_hz.iter().filter(|floor| **floor > 0.0).count();
                self.hopeless = (0..scenario.users).filter(|user| floors.of(*user) > 0.0).count() > heard;
            }
        }
    }

    pub fn users(&self) -> usize {
        self.uplink.len()
    }

    /// What `watts` achieve under their best filters.
    pub fn with_best_filters(&mut self, watts: Vec<f64>) -> Powers {
        self.sinrs.copy(self.uplink.evaluate(&watts));
        self.rate(watts)
    }

    /// What `watts` achieve when every access point weighs the same.
    pub fn with_equal_filters(&mut self, watts: Vec<f64>) -> Powers {
        self.sinrs.copy(self.uplink.evaluate_equal_filters(&watts));
        self.rate(watts)
    }

    /// `sinrs` comes in per watt.
    fn rate(&mut self, watts: Vec<f64>) -> Powers {
        self.sinrs.iter_mut().zip(&watts).for_each(|(sinr, watts)| *sinr *= watts);
        let mut rates = self.sinrs.clone();
        ln_1p_each(self.uplink.cpu, rates.lines_mut());
        Powers { watts, se_bps_hz: rates.iter().map(|rate| self.economy.se_bps_hz(*rate)).collect(), trace: Vec::new() }
    }

    /// Whether no user is more than `tolerance_bps_hz` under its floor.
    pub fn meets_floors(&self, powers: &Powers, tolerance_bps_hz: f64) -> bool {
        powers.se_bps_hz.iter().zip(&self.floors_bps_hz).all(|(se, floor)| *se >= floor - tolerance_bps_hz)
    }
}

impl Powers {
    pub fn sum_se_bps_hz(&self) -> f64 {
        self.se_bps_hz.iter().sum()
    }

    pub fn sent_w(&self) -> f64 {
        self.watts.iter().sum()
    }
}
