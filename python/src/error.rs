//! The library's errors as Python's exceptions.

use std::fmt::Display;

use cellfarm::Error;
use cellfarm::campaign::shell_quote;
use cellfarm_store::StoreError;
use pyo3::PyErr;
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};

pub fn bad_input(message: impl Display) -> PyErr {
    PyValueError::new_err(message.to_string())
}

/// Bad input is a `ValueError`, a refusal of the system an `OSError`, and any other failure a `RuntimeError`.
pub fn exception(error: Error) -> PyErr {
    let message = with_advice(&error);
    match error {
        _ if error.is_bad_input() => bad_input(message),
        Error::System { .. } | Error::Write { .. } | Error::Store(StoreError::Full { .. }) => {
            PyOSError::new_err(message)
        }
        _ => PyRuntimeError::new_err(message),
    }
}

/// The library's message, with the argument or command that helps.
fn with_advice(error: &Error) -> String {
    let advice = match error {
        Error::Store(StoreError::Damaged { folder, .. }) => {
            let folder = shell_quote(&folder.to_string_lossy());
            return format!("{error}. `cellfarm resume --salvage --store {folder}` keeps what passes its checksums");
        }
        Error::Store(StoreError::Missing(_)) => "name it with `store=`, or make one with `cellfarm.run`",
        Error::Store(StoreError::InUse { .. }) => "wait for it, or choose another `store=`",
        Error::OutputTooLarge { .. } | Error::MixedShapes { .. } => "`Results.where` picks fewer rows",
        _ => return error.to_string(),
    };
    format!("{error}; {advice}")
}
