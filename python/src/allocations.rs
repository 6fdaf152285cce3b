//! Gathers the answers of a scheme, or of given powers, into an array for each figure.

use cellfarm::radio::{Allocation, Deployment, Outcome};
use cellfarm::{Answer, Scenario};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{require_memory, with_room};

type Figure = (&'static str, fn(&Allocation) -> f64);
type PerUser = (&'static str, fn(&Allocation) -> &[f64]);

const FIGURES: [Figure; 8] = [
    ("ee_mbit_per_j", |of| of.ee_mbit_per_j),
    ("sum_se_bps_hz", Allocation::sum_se_bps_hz),
    ("min_se_bps_hz", |of| of.se_bps_hz.iter().copied().fold(f64::INFINITY, f64::min)),
    ("power_w", |of| of.power_w),
    ("users_under_floor", |of| of.users_under_floor() as f64),
    ("used_bits", |of| of.used_bits.map_or(f64::NAN, f64::from)),
    ("awake_aps", |of| of.awake_aps as f64),
    ("used_backhaul_mbps", |of| of.used_backhaul_mbps),
];

const PER_USER: [PerUser; 3] =
    [("powers_w", |of| &of.powers_w), ("se_bps_hz", |of| &of.se_bps_hz), ("floors_bps_hz", |of| &of.floors_bps_hz)];

/// The status of a drop crosses the border as its index here.
const STATUSES: [&str; 4] = ["ok", "infeasible", "over-capacity", "failed"];
/// What NumPy takes for the longest of them.
const STATUS_BYTES: usize = 4 * "over-capacity".len();

pub struct Allocations {
    aps: usize,
    users: usize,
    statuses: Vec<u8>,
    figures: Vec<Vec<f64>>,
    per_user: Vec<Vec<f64>>,
    /// Whether each link is served, and its bits, for a scheme that chooses them.
    links: Option<(Vec<bool>, Vec<u8>)>,
}

/// What `read` says of each link, with a row for each access point.
pub fn each_link<T>(aps: usize, users: usize, read: impl Fn(usize, usize) -> T + Copy) -> impl Iterator<Item = T> {
    (0..aps).flat_map(move |ap| (0..users).map(move |user| read(ap, user)))
}

impl Allocations {
    pub fn new(scenario: &Scenario, networks: usize, has_links: bool) -> PyResult<Self> {
        let (aps, users) = (scenario.aps, scenario.users);
        let links = if has_links { aps * users } else { 0 };
        require_memory(networks, STATUS_BYTES + 8 * (FIGURES.len() + PER_USER.len() * users) + 2 * links)?;
        Ok(Self {
            aps,
            users,
            statuses: with_room(networks, 1)?,
            figures: FIGURES.iter().map(|_| with_room(networks, 1)).collect::<PyResult<_>>()?,
            per_user: PER_USER.iter().map(|_| with_room(networks, users)).collect::<PyResult<_>>()?,
            links: if has_links { Some((with_room(networks, links)?, with_room(networks, links)?)) } else { None },
        })
    }

    pub fn push(&mut self, answer: &Answer) {
        self.statuses.push(match answer.outcome {
            Ok(Outcome::Solved(_)) => 0,
            Ok(Outcome::Infeasible) => 1,
            Ok(Outcome::OverCapacity) => 2,
            Ok(Outcome::Failed(_)) | Err(_) => 3,
        });
        let allocation = answer.allocation();
        for (values, (_, figure)) in self.figures.iter_mut().zip(FIGURES) {
            values.push(allocation.map_or(f64::NAN, figure));
        }
        for (values, (_, figures)) in self.per_user.iter_mut().zip(PER_USER) {
            match allocation {
                Some(allocation) => values.extend_from_slice(figures(allocation)),
                None => values.resize(values.len() + self.users, f64::NAN),
            }
        }
        if let Some((serves, bits)) = &mut self.links {
            let chosen: Option<&Deployment> = answer.deployment.as_ref();
            serves.extend(each_link(self.aps, self.users, |ap, user| chosen.is_some_and(|of| of.serves(ap, user))));
            bits.extend(each_link(self.aps, self.users, |ap, user| chosen.map_or(0, |of| of.link_bits(ap, user))));
        }
    }

    /// The arrays by name, each with the networks along its first axis.
    pub fn into_arrays(self, py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
        let (arrays, networks) = (PyDict::new(py), self.statuses.len());
        let names = py.import("numpy")?.call_method1("array", (STATUSES,))?;
        arrays.set_item("status", names.get_item(self.statuses.into_pyarray(py))?)?;
        for (values, (name, _)) in self.figures.into_iter().zip(FIGURES) {
            arrays.set_item(name, values.into_pyarray(py))?;
        }
        for (values, (name, _)) in self.per_user.into_iter().zip(PER_USER) {
            arrays.set_item(name, values.into_pyarray(py).call_method1("reshape", (networks, self.users))?)?;
        }
        if let Some((serves, bits)) = self.links {
            let shape = (networks, self.aps, self.users);
            arrays.set_item("serves", serves.into_pyarray(py).call_method1("reshape", shape)?)?;
            arrays.set_item("link_bits", bits.into_pyarray(py).call_method1("reshape", shape)?)?;
        }
        Ok(arrays)
    }
}
