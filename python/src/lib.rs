//! The module `cellfarm._native`. It only converts values: the classes that users see are in `cellfarm/*.py`, and all
//! rules and numbers come from the library.

mod allocations;
mod arrays;
mod call;
mod campaign;
mod columns;
mod error;
mod networks;
mod results;
mod run;
mod statistics;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

/// Runs the `cellfarm` command, which takes over the process, and returns its exit code.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>, program: Option<PathBuf>) -> u8 {
    py.detach(|| cellfarm::cli::main(arguments, program))
}

/// The store and the readers of files report in words what a damaged file does to other people's code.
///
/// An extension module has its own copy of Rust's runtime, so this hook hears of no panic elsewhere in the process.
fn silence_expected_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !cellfarm_store::panic_is_expected() && !cellfarm::tables::is_reading() {
            usual(panic);
        }
    }));
}

#[pymodule]
#[pyo3(name = "_native")]
fn native(module: &Bound<PyModule>) -> PyResult<()> {
    silence_expected_panics();
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_DROPS", cellfarm::campaign::MAX_DROPS)?;
    module.add("SCHEMES", cellfarm::Scheme::NAMES)?;
    module.add_class::<campaign::Campaign>()?;
    module.add_class::<networks::Networks>()?;
    module.add_class::<results::Results>()?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(run::run, module)?)?;
    module.add_function(wrap_pyfunction!(statistics::mean, module)?)?;
    module.add_function(wrap_pyfunction!(statistics::paired, module)?)
}
