//! `cellfarm submit`.

use cellfarm_campaign::shell_quote;

use crate::cli::arguments::{CampaignFile, Place, conclude};
use crate::cli::failure::Failure;
use crate::cli::output::{self, Format};
use crate::cli::{process, progress};
use crate::client::Client;
use crate::error::Error;

/// Send a campaign, with its gains, to a running coordinator
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm submit splits.toml --wait --access client-access.toml")]
pub struct Args {
    #[command(flatten)]
    campaign: CampaignFile,
    /// Follow it to its end, also through a restart of the coordinator, and print its table
    #[arg(long)]
    wait: bool,
    /// How to print the results of --wait
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    place: Place,
}

pub fn run(Args { campaign: source, wait, format, place }: Args) -> Result<(), Failure> {
    let (campaign, monitor) = (source.load()?, progress::monitor());
    let name = campaign.name();
    let mut client = Client::connect(place.location(), monitor.clone())?;
    client.submit(&campaign)?;
    if client.status().is_ok_and(|status| status.workers.is_empty()) {
        output::note("no worker is connected yet; start one with `cellfarm worker --access worker-access.toml`");
    }
    if !wait {
        output::note(format!("submitted `{name}`. To follow it: {}", place.command("status")));
        return Ok(());
    }
    process::stop_on_signal(&monitor)?;
    match client.wait_for(&campaign) {
        Err(Error::Stopped) => {
            let cancel = place.command(&format!("cancel {}", shell_quote(name)));
            output::note(format!("`{name}` goes on. To stop it: {cancel}"));
            Err(Failure::Interrupted)
        }
        Err(Error::Replaced { .. }) => Err(Failure::failed(format!(
            "another definition of `{name}` has replaced {}, whose results so far are kept; give it another `name`, \
             and submit it again",
            source.file.display()
        ))),
        ended => conclude(vec![ended?], format, &place),
    }
}
