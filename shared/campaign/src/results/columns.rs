//! The columns of figures in a campaign's tables. They follow the columns that name a row and give its status.

use cellfarm_radio::{Bits, Scenario, Scheme};

use super::figure::{Column, Figure, TABLE};
use super::record::Figures;
use super::summary::Summary;
use crate::Campaign;

/// A column of the table with a row for each scheme at each point.
#[derive(Clone, Copy, Debug)]
pub struct SummaryColumn {
    name: &'static str,
    reading: Reading,
}

#[derive(Clone, Copy, Debug)]
enum Reading {
    Count(fn(&Summary) -> u64),
    Real(fn(&Summary) -> Option<f64>),
    Mean(Figure),
}

/// A column of the table with a row for each drop.
#[derive(Clone, Copy, Debug)]
pub struct DropColumn(Figure);

/// The columns of a campaign's summary, in order.
pub fn summary_columns(campaign: &Campaign) -> Vec<SummaryColumn> {
    let count = |name, read| SummaryColumn { name, reading: Reading::Count(read) };
    let real = |name, read| SummaryColumn { name, reading: Reading::Real(read) };
    let mean = |figure: Figure| SummaryColumn { name: figure.name(), reading: Reading::Mean(figure) };
    let mut columns = vec![
        count("drops", |summary| summary.drops),
        count("feasible", |summary| summary.feasible),
        count("failed", |summary| summary.failed),
        mean(Figure::Ee),
        real("ee_ci95_mbit_per_j", |summary| summary.ee_mbit_per_j?.ci95),
        mean(Figure::SumSe),
        real("se_p05_bps_hz", |summary| summary.se_p05_bps_hz),
        mean(Figure::Power),
        real("outage", |summary| summary.outage),
    ];
    if campaign.schemes().contains(&Scheme::EqualPower) {
        columns.push(real("gain", |summary| Some(summary.gain?.value)));
        columns.push(real("gain_ci95", |summary| summary.gain?.ci95));
    }
    let (shown, chooses_bits) = survey(campaign);
    // The first release put `used_bits` between the link-level SE and whatever came later.
    let (first, later): (Vec<_>, Vec<_>) =
        shown.into_iter().filter(|figure| figure.further_index().is_some()).partition(|at| *at == Figure::LinkSumSe);
    columns.extend(first.into_iter().chain(chooses_bits.then_some(Figure::UsedBits)).chain(later).map(mean));
    columns
}

/// The columns of a campaign's drops, in order.
pub fn drop_columns(campaign: &Campaign) -> Vec<DropColumn> {
    survey(campaign).0.into_iter().map(DropColumn).collect()
}

/// The figures with a column that any series of the campaign has, and whether any point chooses its bits.
fn survey(campaign: &Campaign) -> (Vec<Figure>, bool) {
    let link_level = campaign.link_level_samples().is_some();
    let (mut applies, mut chooses_bits) = ([false; TABLE.len()], false);
    for point in campaign.points() {
        chooses_bits |= point.scenario.bits == Bits::Best;
        for (entry, applies) in TABLE.iter().zip(&mut applies).filter(|(entry, _)| entry.column != Column::None) {
            let to_scheme = |scheme: &Scheme| (entry.applies)(&point.scenario, *scheme, link_level);
            *applies = *applies || campaign.schemes().iter().any(to_scheme);
        }
    }
    let shown = TABLE.iter().zip(applies).filter(|(_, applies)| *applies).map(|(entry, _)| entry.figure);
    (shown.collect(), chooses_bits)
}

impl SummaryColumn {
    /// Its heading.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether its values are whole numbers.
    pub fn is_count(&self) -> bool {
        matches!(self.reading, Reading::Count(_))
    }

    /// Its value in a row, whose point has this scenario.
    pub fn value(&self, summary: &Summary, scenario: &Scenario) -> Option<f64> {
        match self.reading {
            Reading::Count(read) => Some(read(summary) as f64),
            Reading::Real(read) => read(summary),
            Reading::Mean(figure) => summary.mean_in(figure, scenario),
        }
    }
}

impl DropColumn {
    /// Its heading.
    pub fn name(&self) -> &'static str {
        self.0.name()
    }

    /// Whether its values are whole numbers.
    pub fn is_count(&self) -> bool {
        self.0.entry().column == Column::Count
    }

    /// Its value for a solved drop of this scenario.
    pub fn value(&self, figures: &Figures, scenario: &Scenario) -> Option<f64> {
        figures.get_in(self.0, scenario)
    }
}
