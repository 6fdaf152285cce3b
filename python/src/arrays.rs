//! Flat arrays from and to NumPy.

use numpy::{Element, PyReadonlyArray1};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

/// Nothing smaller is worth the look at the machine's memory.
const SMALL_BYTES: u128 = 64 << 20;

/// A copy, which no other Python thread can change while the work goes on.
pub fn copied<T: Element + Copy>(array: &PyReadonlyArray1<T>) -> PyResult<Vec<T>> {
    Ok(array.as_slice()?.to_vec())
}

/// Raises `MemoryError` for results that would not fit, where the system would end the interpreter.
pub fn require_memory(networks: usize, bytes_each: usize) -> PyResult<()> {
    let bytes = networks as u128 * bytes_each as u128;
    if bytes > SMALL_BYTES && bytes > cellfarm_worker::available_memory_bytes().into() {
        return Err(too_large(networks, bytes));
    }
    Ok(())
}

/// An empty vector with room for `each` values of every network.
pub fn with_room<T>(networks: usize, each: usize) -> PyResult<Vec<T>> {
    require_memory(networks, each * size_of::<T>())?;
    let (mut values, count) = (Vec::new(), networks.saturating_mul(each));
    values.try_reserve_exact(count).map_err(|_| too_large(networks, count as u128 * size_of::<T>() as u128))?;
    Ok(values)
}

fn too_large(networks: usize, bytes: u128) -> PyErr {
    let gigabytes = bytes as f64 / 1e9;
    PyMemoryError::new_err(format!(
        "that takes {gigabytes:.1} GB for {networks} networks, which this machine cannot give; work on slices of them"
    ))
}
