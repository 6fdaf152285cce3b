//! `cellfarm remove`.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use cellfarm_campaign::Campaign;
use cellfarm_store::{Removal, Store, StoreError};

use crate::cli::failure::Failure;
use crate::cli::output;

/// Forget a campaign, and free the results that no other one uses
///
/// That includes results which campaigns needed only before their files changed. It cannot be undone, so it asks first.
/// It needs room on the disk for a copy of the results that stay.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cellfarm remove splits --yes")]
pub struct Args {
    /// The campaign's name, or its file
    name: String,
    /// Do not ask
    #[arg(long, short)]
    yes: bool,
    /// The folder that holds campaigns and results
    #[arg(long, value_name = "DIR", env = "CELLFARM_STORE", default_value = "cellfarm-store")]
    store: PathBuf,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let name =
        if args.yes { args.name } else { confirm(on_campaign(&args.name, |name| Store::removal(&args.store, name))?)? };
    let Removal { name, freed, bytes_before, bytes_after, .. } =
        on_campaign(&name, |name| Store::remove(&args.store, name))?;
    let [before, after] = [bytes_before, bytes_after].map(|bytes| bytes as f64 / 1e6);
    output::note(format!("removed `{name}` and {freed} results; the store went from {before:.1} MB to {after:.1} MB"));
    Ok(())
}

/// Acts on the campaign of that name or, if there is none, on the one that the file of that name defines.
fn on_campaign(name: &str, act: impl Fn(&str) -> Result<Removal, StoreError>) -> Result<Removal, Failure> {
    match act(name) {
        Err(StoreError::UnknownCampaign { .. }) if Path::new(name).is_file() => {
            Ok(act(&Campaign::name_in(name.as_ref())?)?)
        }
        Err(error @ StoreError::InUse { .. }) => Err(Failure::failed(format!("{error}; stop that first"))),
        Err(StoreError::Full { path, reason }) => Err(Failure::failed(format!(
            "the disk is full: cannot write to {} ({reason}). Nothing was removed; make room for a copy of the results \
             that stay, and try again",
            path.display()
        ))),
        acted => Ok(acted?),
    }
}

/// Returns the campaign's name if the user agrees.
fn confirm(Removal { name, freed, kept, .. }: Removal) -> Result<String, Failure> {
    let effect = format!("this forgets `{name}`, and deletes {freed} results; {kept} stay for other campaigns");
    if !(io::stdin().is_terminal() && io::stderr().is_terminal()) {
        return Err(Failure::bad_input(format!("{effect}. Add --yes to do so")));
    }
    output::note(effect);
    let mut answer = String::new();
    let _ = write!(io::stderr(), "Remove it? [y/N] ").and_then(|()| io::stdin().read_line(&mut answer));
    match answer.trim().to_lowercase().as_str() {
        "y" | "yes" => Ok(name),
        _ => Err(Failure::failed("nothing was removed")),
    }
}
