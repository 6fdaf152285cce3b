//! Arrays and tables, from and to the files that researchers keep.
//!
//! A file's content decides its format. It gives an [`Array`] of numbers or a [`Table`] of cells, and a [`Frame`] finds
//! the header and the body of a table.
//!
//! ```
//! use cellfarm_tables::{Cell, Data, Frame, Header, Request, read_bytes};
//!
//! let contents = read_bytes(b"Survey\nsite;level\nroof;-80,5\n".to_vec(), &Request::new(100))?;
//! let Data::Table(table) = contents.data else { unreachable!() };
//! let frame = Frame::new(table, Header::Detect)?;
//! assert_eq!(frame.name(1), "level");
//! assert!(frame.cells(0).eq([Cell::Text("roof"), Cell::Number(-80.5)]));
//! # Ok::<(), cellfarm_tables::ReadError>(())
//! ```
#![warn(missing_docs)]

mod array;
mod error;
mod frame;
mod guard;
mod read;
mod table;
mod text;
mod write;

pub use array::Array;
pub use error::ReadError;
pub use frame::{Frame, Header, Profile};
pub use guard::is_reading;
pub use read::{Contents, Data, Preference, Request, read, read_bytes};
pub use table::{Cell, Table};
pub use text::decode_text;
pub use write::{Column, Field, FileFormat, Kind, Writer};
