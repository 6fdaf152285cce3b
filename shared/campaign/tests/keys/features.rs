//! What a series needs beyond the first release, and that nothing else reaches a worker or a store of that release.

use cellfarm_campaign::{Features, Inputs};
use cellfarm_radio::Scheme;

use super::models::CHANGES;
use super::{key, parse, received, scenario, series};

/// What the first release wrote for the default scenario.
const RELEASED_SCENARIO: &str = concat!(
    r#"{"aps":100,"antennas":1,"users":20,"bits":2,"pilot_length":20,"pilots":"round-robin","min_se":"equal-power","#,
    r#""distortion":"published","pilot_power_w":0.2,"max_power_w":1.0,"amplifier_efficiency":0.3,"ap_power_w":0.825,"#,
    r#""user_power_w":0.1,"antenna_power_w":0.0,"backhaul_power_w":1.0,"backhaul_mbps":100.0,"coherence_samples":200,"#,
    r#""coherence_s":0.001,"bandwidth_hz":20000000.0,"noise_figure_db":9.0,"side_m":1000.0,"wrap_around":true,"#,
    r#""path_loss":"three-slope","shadowing":"independent","shadowing_db":8.0}"#
);

#[test]
fn a_released_definition_keeps_its_bytes() {
    let campaign = parse("[scenario]\npilots = 'greedy'\n[sweep]\nbits = { from = 1, to = 2, factor = 2 }");
    let file = serde_json::to_string(campaign.definition().file()).unwrap();
    let expected = format!(
        r#"{{"name":"test","file":{file},"seed":1,"drops":1000,"schemes":["max-ee","equal-power"],"precision":null,"link_level_samples":null,"scenario":[["pilots","greedy"]],"sweep":[["bits",[1.0,2.0]]],"variants":[],"gains":[]}}"#
    );
    assert_eq!(campaign.definition().to_json(), expected);
    assert!(!campaign.definition().needs_later_release());
}

#[test]
fn what_the_first_release_cannot_parse_needs_a_later_one() {
    let later = [
        "schemes = ['max-ee-sleep']",
        "[scenario]\nreceiver = 'mr'",
        "[scenario]\nside_km = 1",
        "[sweep]\nshadowing = ['independent', 'user-correlated']",
        "[sweep]\naps = [1]\nusers = [1]\ntogether = ['aps', 'users']",
        "[labels]\nmax-ee = 'Ours'",
    ];
    later.iter().for_each(|text| assert!(parse(text).definition().needs_later_release(), "{text}"));
}

#[test]
fn a_task_without_features_is_one_that_the_first_release_reads() {
    let text =
        "schemes = ['max-ee', 'max-ee-sleep']\n[scenario]\nfading_samples = 9\ncluster_size = 2\nsleep_power_w = 1";
    let point = parse(text).point(0);
    assert!(point.features(Scheme::MaxEe).is_empty() && !point.features(Scheme::MaxEeSleep).is_empty());
    assert_eq!(point.scenario_json(&[Scheme::MaxEe]), RELEASED_SCENARIO);
    assert_eq!(point.inputs(0..10), Inputs::default());
    assert!(point.scenario_json(&[Scheme::MaxEe, Scheme::MaxEeSleep]).contains("sleep_power_w"));
}

#[test]
fn every_later_key_that_counts_needs_a_feature_of_this_build() {
    for (before, line) in CHANGES {
        let campaign = scenario(&format!("{before}\n{line}"));
        let needed = campaign.point(0).features(Scheme::MaxEe);
        assert!(!needed.lacking(&Features::default()).is_empty(), "{line}");
        assert!(needed.lacking(&Features::of_this_build()).is_empty(), "{line}");
        assert!(needed.lacking(campaign.definition().features()).is_empty(), "{line}");
    }
}

#[test]
fn another_fingerprint_renames_only_the_series_that_use_it() {
    let today = parse("[sweep]\nap_layout = ['random', 'grid']");
    let (name, fingerprint) = today.features().iter().next().unwrap();
    let other: Features = format!("{name}={:x}", fingerprint ^ 1).parse().unwrap();
    let stored =
        received(&today, &today.definition().to_json().replace(&today.features().to_string(), &other.to_string()));
    assert_eq!((stored.features(), stored.definition()), (&other, today.definition()));
    assert_eq!(series(&stored)[0], key(""));
    assert_ne!(series(&stored)[1], series(&today)[1]);
    assert_eq!(other.lacking(&Features::of_this_build()), [name]);
    assert_eq!(series(&stored.for_this_build()), series(&today));
    assert_eq!(stored.for_this_build().definition().to_json(), today.definition().to_json());
    assert_eq!(series(&today.with_features(&other)), series(&stored));
}

#[test]
fn features_read_back_from_text() {
    let all = Features::of_this_build().union(&"of-a-later-release=ff".parse().unwrap());
    assert_eq!(all.to_string().parse(), Ok(all.clone()));
    assert_eq!(all.lacking(&Features::of_this_build()), ["of-a-later-release"]);
    assert_eq!("".parse(), Ok(Features::default()));
    assert!(["a", "a=", "=1", "a=xyz", "a b=1"].iter().all(|text| text.parse::<Features>().is_err()));
}
