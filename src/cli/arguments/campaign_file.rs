//! A campaign file on the command line.

use std::path::Path;

use cellfarm_campaign::Campaign;

use crate::cli::failure::Failure;
use crate::cli::output;

/// Loads a campaign file, and says on stderr what was read and what looks wrong.
pub fn load_campaign(file: &Path) -> Result<Campaign, Failure> {
    let campaign = Campaign::load(file)?;
    for remark in campaign.notes() {
        if remark.is_warning { output::warn(&remark.text) } else { output::note(&remark.text) }
    }
    Ok(campaign)
}

pub fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write KEY=VALUE, as in bits=3")?;
    Ok((key.trim().into(), value.into()))
}
