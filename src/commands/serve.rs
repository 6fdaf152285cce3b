//! `cellfarm serve`.

use cellfarm_coordinator::store::{CampaignState, Store};
use cellfarm_coordinator::{Coordinator, KEYS_FILE, Keys};
use cellfarm_proto::{CLIENT_ACCESS_FILE, WORKER_ACCESS_FILE};
use tracing::Level;

use crate::failure::Failure;
use crate::output;
use crate::session::{self, Hosting, Signals, failure};

/// Run a coordinator that stays up
///
/// It goes on with the store's unfinished campaigns, takes new ones from `cellfarm submit`, and leaves all computing
/// to `cellfarm worker`. It writes worker-access.toml and client-access.toml into the store.
#[derive(clap::Args)]
#[command(after_help = "Example:
  cellfarm serve --listen 0.0.0.0:7400 --advertise head.example.org
  cellfarm serve --listen 0.0.0.0:7400 --advertise cellfarm --keys secrets --keys-only")]
pub struct Args {
    #[command(flatten)]
    hosting: Hosting,
    /// Write the keys and both access files into the folder of --keys, and exit
    #[arg(long, requires = "keys", requires = "listen")]
    keys_only: bool,
}

pub fn run(Args { hosting, keys_only }: Args) -> Result<(), Failure> {
    if let (true, Some(folder), Some(listen)) = (keys_only, &hosting.keys, hosting.listen) {
        let address = cellfarm_coordinator::advertised(listen, hosting.advertise.as_deref());
        if address.ends_with(":0") {
            return Err(Failure::bad_input("--keys-only needs to know the port; give --listen one other than 0"));
        }
        Keys::open(folder).and_then(|keys| keys.write_access_files(folder, &address)).map_err(failure)?;
        let folder = folder.display();
        output::note(format!(
            "{folder} holds {KEYS_FILE}, {WORKER_ACCESS_FILE} and {CLIENT_ACCESS_FILE} for {address}"
        ));
        return Ok(());
    }

    session::log_from(Level::INFO);
    let store = hosting.open_store()?;
    let served = session::block_on(session::serving_runtime()?, async {
        let mut signals = Signals::catch()?;
        let coordinator = hosting.start(&store)?;
        let ended = serve(&coordinator, &store, &hosting, &mut signals).await;
        let saved = coordinator.stop().map_err(failure);
        match ended {
            Err(Failure::Interrupted) => saved.and(ended),
            _ => ended.and(saved),
        }
    });
    served.and(store.close().map_err(failure))
}

async fn serve(
    coordinator: &Coordinator,
    store: &Store,
    hosting: &Hosting,
    signals: &mut Signals,
) -> Result<(), Failure> {
    let worker_access = hosting.store.join(WORKER_ACCESS_FILE);
    tracing::info!(address = %coordinator.bound(), advertised = coordinator.advertised(), ?worker_access, "listening");
    for stored in store.campaigns().map_err(failure)?.iter().filter(|stored| stored.state == CampaignState::Unfinished)
    {
        let submitted = coordinator.submit(store.load(stored).map_err(failure)?).map_err(failure)?;
        submitted.notices.iter().for_each(|notice| tracing::warn!("{notice}"));
    }
    tokio::select! {
        error = coordinator.failure() => Err(failure(error)),
        interrupted = signals.next() => {
            tracing::info!("stopping; unfinished campaigns go on at the next start");
            if interrupted { Err(Failure::Interrupted) } else { Ok(()) }
        }
    }
}
