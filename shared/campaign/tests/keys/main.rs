//! Scenario keys, sweeps, features and inputs, through the crate's public interface.

mod features;
mod files;
mod inputs;
mod memory;
mod models;
mod overrides;
mod sweeps;
mod units;

use cellfarm_campaign::{Campaign, Definition, SeriesKey};
use cellfarm_radio::Scheme;

#[track_caller]
fn parse(text: &str) -> Campaign {
    Campaign::parse(text, "test.toml".as_ref()).unwrap_or_else(|error| panic!("{error}"))
}

/// The campaign with these lines under `[scenario]`.
#[track_caller]
fn scenario(lines: &str) -> Campaign {
    parse(&format!("[scenario]\n{lines}"))
}

#[track_caller]
fn key(lines: &str) -> SeriesKey {
    scenario(lines).point(0).series_key(Scheme::MaxEe)
}

fn series(campaign: &Campaign) -> Vec<SeriesKey> {
    campaign.points().map(|point| point.series_key(campaign.schemes()[0])).collect()
}

fn warnings(campaign: &Campaign) -> String {
    campaign.notes().iter().filter(|note| note.is_warning).map(|note| format!("{}\n", note.text)).collect()
}

fn pairs(pairs: &[(&str, &str)]) -> Vec<(String, String)> {
    pairs.iter().map(|(key, value)| (key.to_string(), value.to_string())).collect()
}

/// The campaign as a store or a coordinator would build it from the JSON of a definition.
fn received(campaign: &Campaign, json: &str) -> Campaign {
    let definition = Definition::from_json(json.as_bytes()).unwrap();
    Campaign::from_definition(definition, |id| campaign.gains(id).cloned()).unwrap()
}

/// Checks that the campaign survives being stored, and being written as a file in either way.
#[track_caller]
fn assert_round_trips(campaign: &Campaign) {
    let reread = |text: String| Campaign::parse(&text, campaign.definition().file()).unwrap_or_else(|e| panic!("{e}"));
    assert_eq!(series(&received(campaign, &campaign.definition().to_json())), series(campaign));
    assert_eq!(reread(campaign.to_toml()).definition(), campaign.definition());
    assert_eq!(series(&reread(campaign.parameters())), series(campaign));
}

#[track_caller]
fn assert_says(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    assert!(parts.iter().all(|part| text.contains(part)), "expected {parts:?} in:\n{text}");
}

#[track_caller]
fn refused(text: &str, parts: &[&str]) {
    let error = Campaign::parse(text, "test.toml".as_ref()).err().unwrap_or_else(|| panic!("{text:?} was accepted"));
    assert_says(error, parts);
}
