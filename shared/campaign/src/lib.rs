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

mod campaign;
pub mod compute;
mod definition;
mod error;
mod gains;
mod keys;
mod load;
mod parse;
mod point;
mod render;
pub mod results;
mod rules;
mod series;
mod suggest;
mod text;
mod value;

pub use campaign::Campaign;
pub use definition::{Definition, MAX_DROPS, MAX_FILE_BYTES, MAX_GAINS, MAX_POINTS, is_safe_name};
pub use error::{CampaignError, Note};
pub use gains::{GainsId, decode_gains, encode_gains};
pub use point::Point;
pub use render::shell_quote;
pub use series::SeriesKey;
pub use suggest::{nearest, nearest_key};
pub use value::{Value, format_number};
