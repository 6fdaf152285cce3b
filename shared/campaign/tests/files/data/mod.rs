//! Files of gains, positions and powers.

mod arrays;
mod damage;
pub mod formats;
mod links;
mod misreads;
mod positions;
mod powers;
mod round_trips;
mod text;

use cellfarm_campaign::Campaign;

use crate::{assert_says, with_gains};

const NOT_HEARD: f64 = f64::NEG_INFINITY;

/// The linear gains of every network, one after the other, with a row for each AP.
fn linear(campaign: &Campaign) -> Vec<f64> {
    let point = campaign.point(0);
    let network = |drop| campaign.scenario_at(&point, drop).unwrap().gains.unwrap().values().to_vec();
    (0..point.networks().unwrap_or(1)).flat_map(network).collect()
}

fn to_linear(decibels: &[f64]) -> Vec<f64> {
    decibels.iter().map(|db| libm::exp10(db / 10.0)).collect()
}

#[track_caller]
fn assert_reads(file: impl AsRef<[u8]>, keys: &str, decibels: &[f64]) -> Campaign {
    let shown = String::from_utf8_lossy(file.as_ref()).chars().take(200).collect::<String>();
    let campaign = with_gains(&file, keys).unwrap_or_else(|error| panic!("{shown:?}: {error}"));
    assert_eq!(linear(&campaign), to_linear(decibels), "{shown:?}");
    campaign
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, keys: &str, parts: &[&str]) {
    let shown = String::from_utf8_lossy(file.as_ref()).chars().take(200).collect::<String>();
    let error = with_gains(&file, keys).err().unwrap_or_else(|| panic!("{shown:?} was accepted"));
    assert_says(&error, parts);
    assert_says(&error, &["gains.dat"]);
}

fn warnings(campaign: &Campaign) -> String {
    campaign.notes().iter().filter(|note| note.is_warning).map(|note| format!("{}\n", note.text)).collect()
}
