//! The stored results of a campaign.

use std::num::NonZero;
use std::path::PathBuf;

use cellfarm::analysis::{PAGE_FILE, Ranking, ReportOptions};
use cellfarm::{Error, Level, Location};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::call;
use crate::campaign::identity;
use crate::columns::Columns;
use crate::error::bad_input;

/// Where results are, and which of them are wanted.
#[pyclass(frozen, module = "cellfarm._native")]
pub struct Results {
    results: cellfarm::Results,
    /// That of the campaign which must still hold the name, if only one will do.
    identity: Option<String>,
}

/// The attributes of the Python side's `Results`.
#[derive(FromPyObject)]
struct Wanted {
    name: String,
    store: Option<PathBuf>,
    access: Option<PathBuf>,
    conditions: Vec<String>,
    fingerprint: Option<String>,
    #[pyo3(attribute("_identity"))]
    identity: Option<String>,
}

#[pymethods]
impl Results {
    #[new]
    fn new(wanted: Wanted, threads: Option<NonZero<usize>>) -> Self {
        let store = || Location::store(wanted.store.unwrap_or_default());
        let mut results = cellfarm::Results::new(wanted.access.map_or_else(store, Location::access), wanted.name);
        (results.conditions, results.fingerprint, results.threads) = (wanted.conditions, wanted.fingerprint, threads);
        Self { results, identity: wanted.identity }
    }

    /// The campaign's name, and its file with the defaults filled in.
    fn campaign(&self, listener: &Bound<PyAny>) -> PyResult<(String, String)> {
        self.read(listener, |results| results.campaign().map(|found| (found.name().into(), found.parameters())))
    }

    fn table<'py>(&self, level: &str, listener: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
        let level = level_named(level)?;
        self.read(listener, |results| results.collect(level, Columns::new, Columns::push))?.into_arrays(listener.py())
    }

    fn best<'py>(&self, keys: Vec<String>, link: bool, listener: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
        let keys: Vec<_> = keys.iter().map(String::as_str).collect();
        let ranking = if link { Ranking::Simulation } else { Ranking::Formula };
        Columns::of_table(&self.read(listener, |results| results.best(&keys, ranking))?).into_arrays(listener.py())
    }

    fn export(&self, level: &str, path: PathBuf, listener: &Bound<PyAny>) -> PyResult<u64> {
        let level = level_named(level)?;
        self.read(listener, |results| results.export(level, &path))
    }

    /// Returns the path of the page.
    fn report(&self, folder: PathBuf, self_check: bool, listener: &Bound<PyAny>) -> PyResult<PathBuf> {
        let mut options = ReportOptions::default();
        (options.self_check, options.conditions) = (self_check, self.results.conditions.clone());
        self.read(listener, |results| results.report(&folder, &options))?;
        Ok(folder.join(PAGE_FILE))
    }
}

impl Results {
    fn read<T: Send>(
        &self,
        listener: &Bound<PyAny>,
        read: impl FnOnce(&cellfarm::Results) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        call(listener, |monitor| {
            let mut results = self.results.clone();
            results.monitor = monitor;
            match &self.identity {
                Some(own) if *own != identity(&results.campaign()?) => Err(Error::Replaced { name: results.name }),
                _ => read(&results),
            }
        })
    }
}

fn level_named(name: &str) -> PyResult<Level> {
    match name {
        "summary" => Ok(Level::Summary),
        "drops" => Ok(Level::Drops),
        "users" => Ok(Level::Users),
        "networks" => Ok(Level::Networks),
        _ => Err(bad_input(format!("unknown level {name:?}; use summary, drops, users or networks"))),
    }
}
