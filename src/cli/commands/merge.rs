//! `cellfarm merge`.

use std::path::PathBuf;

use cellfarm_campaign::shell_quote;
use cellfarm_store::{MergedCampaign, Store, StoreError};

use crate::cli::arguments::Place;
use crate::cli::failure::Failure;
use crate::cli::output;
use crate::cli::process::stop_on_signal;
use crate::monitor::Monitor;

const LISTED_SHARDS: usize = 20;

/// Copy the campaigns and results of other stores into this one
///
/// The other stores stay as they are. Results that this store has already are compared, not copied, so a merge can be
/// interrupted and repeated, and the order of the stores makes no difference.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm merge shards/* --store results")]
pub struct Args {
    /// The stores to copy from, such as those that `run --shard` wrote
    #[arg(value_name = "STORE", required = true)]
    sources: Vec<PathBuf>,
    /// The folder that holds campaigns and results
    #[arg(long, value_name = "DIR", env = "CELLFARM_STORE", default_value = "cellfarm-store")]
    store: PathBuf,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let monitor = Monitor::default();
    stop_on_signal(&monitor)?;
    let merged = match Store::merge(&args.store, &args.sources, &|| monitor.is_stopped()) {
        Err(StoreError::Stopped) => {
            output::note("interrupted; what was merged is saved. To go on, repeat the command");
            return Err(Failure::Interrupted);
        }
        Err(error @ StoreError::InUse { .. }) => {
            return Err(Failure::failed(format!("{error}; merge once that has ended")));
        }
        merged => merged?,
    };
    let place = Place { store: args.store, access: None };
    for campaign in &merged.campaigns {
        if campaign.done < campaign.total {
            output::warn(shortfall(campaign, &place));
        } else {
            output::note(format!("`{}` is complete, with {} results", campaign.name, campaign.done));
        }
    }
    output::note(format!("merged {} results; {} were there already", merged.added, merged.known));
    Ok(())
}

fn shortfall(MergedCampaign { name, done, total, missing_shards, .. }: &MergedCampaign, place: &Place) -> String {
    let resume = place.command(&format!("resume {}", shell_quote(name)));
    let mut listed: Vec<_> = missing_shards.iter().take(LISTED_SHARDS).map(ToString::to_string).collect();
    if missing_shards.len() > LISTED_SHARDS {
        listed.push(format!("and {} more", missing_shards.len() - LISTED_SHARDS));
    }
    let advice = match &listed[..] {
        [] => "To compute the rest here".into(),
        [one] => format!("It lacks all or part of shard {one}. Merge that when it has finished, or compute it here"),
        _ => format!(
            "It lacks all or part of shards {}. Merge them when they have finished, or compute them here",
            listed.join(", ")
        ),
    };
    format!("`{name}` has {done} of {total} results. {advice}: {resume}")
}
