//! The keys of the models beyond the paper's, and their rules.

use cellfarm_campaign::Key;
use cellfarm_radio::{Distortion, Scheme};

use super::{assert_round_trips, assert_says, key, parse, refused, scenario, series, warnings};

/// A change to each key, after the lines without which it has no effect.
pub const CHANGES: &[(&str, &str)] = &[
    ("distortion = 'exact-variance'", "receiver = 'local-mmse'"),
    ("receiver = 'local-mmse'", "fading_samples = 50"),
    ("distortion = 'exact-variance'", "fading = 'local-scattering'"),
    ("fading = 'local-scattering'", "azimuth_spread_deg = 5"),
    ("fading = 'local-scattering'", "elevation_spread_deg = 0"),
    ("", "clusters = 'one-per-pilot'"),
    ("clusters = 'strongest-aps'", "cluster_size = 3"),
    ("clusters = 'gain-share'", "cluster_share = 0.5"),
    ("clusters = 'strongest-users'", "sleep_power_w = 0.1"),
    ("", "shadowing = 'user-correlated'"),
    ("", "ap_layout = 'grid'"),
];

#[test]
fn each_key_counts_where_it_has_an_effect() {
    for (before, line) in CHANGES {
        let both = scenario(&format!("{before}\n{line}"));
        assert_ne!(series(&both), [key(before)], "{line}");
        assert_eq!(warnings(&both), "");
        assert_round_trips(&both);
        let (name, value) = line.split_once(" = ").unwrap();
        let swept = parse(&format!("[scenario]\n{before}\n[sweep]\n{name} = [{value}]"));
        assert_eq!(series(&swept), series(&both));
    }
}

#[test]
fn a_key_without_effect_is_noted_and_names_the_released_series() {
    let idle = [
        "fading_samples = 50",
        "azimuth_spread_deg = 5",
        "cluster_size = 3",
        "cluster_share = 0.5",
        "sleep_power_mw = 9",
    ];
    for line in idle {
        assert_eq!(key(line), key(""));
        assert_says(warnings(&scenario(line)), &[&format!("`{}` has no effect", line.split(' ').next().unwrap())]);
    }
    let in_part = "distortion = 'exact-variance'\nfading_samples = 50\n[sweep]\nreceiver = ['mr', 'local-mmse']";
    assert_eq!(warnings(&scenario(in_part)), "");
}

#[test]
fn sleeping_counts_only_for_the_schemes_that_design() {
    let keys = |line| {
        let campaign = parse(&format!("schemes = ['max-ee', 'max-ee-sleep']\n[scenario]\n{line}"));
        assert_eq!(warnings(&campaign), "");
        [Scheme::MaxEe, Scheme::MaxEeSleep].map(|scheme| campaign.point(0).series_key(scheme))
    };
    let (plain, costly) = (keys(""), keys("sleep_power_w = 0.1"));
    assert!(plain[0] == costly[0] && plain[1] != costly[1]);
}

#[test]
fn a_sweep_never_mixes_the_formulas_for_the_distortion() {
    let advice = "distortion = \"exact-variance\"";
    refused("[sweep]\nreceiver = ['mr', 'central-mmse']", &["line 2", "receiver = mr", advice]);
    refused("[[variant]]\nname = 'a'\nfading = 'local-scattering'\n[[variant]]\nname = 'b'", &["variant = b", advice]);
    refused("[scenario]\nreceiver = 'local-mmse'\ndistortion = 'published'", &["line 3", advice]);
    let alone = scenario("receiver = 'local-mmse'");
    assert_eq!(alone.point(0).scenario.distortion, Distortion::ExactVariance);
    assert_eq!(series(&alone), [key("receiver = 'local-mmse'\ndistortion = 'exact-variance'")]);
    assert_round_trips(&scenario("bits = 'unquantized'\n[sweep]\nreceiver = ['mr', 'central-mmse']"));
    assert_eq!(parse("[sweep]\ndistortion = ['published', 'exact-variance']").point_count(), 2);
}

#[test]
fn what_is_not_defined_is_refused_by_name() {
    refused("schemes = ['max-ee-sca']\n[sweep]\nreceiver = ['local-mmse']", &["max-ee-sca", "mr"]);
    refused("link_level_samples = 100\n[scenario]\nreceiver = 'central-mmse'", &["link_level_samples", "central-mmse"]);
    refused("schemes = ['max-ee-joint']\n[sweep]\nbits = [2, 'best']", &["max-ee-joint", "best"]);
    refused("[scenario]\nreceiver = 'local_mmse'", &["did you mean \"local-mmse\""]);
    refused("[scenario]\ncluster_share = 95", &["`cluster_share` is 95", "to 1"]);
    refused("[scenario]\nap_positions_variable = 'a'", &["needs a positions file"]);
}

#[test]
fn the_manual_has_every_key() {
    let manual = include_str!("../../../../docs/campaign-file.md");
    let is_of_files = |key: &Key| key.name().starts_with("gains_") || key.name().ends_with("_variable");
    for key in Key::all().iter().filter(|key| key.name() == key.own_name() && !is_of_files(key)) {
        assert!(manual.contains(&format!("`{}`", key.name())), "{}", key.name());
    }
}
