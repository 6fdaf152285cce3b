//! The arrays of each drop in an export of whole networks.

use cellfarm_campaign::Campaign;
use cellfarm_campaign::results::Row;
use cellfarm_radio::{Allocation, Network, Scenario};
use cellfarm_tables::{Column, Kind};

use crate::error::Error;

/// What all the networks of one file have in common.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    aps: usize,
    users: usize,
    /// Whether any of them has positions.
    has_geometry: bool,
}

impl Shape {
    /// Rows without drops do not count.
    pub fn of(campaign: &Campaign, rows: &[Row]) -> Result<Self, Error> {
        let mut points: Vec<_> = rows.iter().filter(|row| row.summary.drops > 0).map(|row| row.point).collect();
        points.dedup();
        let first = campaign.point(points.first().copied().unwrap_or(rows.first().map_or(0, |row| row.point)));
        let mut shape = Self::of_scenario(&first.scenario);
        for point in points.into_iter().map(|index| campaign.point(index)) {
            let own = Self::of_scenario(&point.scenario);
            if (own.aps, own.users) != (shape.aps, shape.users) {
                let describe = |shape: Self, point| {
                    format!("{} APs and {} users at {}", shape.aps, shape.users, campaign.label(point))
                };
                return Err(Error::MixedShapes { one: describe(shape, &first), other: describe(own, &point) });
            }
            shape.has_geometry |= own.has_geometry;
        }
        Ok(shape)
    }

    fn of_scenario(scenario: &Scenario) -> Self {
        Self { aps: scenario.aps, users: scenario.users, has_geometry: scenario.has_geometry() }
    }

    pub fn columns(self) -> Vec<Column> {
        let (links, users) = ([self.aps, self.users], [self.users]);
        let mut columns = vec![
            Column::array("gains", Kind::Real, &links),
            Column::array("pilots", Kind::Integer, &users),
            Column::array("serves", Kind::Flag, &links),
            Column::array("powers_w", Kind::Real, &users),
            Column::array("se_bps_hz", Kind::Real, &users),
            Column::array("floors_bps_hz", Kind::Real, &users),
        ];
        if self.has_geometry {
            columns.push(Column::array("ap_positions_m", Kind::Real, &[self.aps, 2]));
            columns.push(Column::array("user_positions_m", Kind::Real, &[self.users, 2]));
        }
        columns.push(Column::array("link_bits", Kind::Integer, &links));
        columns
    }

    /// An array for each of [`Self::columns`]. What a drop lacks, such as the powers of an infeasible one, is NaN.
    pub fn arrays(self, network: &mut Network, allocation: Option<&Allocation>) -> Vec<Vec<f64>> {
        let (pilots, floors_bps_hz, deployment) = match allocation {
            Some(solved) => (solved.pilots.clone(), solved.floors_bps_hz.clone(), network.deployment_of(solved)),
            None => (network.pilots(), network.floors_bps_hz(), network.deployment()),
        };
        let links = || (0..self.aps).flat_map(|ap| (0..self.users).map(move |user| (ap, user)));
        let or_unknown = |values: Option<Vec<f64>>, count| values.unwrap_or_else(|| vec![f64::NAN; count]);
        let mut arrays = vec![
            network.gains().concat(),
            pilots.iter().map(|pilot| *pilot as f64).collect(),
            links().map(|(ap, user)| deployment.serves(ap, user).into()).collect(),
            or_unknown(allocation.map(|solved| solved.powers_w.clone()), self.users),
            or_unknown(allocation.map(|solved| solved.se_bps_hz.clone()), self.users),
            floors_bps_hz,
        ];
        if self.has_geometry {
            arrays.push(or_unknown(network.ap_positions_m().map(Vec::into_flattened), 2 * self.aps));
            arrays.push(or_unknown(network.user_positions_m().map(Vec::into_flattened), 2 * self.users));
        }
        arrays.push(links().map(|(ap, user)| deployment.link_bits(ap, user).into()).collect());
        arrays
    }
}
