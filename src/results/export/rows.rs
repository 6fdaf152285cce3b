//! The rows of each level of detail.

use cellfarm_analysis::{Cell, key_cells, summary_table};
use cellfarm_campaign::compute::{Computer, Recipe, Solved};
use cellfarm_campaign::results::{Record, Row};
use cellfarm_campaign::{Campaign, Point};
use cellfarm_radio::Scheme;

use super::layout::{Layout, Level};
use super::networks::Shape;
use crate::error::Error;
use crate::results::recompute::{Chosen, Recomputed};

/// Takes a row's cells, and its arrays.
type Push<'a> = &'a mut dyn FnMut(&[Cell], &[&[f64]]) -> Result<(), Error>;

/// The cells of rows that belong to one scheme at one point, and so begin and end alike.
struct Line {
    cells: Vec<Cell>,
    keys: usize,
    derived: Vec<Cell>,
}

impl Line {
    fn new(campaign: &Campaign, point: &Point, scheme: Scheme) -> Self {
        let derived = campaign.derived_keys().iter().map(|key| campaign.setting(point, key).into()).collect();
        let cells = key_cells(point, scheme);
        Self { keys: cells.len(), cells, derived }
    }

    fn with(&mut self, own: impl IntoIterator<Item = Cell>) -> &[Cell] {
        self.cells.truncate(self.keys);
        self.cells.extend(own.into_iter().chain(self.derived.iter().cloned()));
        &self.cells
    }

    fn of_drop(&mut self, layout: &Layout, point: &Point, drop: u64, record: &Record) -> &[Cell] {
        let figures = layout.figures.iter().map(|column| {
            match record.figures().and_then(|figures| column.value(figures, &point.scenario)) {
                Some(count) if column.is_count() => Cell::Count(count as u64),
                value => value.into(),
            }
        });
        self.with([drop.into(), record.status().into()].into_iter().chain(figures))
    }
}

impl Chosen<'_> {
    pub(super) fn visit(&self, layout: &Layout, push: Push) -> Result<(), Error> {
        match (layout.level, layout.shape) {
            (_, Some(shape)) => self.networks(layout, shape, push),
            (Level::Summary, _) => {
                summary_table(self.reader.campaign(), self.rows).rows.iter().try_for_each(|row| push(row, &[]))
            }
            (Level::Users, _) => self.users(push),
            _ => self.rows.iter().try_for_each(|row| self.drops(layout, row, push)),
        }
    }

    fn drops(&self, layout: &Layout, row: &Row, push: Push) -> Result<(), Error> {
        let point = self.reader.campaign().point(row.point);
        let mut line = Line::new(self.reader.campaign(), &point, row.scheme);
        self.reader.batches(row, |batch| {
            batch.records().try_for_each(|(drop, record)| push(line.of_drop(layout, &point, drop, &record), &[]))
        })
    }

    fn networks(&self, layout: &Layout, shape: Shape, push: Push) -> Result<(), Error> {
        self.solve_again(
            |_| true,
            |computer, recipe, drop, solved| {
                computer.with_network(recipe, drop, |network| shape.arrays(network, solved.allocation()))
            },
            |Recomputed { point, scheme, drop, fresh, detail, .. }| {
                let arrays = detail.map_err(|fault| Error::Undrawn { drop, fault })?;
                let (mut line, arrays): (_, Vec<_>) =
                    (Line::new(self.reader.campaign(), point, scheme), arrays.iter().map(Vec::as_slice).collect());
                let mut records = fresh.batch.records();
                records.try_for_each(|(drop, record)| push(line.of_drop(layout, point, drop, &record), &arrays))
            },
        )
    }

    fn users(&self, push: Push) -> Result<(), Error> {
        let mut unsolved = 0_u64;
        self.solve_again(
            |record| record.figures().is_some(),
            |_, _, _, _| (),
            |again| {
                let Some(allocation) = again.fresh.allocation() else {
                    unsolved += 1;
                    return Ok(());
                };
                let mut line = Line::new(self.reader.campaign(), again.point, again.scheme);
                (0..allocation.se_bps_hz.len()).try_for_each(|user| {
                    let names = [again.drop.into(), user.into(), allocation.pilots[user].into()];
                    let figures = [&allocation.powers_w, &allocation.se_bps_hz, &allocation.floors_bps_hz];
                    let figures = figures.into_iter().chain(&again.fresh.link_se_bps_hz);
                    push(line.with(names.into_iter().chain(figures.map(|each| each[user].into()))), &[])
                })
            },
        )?;
        if unsolved > 0 {
            self.monitor.warn(format!("{unsolved} drops are left out, as this release does not find them feasible"));
        }
        Ok(())
    }

    /// Fails on a drop that should come out as it is stored, and does not.
    fn solve_again<Detail: Send>(
        &self,
        wanted: impl Fn(&Record) -> bool,
        detail: impl Fn(&mut Computer, &Recipe, u64, &Solved) -> Detail + Sync,
        mut visit: impl FnMut(Recomputed<Detail>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let is_own = self.is_own();
        if !is_own {
            self.monitor.warn(
                "the stored results come from a release with other numerics; the drops are solved again by this one, \
                 so their last digits may differ from those of the summary",
            );
        }
        let checked = |again: Recomputed<Detail>| match is_own && again.fresh.batch != again.stored {
            true => Err(Error::Differs),
            false => visit(again),
        };
        self.recompute(|_, record| wanted(record), detail, checked)
    }
}
