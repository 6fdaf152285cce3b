//! One row of a campaign, with what ranking and plotting need to know of its scenario.

use cellfarm_campaign::results::{Figure, Row, Summary};
use cellfarm_radio::{Bits, Distortion, Scenario};

use crate::plot::Doubts;

/// Below this share of feasible drops, a mean speaks for the easy drops only.
const RELIABLE_SHARE: f64 = 0.95;

#[derive(Clone)]
pub struct Entry {
    pub row: Row,
    /// The formula for the quantization error, or `None` if the point is unquantized.
    pub formula: Option<Distortion>,
    pub awake_aps: Option<f64>,
}

impl Entry {
    pub fn new(row: &Row, scenario: &Scenario) -> Self {
        let formula = (scenario.bits != Bits::Unquantized).then_some(scenario.distortion);
        Self { row: row.clone(), formula, awake_aps: row.summary.mean_in(Figure::AwakeAps, scenario) }
    }

    pub fn summary(&self) -> &Summary {
        &self.row.summary
    }

    pub fn ee(&self) -> Option<f64> {
        self.summary().ee_mbit_per_j.map(|ee| ee.value)
    }

    /// The drops that are known to be feasible or infeasible.
    pub fn judged(&self) -> u64 {
        self.summary().drops - self.summary().failed
    }

    pub fn feasible_share(&self) -> Option<f64> {
        (self.judged() > 0).then(|| self.summary().feasible as f64 / self.judged() as f64)
    }

    /// The share of users under their floor in the solved drops, if there are any such users.
    pub fn share_under_floor(&self) -> Option<f64> {
        // The outage also counts every user of an infeasible drop. Taking those out leaves a rounding error.
        let (judged, solved) = (self.judged() as f64, self.summary().feasible as f64);
        let in_solved = self.summary().outage? * judged - (judged - solved);
        (in_solved > 1e-5).then_some((in_solved / solved).min(1.0))
    }

    /// How far the formula's mean sum SE lies above that of the symbol-level simulation.
    pub fn formula_error_percent(&self) -> Option<f64> {
        let simulated = self.summary().link_sum_se_bps_hz.filter(|simulated| simulated.value > 0.0)?;
        Some(100.0 * (self.summary().sum_se_bps_hz?.value / simulated.value - 1.0))
    }

    pub fn doubts(&self) -> Doubts {
        Doubts {
            few_feasible: self.feasible_share().is_some_and(|share| share < RELIABLE_SHARE),
            under_floor: self.share_under_floor().is_some(),
        }
    }
}

/// Which entries may be named the best.
///
/// An unquantized point is a bound, as its backhaul is free, and two formulas for one network are not two designs. So
/// quantized points come first, and among them those of the more exact formula.
#[derive(Clone, Copy)]
pub struct Field {
    formula: Option<Distortion>,
    pub leaves_out_unquantized: bool,
    pub leaves_out_published: bool,
}

impl Field {
    pub fn new<'a>(entries: impl Iterator<Item = &'a Entry> + Clone) -> Self {
        let has = |formula| entries.clone().any(|entry| entry.ee().is_some() && entry.formula == formula);
        let (exact, published) = (Some(Distortion::ExactVariance), Some(Distortion::Published));
        let formula = [exact, published].into_iter().find(|formula| has(*formula)).flatten();
        Self {
            formula,
            leaves_out_unquantized: formula.is_some() && has(None),
            leaves_out_published: formula == exact && has(published),
        }
    }

    pub fn admits(&self, entry: &Entry) -> bool {
        entry.formula == self.formula && entry.ee().is_some()
    }
}
