//! The columns and rows of each level of detail.

use std::num::NonZero;

use cellfarm_campaign::Campaign;
use cellfarm_campaign::results::{Figures, Row};

use super::{Column, Kind, key_columns};
use crate::failure::Failure;
use crate::output::{self, Cell};
use crate::results::table::key_cells;
use crate::results::{Reader, recompute, summary_table};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Level {
    /// A row for each scheme at each point, as `query` prints
    Summary,
    /// A row for each drop
    Drops,
    /// A row for each user of each feasible drop, solved again from its seed
    Users,
}

type Push<'a> = &'a mut dyn FnMut(&[Cell]) -> Result<(), Failure>;

const DROP_COLUMNS: &[(&str, Kind)] = &[
    ("drop", Kind::Integer),
    ("status", Kind::Text),
    ("ee_mbit_per_j", Kind::Real),
    ("sum_se_bps_hz", Kind::Real),
    ("min_se_bps_hz", Kind::Real),
    ("power_w", Kind::Real),
    ("used_bits", Kind::Integer),
];

const USER_COLUMNS: &[(&str, Kind)] = &[
    ("drop", Kind::Integer),
    ("user", Kind::Integer),
    ("pilot", Kind::Integer),
    ("transmit_power_w", Kind::Real),
    ("se_bps_hz", Kind::Real),
    ("floor_bps_hz", Kind::Real),
];

impl Level {
    pub(super) fn columns(self, campaign: &Campaign) -> Vec<Column> {
        let mut columns = key_columns(campaign);
        let (own, link) = match self {
            Self::Drops => (DROP_COLUMNS, "link_sum_se_bps_hz"),
            Self::Users => (USER_COLUMNS, "link_se_bps_hz"),
            Self::Summary => {
                let kind = |name: &str| match name {
                    "status" => Kind::Text,
                    "drops" | "feasible" | "failed" => Kind::Integer,
                    _ => Kind::Real,
                };
                let names = summary_table(campaign, &[]).columns.split_off(columns.len());
                columns.extend(names.into_iter().map(|name| Column { kind: kind(&name), name }));
                return columns;
            }
        };
        let link = campaign.link_level_samples().map(|_| (link, Kind::Real));
        columns.extend(own.iter().copied().chain(link).map(|(name, kind)| Column { name: name.into(), kind }));
        columns
    }

    /// How many rows the file will have, or in mid-run at least that.
    pub(super) fn row_count(self, campaign: &Campaign, rows: &[Row]) -> u64 {
        let count = |row: &Row| match self {
            Self::Summary => 1,
            Self::Drops => row.summary.drops,
            Self::Users => row.summary.feasible * campaign.point(row.point).scenario.users as u64,
        };
        rows.iter().map(count).sum()
    }

    pub(super) fn rows(
        self,
        reader: &Reader,
        rows: &[Row],
        threads: Option<NonZero<usize>>,
        push: Push,
    ) -> Result<(), Failure> {
        match self {
            Self::Summary => summary_table(reader.campaign(), rows).rows.iter().try_for_each(|row| push(row)),
            Self::Drops => rows.iter().try_for_each(|row| drops(reader, row, push)),
            Self::Users => users(reader, rows, threads, push),
        }
    }
}

fn drops(reader: &Reader, row: &Row, push: Push) -> Result<(), Failure> {
    let has_link = reader.campaign().link_level_samples().is_some();
    let mut cells = key_cells(&reader.campaign().point(row.point), row.scheme);
    let keys = cells.len();
    reader.batches(row, |batch| {
        batch.records().try_for_each(|(drop, record)| {
            let figure = |pick: fn(&Figures) -> Cell| record.figures().map_or(Cell::Empty, pick);
            cells.truncate(keys);
            cells.extend([
                drop.into(),
                record.status().into(),
                figure(|figures| figures.ee_mbit_per_j.into()),
                figure(|figures| figures.sum_se_bps_hz.into()),
                figure(|figures| figures.min_se_bps_hz.into()),
                figure(|figures| figures.power_w.into()),
                figure(|figures| figures.used_bits.map(u64::from).into()),
            ]);
            cells.extend(has_link.then(|| figure(|figures| figures.link_sum_se_bps_hz.into())));
            push(&cells)
        })
    })
}

fn users(reader: &Reader, rows: &[Row], threads: Option<NonZero<usize>>, push: Push) -> Result<(), Failure> {
    let is_own = reader.fingerprint() == cellfarm_radio::fingerprint();
    if !is_own {
        output::warn(
            "the stored results come from a release with other numerics; the users' rows are solved by this one, so \
             their last digits may differ from those of `query`",
        );
    }
    let mut unsolved = 0_u64;
    recompute(
        reader,
        rows,
        threads,
        |_, _, record| record.figures().is_some(),
        |drop| {
            if is_own && drop.fresh.batch != *drop.stored {
                return Err(Failure::failed(
                    "a drop solved again differs from the stored one; `cellfarm verify` lists them",
                ));
            }
            let Some(allocation) = &drop.fresh.allocation else {
                unsolved += 1;
                return Ok(());
            };
            let mut cells = key_cells(drop.point, drop.scheme);
            let keys = cells.len();
            (0..allocation.se_bps_hz.len()).try_for_each(|user| {
                cells.truncate(keys);
                cells.extend([drop.drop.into(), user.into(), allocation.pilots[user].into()]);
                let figures = [&allocation.powers_w, &allocation.se_bps_hz, &allocation.floors_bps_hz];
                cells.extend(figures.into_iter().chain(&drop.fresh.link_se_bps_hz).map(|each| Cell::from(each[user])));
                push(&cells)
            })
        },
    )?;
    if unsolved > 0 {
        output::warn(format!("{unsolved} drops are left out, as this release does not find them feasible"));
    }
    Ok(())
}
