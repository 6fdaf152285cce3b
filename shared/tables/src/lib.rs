//! Arrays and tables, from and to the files that researchers keep.
#![warn(missing_docs)]

mod guard;
mod write;

pub use guard::is_reading;
pub use write::{Column, Field, FileFormat, Kind, Writer};
