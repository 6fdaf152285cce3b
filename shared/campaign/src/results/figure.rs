//! The table of figures. The layout of a record, the sums, the messages to clients and the columns all follow from it.
//!
//! A new figure is a variant of [`Figure`] and a row of the table. It takes the next free bit if it is stored.

use cellfarm_radio::{Allocation, Scenario, Scheme};

/// A number that a solved drop has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Figure {
    /// Energy efficiency, in Mbit/J.
    Ee,
    /// The sum of the users' spectral efficiencies, in bit/s/Hz.
    SumSe,
    /// The least of them.
    MinSe,
    /// Consumption of the whole network, in watts.
    Power,
    /// Resolution of the quantizer.
    UsedBits,
    /// The sum SE of the symbol-level simulation.
    LinkSumSe,
    /// The energy efficiency at that sum SE.
    LinkEe,
    /// How many APs are awake.
    AwakeAps,
    /// What an awake AP sends to the central unit, on average over those APs, in Mbit/s.
    UsedBackhaul,
    /// The watts of the awake APs and their antennas.
    ApsPower,
    /// The watts of the sleeping APs.
    SleepingPower,
    /// The watts of the backhaul.
    BackhaulPower,
}

/// In the order of [`Figure`], which is also that of the columns.
pub(super) const TABLE: [Entry; 12] = [
    Entry::basic(Figure::Ee, "ee_mbit_per_j"),
    Entry::basic(Figure::SumSe, "sum_se_bps_hz"),
    Entry::basic(Figure::MinSe, "min_se_bps_hz"),
    Entry::basic(Figure::Power, "power_w"),
    Entry { column: Column::Count, ..Entry::basic(Figure::UsedBits, "used_bits") },
    Entry {
        figure: Figure::LinkSumSe,
        name: "link_sum_se_bps_hz",
        column: Column::Real,
        applies: is_simulated,
        origin: Origin::Stored { bit: LINK_LEVEL_BIT, of: |_, link_se| Some(link_se?.iter().sum()) },
        uniform: None,
    },
    Entry {
        figure: Figure::LinkEe,
        name: "link_ee_mbit_per_j",
        column: Column::Real,
        applies: is_simulated,
        origin: Origin::Derived(link_ee_mbit_per_j),
        uniform: None,
    },
    Entry {
        figure: Figure::AwakeAps,
        name: "awake_aps",
        column: Column::Count,
        applies: varies_deployment,
        origin: Origin::Stored { bit: 1, of: |allocation, _| Some(allocation.awake_aps as f64) },
        uniform: Some(|scenario, _| scenario.aps as f64),
    },
    Entry {
        figure: Figure::UsedBackhaul,
        name: "used_backhaul_mbps",
        column: Column::Real,
        applies: varies_deployment,
        origin: Origin::Stored { bit: 2, of: |allocation, _| Some(allocation.used_backhaul_mbps) },
        uniform: Some(|scenario, bits| scenario.backhaul_rate_bps(bits) / 1e6),
    },
    Entry {
        figure: Figure::ApsPower,
        name: "aps_w",
        column: Column::None,
        applies: varies_deployment,
        origin: Origin::Stored { bit: 3, of: |allocation, _| Some(allocation.fixed_power.aps_w) },
        uniform: Some(|scenario, bits| scenario.fixed_power(bits).aps_w),
    },
    Entry {
        figure: Figure::SleepingPower,
        name: "sleeping_w",
        column: Column::None,
        applies: varies_deployment,
        origin: Origin::Stored { bit: 4, of: |allocation, _| Some(allocation.fixed_power.sleeping_w) },
        uniform: Some(|_, _| 0.0),
    },
    Entry {
        figure: Figure::BackhaulPower,
        name: "backhaul_w",
        column: Column::None,
        applies: varies_deployment,
        origin: Origin::Stored { bit: 5, of: |allocation, _| Some(allocation.fixed_power.backhaul_w) },
        uniform: Some(|scenario, bits| scenario.fixed_power(bits).backhaul_w),
    },
];

fn is_simulated(_: &Scenario, _: Scheme, link_level: bool) -> bool {
    link_level
}

fn varies_deployment(scenario: &Scenario, scheme: Scheme, _: bool) -> bool {
    scenario.varies_deployment(scheme)
}

