//! The quantities that are plotted against a swept key.

use cellfarm_campaign::results::{Estimate, Figure};

use crate::grid::Entry;

/// A value, and the ends of its 95% interval.
pub type Reading = (f64, Option<(f64, f64)>);

pub struct Metric {
    /// The start of its plots' file names.
    pub stem: &'static str,
    pub column: &'static str,
    pub words: &'static str,
    pub unit: &'static str,
    /// A sentence on what a mark and its band mean.
    pub meaning: &'static str,
    pub read: fn(&Entry) -> Option<Reading>,
}

impl Metric {
    pub fn title(&self) -> String {
        format!("{} ({})", self.words, self.unit)
    }
}

fn symmetric(estimate: Estimate) -> Reading {
    (estimate.value, estimate.ci95.map(|half| (estimate.value - half, estimate.value + half)))
}

const MEANS: &str = "Means over the feasible drops, with 95% intervals.";

pub const EE: Metric = Metric {
    stem: "ee",
    column: "ee_mbit_per_j",
    words: "Energy efficiency",
    unit: "Mbit/J",
    meaning: MEANS,
    read: |entry| entry.summary().ee_mbit_per_j.map(symmetric),
};

pub const SUM_SE: Metric = Metric {
    stem: "sum-se",
    column: "sum_se_bps_hz",
    words: "Sum spectral efficiency",
    unit: "bit/s/Hz",
    meaning: MEANS,
    read: |entry| entry.summary().sum_se_bps_hz.map(symmetric),
};

pub const POWER: Metric = Metric {
    stem: "power",
    column: "power_w",
    words: "Network power",
    unit: "W",
    meaning: MEANS,
    read: |entry| entry.summary().power_w.map(symmetric),
};

pub const GAIN: Metric = Metric {
    stem: "gain",
    column: "gain",
    words: "Gain over equal power",
    unit: "ratio",
    meaning: "Ratios of mean energy efficiency over the drops that both schemes solved, with paired 95% intervals.",
    read: |entry| entry.summary().gain.map(symmetric),
};

pub const USED_BITS: Metric = Metric {
    stem: "used-bits",
    column: "used_bits",
    words: "Chosen resolution",
    unit: "bits",
    meaning: "Means over the feasible drops.",
    read: |entry| entry.summary().used_bits.map(|bits| (bits, None)),
};

pub const AWAKE_APS: Metric = Metric {
    stem: "awake-aps",
    column: "awake_aps",
    words: "Access points awake",
    unit: "count",
    meaning: "Means over the feasible drops.",
    read: |entry| entry.awake_aps.map(|aps| (aps, None)),
};

pub const LINK_EE: Metric = Metric {
    stem: "link-ee",
    column: "link_ee_mbit_per_j",
    words: "Simulated EE",
    read: |entry| entry.summary().mean(Figure::LinkEe).map(symmetric),
    ..EE
};

pub const LINK_SE: Metric =
    Metric { column: "link_sum_se_bps_hz", read: |entry| entry.summary().link_sum_se_bps_hz.map(symmetric), ..SUM_SE };

pub const FORMULA_ERROR: Metric = Metric {
    stem: "formula-error",
    column: "formula_error_percent",
    words: "Error of the formula",
    unit: "%",
    meaning: "How far the formula's mean sum SE lies above that of the symbol-level simulation.",
    read: |entry| Some((entry.formula_error_percent()?, None)),
};

pub const FEASIBLE: Metric = Metric {
    stem: "feasible",
    column: "feasible_percent",
    words: "Feasible drops",
    unit: "%",
    meaning: "The share of drops with a solution, with Wilson's 95% intervals. Failed drops are left out.",
    read: |entry| {
        const Z: f64 = 1.959_963_984_540_054;
        let (hits, count) = (entry.summary().feasible as f64, entry.judged() as f64);
        let centre = (hits + Z * Z / 2.0) / (count + Z * Z);
        let half = Z * (hits * (count - hits) / count + Z * Z / 4.0).sqrt() / (count + Z * Z);
        let ends = (100.0 * (centre - half).max(0.0), 100.0 * (centre + half).min(1.0));
        (count > 0.0).then_some((100.0 * hits / count, Some(ends)))
    },
};
