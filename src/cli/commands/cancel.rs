//! `cellfarm cancel`.

use cellfarm_proto::v1::RunState;

use crate::cli::arguments::Place;
use crate::cli::failure::Failure;
use crate::cli::{output, progress};
use crate::client::Client;

/// Stop a campaign on a running coordinator
///
/// Its results are kept. Submit or resume it to go on.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm cancel splits")]
pub struct Args {
    /// The campaign
    name: String,
    #[command(flatten)]
    place: Place,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let campaign = Client::connect(args.place.location(), progress::monitor())?.cancel(&args.name)?;
    let state = if campaign.state() == RunState::Cancelled { "is cancelled" } else { "had already ended" };
    output::note(format!("`{}` {state}, with {} of {} stored", campaign.name, campaign.done, campaign.total));
    Ok(())
}
