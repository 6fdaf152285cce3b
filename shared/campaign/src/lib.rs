//! Campaign files, the points of their sweeps, and the results of those points.
//!
//! ```
//! use cellfarm_campaign::{Campaign, Value};
//!
//! let campaign = Campaign::parse("drops = 100\n[sweep]\nbits = { from = 1, to = 4 }", "bits.toml".as_ref())?;
//! assert_eq!(campaign.point_count(), 4);
//! assert_eq!(campaign.point(2).values, [Value::Number(3.0)]);
//! # Ok::<(), cellfarm_campaign::CampaignError>(())
//! ```
#![warn(missing_docs)]

mod build;
mod campaign;
pub mod compute;
mod definition;
mod error;
mod features;
mod gains;
mod given;
mod inputs;
mod keys;
mod layers;
mod limits;
mod load;
mod name;
mod parse;
mod point;
mod replay;
pub mod results;
mod series;
mod suggest;
mod value;
mod words;

pub use campaign::{Campaign, shell_quote};
pub use definition::Definition;
pub use error::{CampaignError, Note};
pub use features::Features;
pub use gains::{GainsId, Powers, decode_gains, encode_gains, read_powers};
pub use given::Given;
pub use inputs::{Inputs, OpenInputs};
pub use keys::{Key, nearest_key};
pub use limits::{MAX_CHUNK_GAINS, MAX_DROPS, MAX_FILE_BYTES, MAX_GAINS, MAX_POINTS, MAX_POSITIONS, MAX_STACK_GAINS};
pub use name::is_safe_name;
pub use point::Point;
pub use series::SeriesKey;
pub use suggest::nearest;
pub use value::{Value, format_number};
