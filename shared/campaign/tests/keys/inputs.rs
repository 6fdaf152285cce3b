//! Positions and single networks, from the campaign to the scenario of a drop.

use std::sync::Arc;

use cellfarm_campaign::{Campaign, Given, Inputs, Point, decode_gains, encode_gains};
use cellfarm_radio::{Scenario, Scheme};

use super::memory::{array, of_scenario};
use super::{assert_says, received, series};

/// The scenario of a drop as a worker puts it together from a task for `drops`.
pub fn on_a_worker(campaign: &Campaign, point: &Point, drops: std::ops::Range<u64>, drop: u64) -> Scenario {
    let mut scenario: Scenario = serde_json::from_str(&point.scenario_json(campaign.schemes())).unwrap();
    let inputs = Inputs::from_bytes(&point.inputs(drops).to_bytes()).unwrap();
    let sent = |id| Some(Arc::new(decode_gains(&encode_gains(&*campaign.fetch_gains(id).ok()?)).unwrap()));
    inputs.open(sent).unwrap().fill(&mut scenario, drop);
    scenario
}

#[test]
fn positions_reach_a_worker_and_a_store_exactly() {
    let (aps, users) = ([0.1, -1e-300, 1e7 / 3.0, 0.0], [1.0, 2.0, 3.0, 4.0, -5.0, 6.0]);
    let keys = [("ap_positions", array(&[2, 2], aps)), ("user_positions", array(&[3, 2], users))];
    let campaign = of_scenario(keys).unwrap();
    let point = campaign.point(0);
    assert_eq!((point.scenario.aps, point.scenario.users, point.scenario.wrap_around), (2, 3, false));
    assert_eq!(point.scenario.ap_positions.as_ref().unwrap().points().as_flattened(), aps);
    assert_eq!(on_a_worker(&campaign, &point, 0..5, 3), point.scenario);
    assert_eq!(received(&campaign, &campaign.definition().to_json()).point(0).scenario, point.scenario);
    assert!(!point.features(Scheme::FullPower).is_empty() && campaign.definition().needs_later_release());
    assert_says(
        Campaign::from_definition(campaign.definition().clone(), |_| None).unwrap_err(),
        &["positions", "missing"],
    );
}

#[test]
fn positions_count_by_their_values_and_their_role() {
    let key = |key, x| {
        let keys = [(key, array(&[1, 2], [x, 2.0])), ("aps", Given::Whole(1)), ("users", Given::Whole(1))];
        series(&of_scenario(keys).unwrap())
    };
    assert_eq!(key("ap_positions", 0.0), key("ap_positions", -0.0));
    assert_ne!(key("ap_positions", 1.0), key("ap_positions", 1.5));
    assert_ne!(key("ap_positions", 1.0), key("user_positions", 1.0));
}

#[test]
fn positions_must_agree_with_the_other_keys() {
    let places = || array(&[2, 2], [10.0, 20.0, 1500.0, 40.0]);
    assert_says(of_scenario([("ap_positions", places())]).unwrap_err(), &["`ap_positions`", "outside", "`side_m`"]);
    let wide = || ("side_km", Given::Whole(2));
    assert_says(
        of_scenario([("ap_positions", places()), wide(), ("aps", Given::Whole(3))]).unwrap_err(),
        &["leave it out"],
    );
    let split = of_scenario([("ap_positions", places()), wide(), ("total_antennas", Given::Whole(3))]);
    assert_says(split.unwrap_err(), &["the positions have 2 APs"]);
    let crowd = of_scenario([("user_positions", array(&[3000, 2], [1.0; 6000]))]);
    assert_says(crowd.unwrap_err(), &["`user_positions` sets `users`", "pick that many"]);
}

#[test]
fn a_task_on_plain_gains_names_them_as_the_first_release_does() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("g.csv"), "-80,-90").unwrap();
    let text = "[scenario]\ngains = 'g.csv'\nshadowing = 'user-correlated'";
    let campaign = Campaign::parse(text, &folder.path().join("a.toml")).unwrap();
    let point = campaign.point(0);
    assert_eq!(point.inputs(0..9).to_bytes(), point.gains_id.unwrap().0);
    assert!(point.features(Scheme::MaxEe).is_empty() && !point.scenario_json(campaign.schemes()).contains("user-corr"));
    assert_eq!(on_a_worker(&campaign, &point, 0..9, 8).gains, point.scenario.gains);
    assert!(Inputs::from_bytes(b"short").is_err());
}
