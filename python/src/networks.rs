//! The drops of one scenario and seed.

use std::num::NonZero;

use cellfarm::campaign::nearest;
use cellfarm::campaign::results::Fault;
use cellfarm::radio::{Network, Replacement};
use cellfarm::{Error, Monitor, Scenario, Scheme};
use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyKeyError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::allocations::{Allocations, each_link};
use crate::arrays::{copied, with_room};
use crate::call::call;
use crate::campaign::Campaign;
use crate::error::{bad_input, exception};

type Threads = Option<NonZero<usize>>;
/// Takes a network's index, and its values or why it has none.
type Visit<'a, T> = &'a mut dyn FnMut(usize, Result<Vec<T>, Fault>);

/// Networks that are drawn each time they are used.
#[pyclass(frozen, module = "cellfarm._native")]
pub struct Networks(cellfarm::Networks);

#[pymethods]
impl Networks {
    /// The drops from `start` to before `stop` at the campaign's first point.
    #[new]
    fn new(campaign: &Campaign, seed: u64, start: u64, stop: u64) -> PyResult<Self> {
        let mut networks = cellfarm::Networks::new(&campaign.0, 0, start..stop).map_err(exception)?;
        networks.seed = seed;
        Ok(Self(networks))
    }

    /// Those at these indices, which must exist.
    fn select(&self, indices: PyReadonlyArray1<usize>) -> PyResult<Self> {
        Ok(Self(self.0.select(indices.as_slice()?)))
    }

    /// With these `pilots`, `serves` or `link_bits`: those of one network for all, or those of each.
    fn replace(&self, name: &str, values: &Bound<PyAny>) -> PyResult<Self> {
        let (users, links) = (self.scenario().users, self.scenario().aps * self.scenario().users);
        let replacements = match name {
            "pilots" => replacements(&values.extract()?, users, |of| &mut of.pilots),
            "serves" => replacements(&values.extract()?, links, |of| &mut of.serves),
            "link_bits" => replacements(&values.extract()?, links, |of| &mut of.link_bits),
            _ => Err(PyKeyError::new_err(name.to_owned())),
        };
        self.0.replace(replacements?).map(Self).map_err(exception)
    }

    fn has_geometry(&self) -> bool {
        self.scenario().has_geometry()
    }

    /// What the drawn networks have under this name.
    fn array<'py>(&self, name: &str, listener: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (aps, users) = (self.scenario().aps, self.scenario().users);
        let flat = |points: Option<Vec<[f64; 2]>>| points.unwrap_or_default().into_flattened();
        match name {
            "gains" => self.of_each(aps * users, listener, |network| network.gains().concat()),
            "floors_bps_hz" => self.of_each(users, listener, |network| network.floors_bps_hz()),
            "ap_positions_m" => self.of_each(2 * aps, listener, |network| flat(network.ap_positions_m())),
            "user_positions_m" => self.of_each(2 * users, listener, |network| flat(network.user_positions_m())),
            "pilots" => {
                self.of_each(users, listener, |network| network.pilots().into_iter().map(|at| at as i64).collect())
            }
            "serves" => self.of_each(aps * users, listener, |network| {
                let deployment = &network.deployment();
                each_link(aps, users, |ap, user| deployment.serves(ap, user)).collect()
            }),
            "link_bits" => self.of_each(aps * users, listener, |network| {
                let deployment = &network.deployment();
                each_link(aps, users, |ap, user| deployment.link_bits(ap, user)).collect()
            }),
            _ => Err(PyKeyError::new_err(name.to_owned())),
        }
    }

    fn solve<'py>(&self, scheme: &str, threads: Threads, listener: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
        let scheme = scheme_named(scheme)?;
        // The default scenario has no clusters, so there only a design varies the deployment.
        let designs = Scenario::default().varies_deployment(scheme);
        let mut all = Allocations::new(self.scenario(), self.0.len(), designs)?;
        call(listener, |monitor| self.working(threads, monitor).solve(scheme, |_, answer| all.push(&answer)))?;
        all.into_arrays(listener.py())
    }

    fn evaluate<'py>(
        &self,
        powers_w: PyReadonlyArray1<f64>,
        threads: Threads,
        listener: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (mut all, powers_w) = (Allocations::new(self.scenario(), self.0.len(), false)?, copied(&powers_w)?);
        call(listener, |monitor| self.working(threads, monitor).evaluate(&powers_w, |_, answer| all.push(&answer)))?;
        all.into_arrays(listener.py())
    }

    fn jacobian<'py>(
        &self,
        powers_w: PyReadonlyArray1<f64>,
        threads: Threads,
        listener: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (users, powers_w) = (self.scenario().users, copied(&powers_w)?);
        self.gather(users * users, listener, |monitor, visit| self.working(threads, monitor).jacobian(&powers_w, visit))
    }
}

impl Networks {
    fn scenario(&self) -> &Scenario {
        self.0.scenario()
    }

    fn working(&self, threads: Threads, monitor: Monitor) -> cellfarm::Networks {
        let mut networks = self.0.clone();
        (networks.threads, networks.monitor) = (threads, monitor);
        networks
    }

    /// The `count` values that `read` gives for each network, one network after the other.
    fn of_each<'py, T: Element>(
        &self,
        count: usize,
        listener: &Bound<'py, PyAny>,
        read: impl Fn(&mut Network) -> Vec<T> + Sync,
    ) -> PyResult<Bound<'py, PyAny>> {
        let read: &(dyn Fn(&mut Network) -> Vec<T> + Sync) = &read;
        let work = |monitor, visit: Visit<T>| self.working(None, monitor).map(|_, network| Ok(read(network)), visit);
        self.gather(count, listener, work).map(Bound::into_any)
    }

    /// Joins the `count` values of each network that `work` visits.
    fn gather<'py, T: Element>(
        &self,
        count: usize,
        listener: &Bound<'py, PyAny>,
        work: impl FnOnce(Monitor, Visit<T>) -> Result<(), Error> + Send,
    ) -> PyResult<Bound<'py, PyArray1<T>>> {
        let (mut values, mut first_fault) = (with_room(self.0.len(), count)?, None);
        let mut visit = |index, own: Result<Vec<T>, Fault>| match own {
            Ok(own) => values.extend(own),
            Err(fault) => _ = first_fault.get_or_insert((index, fault)),
        };
        call(listener, |monitor| work(monitor, &mut visit))?;
        match first_fault {
            Some((index, fault)) => Err(PyRuntimeError::new_err(format!("drop {}: {fault}", self.0.drop_at(index)))),
            None => Ok(values.into_pyarray(listener.py())),
        }
    }
}

/// One for each `count` of the values, with those in the field that `field` picks.
fn replacements<T: Element + Copy>(
    values: &PyReadonlyArray1<T>,
    count: usize,
    field: fn(&mut Replacement) -> &mut Option<Vec<T>>,
) -> PyResult<Vec<Replacement>> {
    let with = |own: &[T]| {
        let mut replacement = Replacement::default();
        *field(&mut replacement) = Some(own.into());
        replacement
    };
    Ok(values.as_slice()?.chunks(count).map(with).collect())
}

fn scheme_named(name: &str) -> PyResult<Scheme> {
    name.parse().map_err(|_| match nearest(name, Scheme::NAMES.iter().copied()) {
        Some(near) => bad_input(format!("unknown scheme {name:?}; did you mean {near:?}?")),
        None => bad_input(format!("unknown scheme {name:?}; use one of {}", Scheme::NAMES.join(", "))),
    })
}
