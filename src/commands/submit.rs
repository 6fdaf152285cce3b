//! `cellfarm submit`.

use std::path::PathBuf;
use std::time::Duration;

use cellfarm_campaign::{Campaign, shell_quote};
use cellfarm_coordinator::gains_chunks;
use cellfarm_proto::v1::control_client::ControlClient;
use cellfarm_proto::v1::{CampaignName, CampaignStatus, RunState, StatusRequest, SubmitChunk};
use cellfarm_proto::{Connection, describe};
use tokio::time::Instant;
use tonic::{Code, Status};

use crate::failure::Failure;
use crate::output::{self, Format};
use crate::results::{Reader, print_summaries, summary_table};
use crate::session::{self, Location, Progress, Signals};

const CHUNK_BYTES: usize = 1 << 20;
/// How long `--wait` waits for a coordinator that has gone away.
const PATIENCE: Duration = Duration::from_secs(60);
const RETRY: Duration = Duration::from_millis(250);

/// Send a campaign, with its gains, to a running coordinator
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm submit splits.toml --wait --access client-access.toml")]
pub struct Args {
    /// The campaign file
    file: PathBuf,
    /// Follow it to its end, also through a restart of the coordinator, and print its table
    #[arg(long)]
    wait: bool,
    /// How to print the results of --wait
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    location: Location,
}

pub fn run(Args { file, wait, format, location }: Args) -> Result<(), Failure> {
    let campaign = output::load_campaign(&file)?;
    let name = campaign.name();
    let ended = session::block_on(session::runtime()?, async {
        let mut control = location.control().await?;
        let submitted = control.submit(tokio_stream::iter(chunks(&campaign))).await.map_err(session::refusal)?;
        submitted.into_inner().notices.iter().for_each(output::note);
        if control.get_status(StatusRequest {}).await.is_ok_and(|status| status.get_ref().workers.is_empty()) {
            output::note("no worker is connected yet; start one with `cellfarm worker --access worker-access.toml`");
        }
        if !wait {
            output::note(format!("submitted `{name}`. To follow it: {}", location.command("status")));
            return Ok(None);
        }
        let mut signals = Signals::catch()?;
        tokio::select! {
            ended = follow(control, &location, name) => ended.map(Some),
            _ = signals.next() => {
                let cancel = location.command(&format!("cancel {}", shell_quote(name)));
                output::note(format!("`{name}` goes on. To stop it: {cancel}"));
                Err(Failure::Interrupted)
            }
        }
    })?;
    let Some(status) = ended else { return Ok(()) };
    let read = |reader: &mut Reader| {
        (reader.campaign().definition() == campaign.definition()).then(|| reader.rows()).transpose()
    };
    let Some(rows) = Reader::read(&location, name, read)? else {
        let file = file.display();
        return Err(Failure::failed(format!(
            "another definition of `{name}` has replaced {file}, whose results so far are kept; give it another `name`, \
             and submit it again"
        )));
    };
    print_summaries(summary_table(&campaign, &rows), format)?;
    session::conclude(&[status], |arguments| location.command(arguments))
}

fn chunks(campaign: &Campaign) -> impl Iterator<Item = SubmitChunk> + use<> {
    let piece = |bytes: &[u8]| SubmitChunk { definition: bytes.into(), ..SubmitChunk::default() };
    let definition: Vec<_> = campaign.definition().to_json().as_bytes().chunks(CHUNK_BYTES).map(piece).collect();
    let matrices: Vec<_> =
        campaign.definition().gains_ids().into_iter().filter_map(|id| campaign.gains(id).cloned()).collect();
    definition.into_iter().chain(matrices.into_iter().flat_map(|matrix| {
        let pieces = gains_chunks(matrix).map(|gains| SubmitChunk { gains, ..SubmitChunk::default() });
        pieces.chain([SubmitChunk { gains_end: true, ..SubmitChunk::default() }])
    }))
}

async fn follow(
    mut control: ControlClient<Connection>,
    location: &Location,
    name: &str,
) -> Result<CampaignStatus, Failure> {
    let mut progress = Progress::new();
    let mut last_heard = Instant::now();
    loop {
        let watched = async {
            let mut updates = control.watch(CampaignName { name: name.into() }).await?.into_inner();
            // A coordinator that is starting calls a campaign stopped until it has taken it up again.
            while let Some(status) = updates.message().await?.filter(|status| status.state() != RunState::Stopped) {
                last_heard = Instant::now();
                progress.show(std::slice::from_ref(&status));
                if status.state() != RunState::Running {
                    return Ok(status);
                }
            }
            Err(Status::unavailable(format!("the coordinator is not working on `{name}`")))
        };
        let error = match watched.await {
            Ok(status) => return Ok(status),
            Err(error) => error,
        };
        if matches!(error.code(), Code::NotFound | Code::Unauthenticated) || last_heard.elapsed() > PATIENCE {
            return Err(Failure::failed(describe(&error)));
        }
        tokio::time::sleep(RETRY).await;
        if let Ok(Some(connection)) = location.coordinator().await {
            control = ControlClient::new(connection);
        }
    }
}
