//! What the tables and arrays of users mean: gains, stacks of networks, positions and powers.
//!
//! Gains go from a file through `links`, `matrix` or `arrays` to the file's own `numbers`. Then `units` and
//! `strangers` judge those, and `measured` converts them. What could be read in two ways is refused, with the key that
//! settles it. An error is worded to follow the file's name and a colon.

mod arrays;
mod columns;
mod content;
mod doubts;
mod ids;
mod links;
mod matrix;
mod measured;
mod names;
mod numbers;
mod options;
mod positions;
mod powers;
mod strangers;
mod survey;
mod units;

pub use content::{GainsId, decode_gains, encode_gains};
pub(crate) use doubts::doubts;
pub(crate) use measured::{Measured, from_array, open};
pub(crate) use positions::{Coordinates, open_positions};
pub use powers::{Powers, read_powers};
