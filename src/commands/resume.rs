//! `cellfarm resume`.

use cellfarm_campaign::Campaign;
use cellfarm_coordinator::store::{CampaignState, Store, StoreError, StoredCampaign};

use crate::failure::Failure;
use crate::output::{self, Format};
use crate::session::{self, RunOptions, failure};

/// Finish the unfinished campaigns of a store
///
/// It needs neither the campaign files nor their gains files. A cancelled campaign is resumed only by name.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  cellfarm resume\n  cellfarm resume splits --threads 4\n  cellfarm resume --salvage"
)]
pub struct Args {
    /// The campaign [default: all that are unfinished]
    name: Option<String>,
    /// If the store is damaged, set it aside, keep what passes its checksums, and compute the rest again
    #[arg(long)]
    salvage: bool,
    #[command(flatten)]
    options: RunOptions,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let hosting = &args.options.hosting;
    if !hosting.store.is_dir() {
        let folder = hosting.store.display();
        return Err(Failure::BadInput(format!(
            "there is no store at {folder}; name it with --store, or start with `cellfarm run FILE`"
        )));
    }
    if args.salvage {
        match Store::salvage(&hosting.store).map_err(failure)? {
            Some(salvage) => output::note(salvage),
            None => output::note("the store is sound"),
        }
    }
    let store = hosting.open_store()?;
    let campaigns = choose(&store, args.name.as_deref()).map_err(failure)?;
    if campaigns.is_empty() {
        output::note("no campaign is unfinished\n0 computed, 0 reused");
        return store.close().map_err(failure);
    }
    if campaigns.len() > 1 && args.options.format != Format::Table {
        let names: Vec<_> = campaigns.iter().map(Campaign::name).collect();
        store.close().map_err(failure)?;
        return Err(Failure::BadInput(format!(
            "CSV and JSON hold one campaign, and several are unfinished ({}); name one, or leave out --format",
            names.join(", ")
        )));
    }
    campaigns.iter().try_for_each(|campaign| args.options.check_memory(campaign))?;
    session::run_campaigns(args.options, store, &campaigns)
}

fn choose(store: &Store, name: Option<&str>) -> Result<Vec<Campaign>, StoreError> {
    let mut chosen = match name {
        Some(name) => vec![store.campaign(name)?],
        None => store.campaigns()?,
    };
    let lacks_drops = |stored: &StoredCampaign| {
        let progress = store.load(stored).and_then(|campaign| store.progress(&campaign, stored.fingerprint));
        progress.is_ok_and(|(done, total)| done < total)
    };
    chosen.retain(|stored| match stored.state {
        _ if name.is_some() => true,
        CampaignState::Unfinished | CampaignState::Failed => true,
        // Someone may have deleted the database.
        CampaignState::Done => lacks_drops(stored),
        CampaignState::Cancelled => false,
    });
    chosen.iter().map(|stored| store.load(stored)).collect()
}
