//! What a campaign costs, before any of it runs.

use std::collections::HashSet;

use cellfarm_analysis::{Cell, Table};
use cellfarm_campaign::compute::memory_bytes;
use cellfarm_campaign::{Campaign, Point};
use cellfarm_radio::Scheme;

use crate::error::Error;

const STORED_BYTES_PER_DROP: u64 = 100;

/// What a campaign costs if the store holds none of it. Under `precision` these are upper bounds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Workload {
    /// A row for each point, with its size, status, work and time.
    pub points: Table,
    /// The drops to solve, over all points and schemes.
    pub work: u64,
    /// A rough estimate of their time on one core.
    pub core_s: f64,
    /// The most that one thread needs.
    pub memory_bytes: u64,
    /// How many points the backhaul cannot carry. They cost nothing.
    pub points_over_capacity: usize,
}

impl Workload {
    /// Surveys every point.
    pub fn of(campaign: &Campaign) -> Self {
        let (variant, swept) = (campaign.has_variants().then_some("variant"), campaign.swept_keys());
        let sizes: Vec<_> = ["aps", "antennas", "users"].into_iter().filter(|key| !swept.contains(key)).collect();
        let mut points = Table::new(["point"].into_iter().chain(variant).chain(swept));
        points.key_columns = points.columns.len();
        points.columns.extend(sizes.iter().chain(&["status", "work", "core_s"]).map(|name| name.to_string()));
        let (mut all, mut seen) = (Self { points, ..Self::default() }, HashSet::new());
        let mut needed_mbps = Vec::new();
        for point in campaign.points() {
            let is_over = point.scenario.over_capacity();
            // Points that resolve to the same scenario share their results.
            let schemes =
                campaign.schemes().iter().filter(|scheme| !is_over && seen.insert(point.series_key(**scheme)));
            let costs_s: Vec<_> =
                schemes.map(|scheme| point.scenario.cost_s(*scheme, campaign.link_level_samples())).collect();
            let work = costs_s.len() as u64 * campaign.drops();
            let core_s = costs_s.iter().fold(0.0, |sum, cost_s| sum + cost_s * campaign.drops() as f64);
            all.work += work;
            all.core_s += core_s;
            all.points_over_capacity += usize::from(is_over);
            all.memory_bytes =
                all.memory_bytes.max(if is_over { 0 } else { memory_bytes(&point.scenario, campaign.schemes()) });
            let mut row = vec![Cell::from(point.index)];
            row.extend(point.variant.as_deref().map(Cell::from));
            row.extend(point.values.iter().cloned().map(Cell::from));
            row.extend(sizes.iter().map(|key| Cell::from(campaign.setting(&point, key))));
            row.extend([if is_over { "over-capacity" } else { "ok" }.into(), work.into(), core_s.into()]);
            all.points.push(row);
            needed_mbps.push(is_over.then(|| point.scenario.needed_backhaul_mbps()));
        }
        if all.points_over_capacity > 0 {
            all.points.columns.push("needed_backhaul_mbps".into());
            all.points.rows.iter_mut().zip(needed_mbps).for_each(|(row, needed)| row.push(needed.into()));
        }
        all
    }

    /// About how much the store grows.
    pub fn disk_bytes(&self) -> u64 {
        self.work * STORED_BYTES_PER_DROP
    }
}

/// Refuses a point that not even one thread could solve by these schemes. Otherwise says how many could at once.
pub(crate) fn require_memory(
    campaign: &Campaign,
    point: &Point,
    schemes: &[Scheme],
    available_bytes: u64,
) -> Result<usize, Error> {
    let needed_bytes = memory_bytes(&point.scenario, schemes);
    match available_bytes / needed_bytes.max(1) {
        0 => Err(Error::TooLarge(cellfarm_coordinator::too_large(campaign, point, needed_bytes, available_bytes))),
        threads => Ok(usize::try_from(threads).unwrap_or(usize::MAX)),
    }
}
