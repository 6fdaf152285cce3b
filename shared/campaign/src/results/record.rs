//! What is kept of one drop under one scheme.

use cellfarm_radio::{Allocation, Scenario, StopReason};

use super::figure::{FURTHER, Figure, Layout, Origin, TABLE};

/// What became of one drop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Record {
    /// The scheme chose powers.
    Solved(Figures),
    /// It is proved that no powers meet the floors.
    Infeasible,
    /// Nothing is known about the drop.
    Failed(Fault),
}

/// The figures of a solved drop, with every bit that the solver gave.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// Energy efficiency.
    pub ee_mbit_per_j: f64,
    /// The users' spectral efficiencies, added in their order.
    pub sum_se_bps_hz: f64,
    /// The least of them.
    pub min_se_bps_hz: f64,
    /// Consumption of the whole network.
    pub power_w: f64,
    /// The sum SE of the symbol-level simulation, if that ran.
    pub link_sum_se_bps_hz: Option<f64>,
    /// Resolution of the quantizer, or `None` if unquantized.
    pub used_bits: Option<u8>,
    /// How many users are under their floor.
    pub users_under_floor: u16,
    pub(super) layout: Layout,
    /// The figures of the layout, in their stored order, and then zeros.
    pub(super) stored: [f64; FURTHER],
}

impl Figures {
    /// `None` if a figure of the layout cannot be had.
    pub(super) fn of(allocation: &Allocation, link_se_bps_hz: Option<&[f64]>, layout: Layout) -> Option<Self> {
        let mut stored = [0.0; FURTHER];
        for entry in &TABLE {
            if let Origin::Stored { bit, of } = entry.origin
                && let Some(at) = layout.position(bit)
            {
                stored[at] = of(allocation, link_se_bps_hz)?;
            }
        }
        let figures = Self {
            ee_mbit_per_j: allocation.ee_mbit_per_j,
            sum_se_bps_hz: allocation.sum_se_bps_hz(),
            min_se_bps_hz: allocation.se_bps_hz.iter().copied().fold(f64::INFINITY, f64::min),
            power_w: allocation.power_w,
            link_sum_se_bps_hz: None,
            used_bits: allocation.used_bits,
            users_under_floor: u16::try_from(allocation.users_under_floor()).ok()?,
            layout,
            stored,
        };
        Some(Self { link_sum_se_bps_hz: figures.get(Figure::LinkSumSe), ..figures })
    }

    /// A figure, if the drop's series has it.
    pub fn get(&self, figure: Figure) -> Option<f64> {
        match (figure, &figure.entry().origin) {
            (Figure::Ee, _) => Some(self.ee_mbit_per_j),
            (Figure::SumSe, _) => Some(self.sum_se_bps_hz),
            (Figure::MinSe, _) => Some(self.min_se_bps_hz),
            (Figure::Power, _) => Some(self.power_w),
            (_, Origin::Basic) => self.used_bits.map(f64::from),
            (_, Origin::Stored { bit, .. }) => Some(self.stored[self.layout.position(*bit)?]),
            (_, Origin::Derived(formula)) => formula(&|other| self.get(other)),
        }
    }

    /// As [`Self::get`], but a figure that is not stored because the scenario settles it comes from `scenario`.
    pub fn get_in(&self, figure: Figure, scenario: &Scenario) -> Option<f64> {
        self.get(figure).or_else(|| Some(figure.entry().uniform?(scenario, self.used_bits)))
    }
}

/// Why a drop has no answer. The numbers are part of the stored format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Fault {
    /// The solver ran out of iterations.
    #[error("the solver reached its limit of iterations")]
    IterationLimit = 0,
    /// No step made progress.
    #[error("the solver found no step that made progress")]
    Stalled = 1,
    /// A number overflowed or lost all its digits.
    #[error("the arithmetic broke down")]
    Numerical = 2,
    /// The code that solved it panicked.
    #[error("the solver panicked")]
    Panic = 3,
    /// A reason that has no number of its own.
    #[error("the solver gave up")]
    Other = 4,
}

impl Fault {
    /// A number that a later release gave to a new reason reads as `Other`.
    pub(super) fn from_number(number: u8) -> Self {
        let known = [Self::IterationLimit, Self::Stalled, Self::Numerical, Self::Panic];
        known.get(usize::from(number)).copied().unwrap_or(Self::Other)
    }
}

impl From<StopReason> for Fault {
    fn from(reason: StopReason) -> Self {
        match reason {
            StopReason::IterationLimit => Self::IterationLimit,
            StopReason::Stalled => Self::Stalled,
            StopReason::Numerical => Self::Numerical,
            _ => Self::Other,
        }
    }
}

impl Record {
    /// `ok`, `infeasible` or `failed`.
    pub fn status(&self) -> &'static str {
        match self {
            Self::Solved(_) => "ok",
            Self::Infeasible => "infeasible",
            Self::Failed(_) => "failed",
        }
    }

    /// The figures, if the drop was solved.
    pub fn figures(&self) -> Option<&Figures> {
        match self {
            Self::Solved(figures) => Some(figures),
            _ => None,
        }
    }
}
