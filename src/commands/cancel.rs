//! `cellfarm cancel`.

use cellfarm_proto::v1::{CampaignName, RunState};

use crate::failure::Failure;
use crate::output;
use crate::session::{self, Location};

/// Stop a campaign on a running coordinator
///
/// Its results are kept. Submit or resume it to go on.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm cancel splits")]
pub struct Args {
    /// The campaign
    name: String,
    #[command(flatten)]
    location: Location,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let campaign = session::block_on(session::runtime()?, async {
        let mut control = args.location.control().await?;
        control.cancel(CampaignName { name: args.name }).await.map_err(session::refusal)
    })?;
    let campaign = campaign.into_inner();
    let state = if campaign.state() == RunState::Cancelled { "is cancelled" } else { "had already ended" };
    output::note(format!("`{}` {state}, with {} of {} stored", campaign.name, campaign.done, campaign.total));
    Ok(())
}
