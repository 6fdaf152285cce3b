//! `--store` and `--access`, and the hints that repeat them.

use std::path::{Path, PathBuf};

use cellfarm_campaign::shell_quote;
use cellfarm_proto::v1::{CampaignStatus, RunState};

use crate::cli::failure::Failure;
use crate::cli::output::{self, Format};
use crate::location::Location;
use crate::run::Ended;

/// Where the campaigns are: in a store on this machine, or with a coordinator elsewhere.
#[derive(clap::Args, Clone)]
pub struct Place {
    /// The folder that holds campaigns and results
    #[arg(long, value_name = "DIR", env = "CELLFARM_STORE", default_value = "cellfarm-store")]
    pub store: PathBuf,
    /// The client-access.toml of a coordinator on another machine
    #[arg(long, value_name = "FILE")]
    pub access: Option<PathBuf>,
}

impl Place {
    pub fn location(&self) -> Location {
        self.access.as_ref().map_or_else(|| Location::store(&self.store), Location::access)
    }

    /// A command line that leads to the same place.
    pub fn command(&self, arguments: &str) -> String {
        let default = std::env::var_os("CELLFARM_STORE").unwrap_or_else(|| "cellfarm-store".into());
        match &self.access {
            Some(access) => format!("cellfarm {arguments} {}", flag("access", access)),
            None if self.store == Path::new(&default) => format!("cellfarm {arguments}"),
            None => format!("cellfarm {arguments} {}", flag("store", &self.store)),
        }
    }
}

/// A flag with its value, as a shell takes it.
pub(super) fn flag(name: &str, value: impl AsRef<Path>) -> String {
    let value = value.as_ref().to_string_lossy();
    format!("--{name}{}{}", if value.starts_with('-') { "=" } else { " " }, shell_quote(&value))
}

/// Prints the tables of campaigns that have ended, says how to get each report, and ends stderr with the counts, or
/// with an error if anything is missing or failed.
pub fn conclude(ended: Vec<Ended>, format: Format, place: &Place) -> Result<(), Failure> {
    let verdict = ended.iter().try_for_each(Ended::check);
    let statuses: Vec<_> = ended.iter().map(|each| each.status.clone()).collect();
    let hints: Vec<_> = ended.iter().filter_map(|each| next_step(each, place)).collect();
    for Ended { campaign, summary, .. } in ended {
        if statuses.len() > 1 {
            output::note(format!("`{}`:", campaign.name()));
        }
        output::summaries(summary, format)?;
    }
    hints.iter().for_each(output::note);
    output::note(counts(&statuses));
    Ok(verdict?)
}

fn next_step(Ended { status, shard, .. }: &Ended, place: &Place) -> Option<String> {
    let (name, folder) = (shell_quote(&status.name), shell_quote(&format!("{}-report", status.name)));
    (status.state() == RunState::Done).then(|| match shard.count() {
        1 => format!("for plots: {}", place.command(&format!("report {name} --output {folder}"))),
        count => format!("shard {shard} is done; `cellfarm merge STORE...` puts the stores of all {count} together"),
    })
}

pub(super) fn counts(statuses: &[CampaignStatus]) -> String {
    let (done, computed) = statuses.iter().fold((0, 0), |sums, each| (sums.0 + each.done, sums.1 + each.computed));
    format!("{computed} computed, {} reused", done - computed)
}