/// The watts are the same, so the EE changes as the sum SE does.
fn link_ee_mbit_per_j(other: &dyn Fn(Figure) -> Option<f64>) -> Option<f64> {
    let ee = other(Figure::Ee)? * (other(Figure::LinkSumSe)? / other(Figure::SumSe)?);
    // A network in which nobody is heard has no rate in either.
    Some(if ee.is_finite() { ee } else { 0.0 })
}

/// The first rows of the table are the figures that every solved record has.
pub(super) const BASIC: usize = 5;
/// How many figures only some series have.
pub(super) const FURTHER: usize = TABLE.len() - BASIC;
/// The one bit that format 1 knows.
const LINK_LEVEL_BIT: u8 = 0;

/// A row of the table.
pub(super) struct Entry {
    pub figure: Figure,
    pub name: &'static str,
    pub column: Column,
    /// Whether a series has it, from its scenario, its scheme and whether it is simulated at symbol level.
    pub applies: fn(&Scenario, Scheme, bool) -> bool,
    pub origin: Origin,
    /// Its value in the other series, from their scenario and bits, if it has one there. It is linear in the bits.
    pub uniform: Option<fn(&Scenario, Option<u8>) -> f64>,
}

/// What a drop's value is shown as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    None,
    Count,
    Real,
}

/// Computes a figure, given a way to look up the others of its drop.
type Formula = fn(&dyn Fn(Figure) -> Option<f64>) -> Option<f64>;

/// Where a drop's value comes from.
pub(super) enum Origin {
    /// The fixed part of a record.
    Basic,
    /// A number in the record, if this bit of the layout is set. It is taken from the allocation and its simulated SEs.
    Stored { bit: u8, of: fn(&Allocation, Option<&[f64]>) -> Option<f64> },
    /// Other figures, so that results from before it existed have it too.
    Derived(Formula),
}

impl Entry {
    const fn basic(figure: Figure, name: &'static str) -> Self {
        Self { figure, name, column: Column::Real, applies: |_, _, _| true, origin: Origin::Basic, uniform: None }
    }
}

impl Figure {
    /// Its name with its unit, which is that of its column if it has one.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    pub(super) fn entry(self) -> &'static Entry {
        &TABLE[self as usize]
    }

    /// Its place among the figures that only some series have.
    pub(super) fn further_index(self) -> Option<usize> {
        (self as usize).checked_sub(BASIC)
    }

    /// The figures that only some series have.
    pub(super) fn further() -> impl Iterator<Item = Self> {
        TABLE[BASIC..].iter().map(|entry| entry.figure)
    }
}

/// Which further figures the records of a batch hold: a bit for each. They are stored in the order of their bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Layout(u8);

impl Layout {
    /// That of a series without figures other than those of format 1.
    pub fn plain(link_level: bool) -> Self {
        Self(u8::from(link_level) << LINK_LEVEL_BIT)
    }

    pub fn of_series(scenario: &Scenario, scheme: Scheme, link_level: bool) -> Self {
        Self::of_entries(|entry| (entry.applies)(scenario, scheme, link_level))
    }

    /// That of a series with every figure.
    pub fn full() -> Self {
        Self::of_entries(|_| true)
    }

    fn of_entries(is_stored: impl Fn(&Entry) -> bool) -> Self {
        Self(TABLE.iter().fold(0, |bits, entry| match entry.origin {
            Origin::Stored { bit, .. } if is_stored(entry) => bits | 1 << bit,
            _ => bits,
        }))
    }

    /// `None` if it has a bit that this release does not know.
    pub fn from_byte(byte: u8) -> Option<Self> {
        (byte & !Self::full().0 == 0).then_some(Self(byte))
    }

    pub fn to_byte(self) -> u8 {
        self.0
    }

    pub fn is_link_level(self) -> bool {
        self.position(LINK_LEVEL_BIT).is_some()
    }

    /// How many figures it has.
    pub fn count(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Where among them the figure of that bit is.
    pub fn position(self, bit: u8) -> Option<usize> {
        (self.0 >> bit & 1 == 1).then(|| Self(self.0 & ((1 << bit) - 1)).count())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_follows_the_enum_and_no_bit_is_used_twice() {
        let mut stored = 0;
        for (at, entry) in TABLE.iter().enumerate() {
            assert_eq!(entry.figure as usize, at);
            assert_eq!(matches!(entry.origin, Origin::Basic), at < BASIC);
            stored += usize::from(matches!(entry.origin, Origin::Stored { .. }));
        }
        assert_eq!(Layout::full().count(), stored);
    }
}
