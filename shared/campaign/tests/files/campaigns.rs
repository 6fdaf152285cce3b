//! Valid campaign files.

use std::sync::Arc;

use cellfarm_campaign::{Campaign, Definition, Value, decode_gains, encode_gains, is_safe_name};
use cellfarm_radio::{Bits, Floors, PerUser, Scheme};

use super::{assert_says, notes, parse, utf16, with_gains};

pub const FULL: &str = r#"name = "splits"
seed = 18446744073709551615
drops = 1e4
schemes = ["max-ee", "min-power"]
precision = 0.002
link_level_samples = 2_000

[scenario]
total_antennas = 64
users = 2
pilot_length = "users"
max_power_w = [0.5, 1e-7]

[sweep]
antennas = [1, 4.0]
backhaul_mbps = { from = 50, to = 150, step = 50 }

[[variant]]
name = "it's \"wide\""
side_m = 2000

[[variant]]
name = "three"
users = 3
max_power_w = 1
"#;

fn swept(text: &str) -> Vec<String> {
    parse(&format!("[sweep]\n{text}")).points().map(|point| point.values[0].to_string()).collect()
}

#[test]
fn variants_vary_slowest_and_then_the_first_key() {
    let campaign = parse(FULL);
    assert_eq!((campaign.seed(), campaign.drops(), campaign.point_count()), (u64::MAX, 10_000, 12));
    assert_eq!(campaign.swept_keys(), ["antennas", "backhaul_mbps"]);
    let facts = |index| {
        let scenario = campaign.point(index).scenario;
        (scenario.aps, scenario.backhaul_mbps, scenario.side_m, scenario.pilot_length)
    };
    assert_eq!([1, 3, 11].map(facts), [(64, 100.0, 2000.0, 2), (16, 50.0, 2000.0, 2), (16, 150.0, 1000.0, 3)]);
}

#[test]
fn ranges_are_decimal_and_include_their_end() {
    assert_eq!(swept("min_se = { from = 0.1, to = 0.5, step = 0.1 }"), ["0.1", "0.2", "0.3", "0.4", "0.5"]);
    assert_eq!(swept("bits = { from = 3, to = 1, step = -1 }"), ["3", "2", "1"]);
    assert_eq!(swept("coherence_s = { from = 1e-7, to = 3e-7, step = 1e-7 }"), ["1e-7", "2e-7", "3e-7"]);
    assert_says(notes(&parse("[sweep]\naps = { from = 1, to = 10, step = 4 }")), &["ends at 9"]);
}

#[test]
fn a_sweep_may_mix_kinds_of_value() {
    let campaign = parse("[scenario]\nusers = 2\n[sweep]\nbits = [2, 'best']\nmin_se = [0.5, [0, 1], 'equal-power']");
    let scenario = campaign.point(4).scenario;
    assert_eq!((scenario.bits, scenario.min_se), (Bits::Best, Floors::Fixed(PerUser::Each(vec![0.0, 1.0]))));
}

#[test]
fn windows_editors_change_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (file, text) = (folder.path().join("a.toml"), FULL.replace("three", "trés").replace('\n', "\r\n"));
    let (marked, code_page) = (format!("\u{feff}{text}"), text.chars().map(|letter| letter as u8).collect());
    for bytes in [marked.clone().into_bytes(), utf16(&marked, u16::to_le_bytes), code_page] {
        std::fs::write(&file, bytes).unwrap();
        assert_eq!(Campaign::load(&file).unwrap().definition(), parse(&FULL.replace("three", "trés")).definition());
    }
    std::fs::create_dir(folder.path().join("data")).unwrap();
    std::fs::write(folder.path().join("data/g.csv"), "-80,-90").unwrap();
    assert_eq!(Campaign::parse("[scenario]\ngains = 'data\\g.csv'", &file).unwrap().point(0).scenario.users, 2);
}

#[test]
fn rendered_files_give_the_same_points() {
    let campaign = parse(FULL);
    assert_eq!(parse(&campaign.to_toml()).definition(), campaign.definition());
    let keys = |campaign: &Campaign| campaign.points().map(|point| point.series_key(Scheme::MaxEe)).collect::<Vec<_>>();
    assert_eq!(keys(&parse(&campaign.parameters())), keys(&campaign));
    assert_says(campaign.parameters(), &["noise_figure_db = 9\n"]);
}

#[test]
fn a_definition_and_its_gains_rebuild_the_campaign_without_files() {
    let campaign = with_gains("-80,-90\n-70,-60", "[sweep]\ngains_offset_db = [0, -3]").unwrap();
    let definition = || Definition::from_json(campaign.definition().to_json().as_bytes()).unwrap();
    let sent = |id| Some(Arc::new(decode_gains(&encode_gains(campaign.gains(id)?)).unwrap()));
    let rebuilt = Campaign::from_definition(definition(), sent).unwrap();
    assert_eq!(rebuilt.point(1).scenario, campaign.point(1).scenario);
    assert_ne!(rebuilt.point(1).gains_id, rebuilt.point(0).gains_id);
    let swapped = Campaign::from_definition(definition(), |_| campaign.point(0).scenario.gains);
    assert_says(swapped.unwrap_err(), &["missing or damaged"]);
}

#[test]
fn a_name_cannot_lead_outside_a_folder() {
    for name in ["", "..", "../up", "/etc/x", "a/b", "a\\b", "C:x", ".hidden", "-flag", "a\nb", &"x".repeat(101)] {
        assert!(!is_safe_name(name), "{name:?}");
        let json = parse(FULL).definition().to_json().replace("\"splits\"", &serde_json::to_string(name).unwrap());
        let received = Campaign::from_definition(Definition::from_json(json.as_bytes()).unwrap(), |_| None);
        assert_says(received.unwrap_err(), &["`name`"]);
    }
    let named = |file: &str| Campaign::parse("drops = 1", file.as_ref()).unwrap().name().to_owned();
    assert_eq!([named("a/Größe (2).toml"), named("a$b.toml"), named("...toml")], ["Größe (2)", "a_b", "campaign"]);
}

#[test]
fn at_picks_or_changes_a_point() {
    let at = |choices: &[(&str, &str)]| {
        parse(FULL).at(&choices.iter().map(|(key, value)| (key.to_string(), value.to_string())).collect::<Vec<_>>())
    };
    let chosen = at(&[("variant", "three"), ("antennas", "4.0"), ("backhaul_mbps", "1.5e2")]).unwrap();
    assert_eq!(chosen.point(0).scenario, parse(FULL).point(11).scenario);
    assert_eq!(at(&[("side_m", "300")]).unwrap().point(0).scenario.side_m, 300.0);
    assert_says(at(&[("N", "4")]).unwrap_err(), &["`antennas`"]);
    assert_says(at(&[("variant", "thre")]).unwrap_err(), &["did you mean \"three\""]);
    assert!(Value::List(vec![0.5, 1.0]).matches("[0.50,1]") && !Value::Number(2.0).matches("2.1"));
}
