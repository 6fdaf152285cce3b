//! `cellfarm serve`.

use std::sync::atomic::Ordering;

use cellfarm_coordinator::{KEYS_FILE, Keys};
use cellfarm_proto::{CLIENT_ACCESS_FILE, WORKER_ACCESS_FILE};
use tracing::Level;

use crate::cli::arguments::HostingArgs;
use crate::cli::failure::Failure;
use crate::cli::{output, process, progress};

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
    hosting: HostingArgs,
    /// Write the keys and both access files into the folder of --keys, and exit
    #[arg(long, requires = "keys", requires = "listen")]
    keys_only: bool,
}

pub fn run(Args { hosting, keys_only }: Args) -> Result<(), Failure> {
    let hosting = hosting.hosting();
    if let (true, Some(folder), Some(listen)) = (keys_only, &hosting.keys, hosting.listen) {
        let address = cellfarm_coordinator::advertised(listen, hosting.advertise.as_deref());
        if address.ends_with(":0") {
            return Err(Failure::bad_input("--keys-only needs to know the port; give --listen one other than 0"));
        }
        Keys::open(folder).and_then(|keys| keys.write_access_files(folder, &address))?;
        let folder = folder.display();
        output::note(format!(
            "{folder} holds {KEYS_FILE}, {WORKER_ACCESS_FILE} and {CLIENT_ACCESS_FILE} for {address}"
        ));
        return Ok(());
    }

    process::log_from(Level::INFO);
    process::allow_many_workers();
    let monitor = progress::monitor();
    let was_ctrl_c = process::stop_on_signal(&monitor)?;
    hosting.serve(&monitor)?;
    if was_ctrl_c.load(Ordering::SeqCst) { Err(Failure::Interrupted) } else { Ok(()) }
}
