//! Campaigns and scenarios from Python's values.

use std::path::{Path, PathBuf};

use cellfarm::campaign::{Given, Key, Value, nearest_key};
use cellfarm::radio::fields::FIELDS;
use cellfarm::{Scenario, Scheme};
use numpy::{PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};

use crate::call::call;

/// A checked campaign with its gains and positions.
#[pyclass(frozen, module = "cellfarm._native")]
pub struct Campaign(pub cellfarm::Campaign);

#[pymethods]
impl Campaign {
    /// The campaign of one point with these scenario keys.
    #[staticmethod]
    fn of_scenario(keys: &Bound<PyDict>, listener: &Bound<PyAny>) -> PyResult<Self> {
        let keys = entries(keys)?;
        call(listener, |_| Ok(Self(cellfarm::Campaign::of_scenario(&keys, Path::new(""))?)))
    }

    /// The campaign with these keys and sections.
    #[staticmethod]
    fn from_keys(keys: &Bound<PyDict>, listener: &Bound<PyAny>) -> PyResult<Self> {
        let keys = entries(keys)?;
        call(listener, |_| Ok(Self(cellfarm::Campaign::from_keys(&keys, Path::new(""))?)))
    }

    /// The campaign of a file, with some keys replaced as `--set` does it.
    #[staticmethod]
    fn load(file: PathBuf, overrides: Vec<(String, String)>, listener: &Bound<PyAny>) -> PyResult<Self> {
        call(listener, |_| Ok(Self(cellfarm::Campaign::load_with(&file, &overrides)?)))
    }

    /// The scenario key that a mistyped word may mean.
    #[staticmethod]
    fn nearest_key(word: &str) -> Option<String> {
        let keys = Key::all();
        nearest_key(word, keys.iter().map(Key::name)).map(String::from)
    }

    /// The name of a scenario key in the unit that the scenario holds.
    #[staticmethod]
    fn own_name(key: &str) -> Option<&'static str> {
        Key::find(key).map(|key| key.own_name())
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    /// What reading it turned up, each with whether it is a warning.
    fn notes(&self) -> Vec<(bool, &str)> {
        self.0.notes().iter().map(|note| (note.is_warning, note.text.as_str())).collect()
    }

    /// The hashes of its gains and positions.
    fn contents(&self) -> Vec<String> {
        contents(&self.0)
    }

    /// A text that differs for campaigns with other keys, gains or positions.
    fn identity(&self) -> String {
        identity(&self.0)
    }

    /// A text that differs for scenarios with other networks, however their keys were written.
    fn series_key(&self) -> String {
        self.0.point(0).series_key(Scheme::MaxEeJoint).to_string()
    }

    /// How many networks the gains of its first point hold, if they are a stack.
    fn stacked_networks(&self) -> Option<u64> {
        self.0.point(0).networks()
    }

    /// Every field of the scenario at its first point.
    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (scenario, values) = (self.0.point(0).scenario, PyDict::new(py));
        for field in FIELDS {
            // A count must be an `int` to serve as a length, and 1 W a `float`, or arrays filled with it would round.
            let is_count = field.set(&mut Scenario::default(), &Value::Number(0.5)).is_err();
            let value = match field.get(&scenario) {
                Value::Number(count) if is_count => (count as i64).into_bound_py_any(py),
                Value::List(all) if is_count => {
                    Vec::from_iter(all.iter().map(|each| *each as i64)).into_bound_py_any(py)
                }
                Value::Number(number) => number.into_bound_py_any(py),
                Value::List(all) => all.into_bound_py_any(py),
                Value::Bool(flag) => flag.into_bound_py_any(py),
                Value::Text(text) => text.into_bound_py_any(py),
            };
            values.set_item(field.name, value?)?;
        }
        Ok(values)
    }
}

pub fn identity(campaign: &cellfarm::Campaign) -> String {
    campaign.to_toml() + &contents(campaign).join("\n")
}

fn contents(campaign: &cellfarm::Campaign) -> Vec<String> {
    let definition = campaign.definition();
    definition.gains_ids().iter().chain(&definition.chunk_ids()).map(ToString::to_string).collect()
}

fn entries(keys: &Bound<PyDict>) -> PyResult<Vec<(String, Given)>> {
    keys.iter().map(|(key, value)| Ok((key.extract()?, given(&value)?))).collect()
}

/// Takes what `_keys.plain` makes, in which arrays are doubles in C's order.
fn given(value: &Bound<PyAny>) -> PyResult<Given> {
    Ok(if value.is_instance_of::<PyBool>() {
        Given::Bool(value.extract()?)
    } else if value.is_instance_of::<PyInt>() {
        // The key's own limits refuse one that has too many digits even for a float.
        value.extract().map_or_else(|_| Given::Number(value.extract().unwrap_or(f64::INFINITY)), Given::Whole)
    } else if value.is_instance_of::<PyFloat>() {
        Given::Number(value.extract()?)
    } else if value.is_instance_of::<PyString>() {
        Given::Text(value.extract()?)
    } else if let Ok(items) = value.cast::<PyList>() {
        Given::List(items.iter().map(|item| given(&item)).collect::<PyResult<_>>()?)
    } else if let Ok(keys) = value.cast::<PyDict>() {
        Given::Table(entries(keys)?)
    } else {
        let array: PyReadonlyArrayDyn<f64> = value.extract()?;
        Given::Array { shape: array.shape().into(), values: array.as_slice()?.to_vec().into() }
    })
}
