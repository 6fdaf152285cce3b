//! The arguments that several commands share.

mod campaign_file;
mod hosting;
mod place;
mod running;
mod selection;

pub use campaign_file::{CampaignFile, OnePoint};
pub use hosting::HostingArgs;
pub use place::{Place, conclude};
pub use running::{MAX_THREADS, RunArgs};
pub use selection::{RowArgs, Selection};
