//! The totals of a campaign's finished points, cached in the order of the points and a few to a value.
//!
//! Series lie all over the database, and naming one takes a hash of its scenario. With sheets, a query of 100,000 points
//! reads one stretch of the database and names none.

use std::ops::Range;

use cellfarm_campaign::results::Totals;
use cellfarm_campaign::{Campaign, SeriesKey};
use sha2::{Digest, Sha256};

use crate::frame::{SHEET, Series};
use crate::stage::{PointTotals, Stage};
use crate::{Result, Shared};

/// As many totals as surely fit into one value.
const ROWS_PER_SHEET: usize = 16;

/// The sheets of one campaign under one fingerprint.
pub(crate) struct Sheets {
    pub campaign: Campaign,
    pub fingerprint: u64,
    /// A hash of the definition, so that a campaign that has changed has other sheets.
    name: SeriesKey,
    points_per_sheet: usize,
}

impl Sheets {
    pub fn of(campaign: &Campaign, fingerprint: u64) -> Self {
        let hash = Sha256::digest(campaign.definition().to_json());
        let name = SeriesKey(std::array::from_fn(|at| hash[at]));
        let points_per_sheet = (ROWS_PER_SHEET / campaign.schemes().len()).max(1);
        Self { campaign: campaign.clone(), fingerprint, name, points_per_sheet }
    }

    pub fn count(&self) -> usize {
        self.campaign.point_count().div_ceil(self.points_per_sheet)
    }

    pub fn holding(&self, point: usize) -> usize {
        point / self.points_per_sheet
    }

    pub fn points(&self, sheet: usize) -> Range<usize> {
        sheet * self.points_per_sheet..self.campaign.point_count().min((sheet + 1) * self.points_per_sheet)
    }

    fn key(&self, sheet: usize) -> Vec<u8> {
        Series { key: self.name, fingerprint: self.fingerprint }.key(SHEET, sheet as u64)
    }
}

impl Shared {
    /// The totals of a sheet's points, as far as they are.
    pub(crate) fn sheet(&self, sheets: &Sheets, sheet: usize) -> Result<Vec<PointTotals>> {
        match self.finished_sheet(sheets, sheet)? {
            Some(points) => Ok(points),
            None => self.add_up_sheet(sheets, sheet, &self.stages(sheets, sheet)?),
        }
    }

    /// The totals of a sheet's points, if they are cached. All those points are complete then.
    pub(crate) fn finished_sheet(&self, sheets: &Sheets, sheet: usize) -> Result<Option<Vec<PointTotals>>> {
        self.cached(&sheets.key(sheet), |mut bytes| {
            let mut read_point = || {
                let drops = u64::from_le_bytes(bytes.split_off(..8)?.try_into().ok()?);
                let totals =
                    sheets.campaign.schemes().iter().map(|_| Totals::read(&mut bytes)).collect::<Option<_>>()?;
                Some(PointTotals { drops, is_complete: true, totals })
            };
            sheets.points(sheet).map(|_| read_point()).collect()
        })
    }

    pub(crate) fn stages(&self, sheets: &Sheets, sheet: usize) -> Result<Vec<Stage>> {
        let stage = |index| self.stage(&sheets.campaign, &sheets.campaign.point(index), sheets.fingerprint);
        sheets.points(sheet).map(stage).collect()
    }

    /// Adds up the points of a sheet from their stages, and caches it if all are complete.
    pub(crate) fn add_up_sheet(&self, sheets: &Sheets, sheet: usize, stages: &[Stage]) -> Result<Vec<PointTotals>> {
        let points = stages.iter().map(|stage| self.point_totals(stage)).collect::<Result<Vec<_>>>()?;
        if points.iter().all(|point| point.is_complete) {
            let mut bytes = Vec::new();
            for point in &points {
                bytes.extend(point.drops.to_le_bytes());
                point.totals.iter().for_each(|totals| totals.write(&mut bytes));
            }
            self.cache(sheets.key(sheet), bytes);
        }
        Ok(points)
    }
}
