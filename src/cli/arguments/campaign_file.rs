//! A campaign file on the command line, and the flags that change what it says.

use std::path::PathBuf;

use cellfarm_campaign::{Campaign, Note};
use cellfarm_radio::Scheme;

use crate::cli::failure::Failure;
use crate::cli::output;

/// The most points over capacity that are named one by one.
const LISTED_POINTS: usize = 5;

#[derive(clap::Args)]
pub struct CampaignFile {
    /// The campaign file
    pub file: PathBuf,
    /// Override a key of the campaign or its scenario, as in drops=50 or bits=[1,2]. May be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    set: Vec<(String, String)>,
}

/// One point of a campaign file.
#[derive(clap::Args)]
pub struct OnePoint {
    #[command(flatten)]
    campaign: CampaignFile,
    /// Change the first point: set any scenario key, or choose with variant=NAME. May be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    at: Vec<(String, String)>,
}

impl CampaignFile {
    /// Says on stderr how its files were read, what looks wrong, and which points will have no results.
    pub fn load(&self) -> Result<Campaign, Failure> {
        let campaign = self.read(None)?;
        let mut over_capacity = campaign.points().filter_map(|point| Some((point.capacity_advice()?, point)));
        for (advice, point) in over_capacity.by_ref().take(LISTED_POINTS) {
            let label = campaign.label(&point);
            let name = if label.is_empty() { "the scenario".into() } else { format!("the point {label}") };
            output::note(format!("over capacity: {name} {advice}"));
        }
        match over_capacity.count() {
            0 => {}
            others => output::note(format!("… and {others} more; `cellfarm check --format csv` lists them all")),
        }
        Ok(campaign)
    }

    /// Which keys have no effect depends on the schemes, so `scheme` takes their place if it suits every point.
    fn read(&self, scheme: Option<Scheme>) -> Result<Campaign, Failure> {
        let with_scheme = scheme.and_then(|scheme| {
            let schemes = ("schemes".to_string(), format!("[\"{scheme}\"]"));
            Campaign::load_with(&self.file, &[&self.set[..], &[schemes]].concat()).ok()
        });
        let campaign = with_scheme.map_or_else(|| Campaign::load_with(&self.file, &self.set), Ok)?;
        campaign.notes().iter().for_each(show);
        Ok(campaign)
    }
}

impl OnePoint {
    /// The campaign of that point alone, which is to be solved by `scheme` if one is given.
    pub fn load(&self, scheme: Option<Scheme>) -> Result<Campaign, Failure> {
        let whole = self.campaign.read(scheme)?;
        let point = whole.at(&self.at).map_err(|error| Failure::bad_input(format!("--at: {error}")))?;
        point.notes().iter().filter(|note| !whole.notes().contains(note)).for_each(show);
        Ok(point)
    }
}

fn show(note: &Note) {
    if note.is_warning { output::warn(&note.text) } else { output::note(&note.text) }
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write KEY=VALUE, as in bits=3")?;
    Ok((key.trim().into(), value.into()))
}
