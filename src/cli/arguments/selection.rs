//! The arguments with which a reading command picks a campaign and some of its rows.

use super::place::Place;
use crate::cli::progress;
use crate::results::Results;

#[derive(clap::Args)]
pub struct Selection {
    /// The campaign, by its name or its file
    name: String,
    #[command(flatten)]
    rows: RowArgs,
}

#[derive(clap::Args)]
pub struct RowArgs {
    /// Keep the rows with this variant, scheme, status or value of a scenario key. Repeat a key to allow several values
    #[arg(long = "where", value_name = "KEY=VALUE")]
    conditions: Vec<String>,
    /// Read what an earlier release computed for the campaign, in place of the latest results
    #[arg(long, value_name = "HEX")]
    fingerprint: Option<String>,
    #[command(flatten)]
    place: Place,
}

impl Selection {
    pub fn results(self) -> Results {
        self.rows.of(self.name)
    }
}

impl RowArgs {
    pub fn of(self, name: String) -> Results {
        let Self { conditions, fingerprint, place } = self;
        Results { conditions, fingerprint, monitor: progress::monitor(), ..Results::new(place.location(), name) }
    }
}
