//! Campaign and gains files, through the crate's public interface.

mod campaigns;
mod data;
mod hostile;
mod refusals;
mod series;

use cellfarm_campaign::{Campaign, CampaignError};

fn parse(text: &str) -> Campaign {
    Campaign::parse(text, "test.toml".as_ref()).unwrap_or_else(|error| panic!("{error}"))
}

/// Loads a campaign on a gains file with these bytes. `more` continues its `[scenario]`.
fn with_gains(bytes: impl AsRef<[u8]>, more: &str) -> Result<Campaign, CampaignError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("gains.dat"), bytes).unwrap();
    Campaign::parse(&format!("[scenario]\ngains = \"gains.dat\"\n{more}"), &folder.path().join("test.toml"))
}

/// The gains in dB, rounded to a thousandth, with a row for each AP.
fn decibels(campaign: &Campaign) -> Vec<Vec<f64>> {
    let gains = campaign.point(0).scenario.gains.unwrap();
    let row = |row: &[f64]| row.iter().map(|gain| (1e4 * libm::log10(*gain)).round() / 1e3).collect();
    gains.values().chunks(gains.users()).map(row).collect()
}

fn notes(campaign: &Campaign) -> String {
    campaign.notes().iter().map(|note| format!("{}\n", note.text)).collect()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[track_caller]
fn assert_says(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    assert!(parts.iter().all(|part| text.contains(part)), "expected {parts:?} in:\n{text}");
}
