//! The fields of a [`Scenario`](super::Scenario) as keys: how each is read, limited, labelled and left out of a series' key.
//!
//! A new key is its field in `Scenario` and a row in [`FIELDS`]. Campaign files, the command line, plots and Python
//! all take their keys from that table.

mod field;
mod setting;
mod table;
mod value;

pub use field::Field;
pub use table::FIELDS;
pub use value::{Expected, Value, format_number};
