//! MATLAB's files before version 7.3, which is HDF5.

mod elements;
mod version_4;
mod version_5;

pub(super) use version_4::{is_version_4, read_version_4};
pub(super) use version_5::{is_version_5, read_version_5};
