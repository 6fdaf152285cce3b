//! Keys in other units, and values that seem to be in another.

use cellfarm_campaign::{Campaign, Key, Value, is_safe_name};

use super::{assert_round_trips, assert_says, key, parse, refused, scenario, warnings};

#[test]
fn a_value_names_the_same_series_in_every_unit() {
    let same = [
        ("max_power_dbm = 20", "max_power_w = 0.1"),
        ("max_power_dbm = -10", "max_power_w = 0.0001"),
        ("max_power_dbm = 30", ""),
        ("users = 2\nmax_power_dbm = [20, 10]", "users = 2\nmax_power_w = [0.1, 0.01]"),
        ("ap_power_mw = 825", ""),
        ("bandwidth_khz = 180", "bandwidth_hz = 180e3"),
        ("bandwidth_mhz = 1.4", "bandwidth_hz = 1.4e6"),
        ("side_km = 1.001", "side_m = 1001"),
    ];
    same.iter().for_each(|(one, other)| assert_eq!(key(one), key(other), "{one}"));
    assert_ne!(key("max_power_dbm = 20"), key("max_power_dbm = 21"));
    assert!((scenario("pilot_power_dbm = 23").point(0).scenario.pilot_power_w - 0.199_526_231_5).abs() < 1e-10);
}

#[test]
fn converting_adds_no_rounding() {
    let swept = parse("[sweep]\ncoherence_ms = { from = 0.1, to = 99.9, step = 0.1 }");
    let mut multiplied_differ = 0;
    for point in swept.points() {
        let typed: f64 = format!("0.{:04}", point.index + 1).parse().unwrap();
        assert_eq!(point.scenario.coherence_s, typed);
        multiplied_differ += usize::from(point.values[0].as_number().unwrap() * 1e-3 != typed);
    }
    assert!(multiplied_differ > 100, "the test would not notice a multiplication");
}

#[test]
fn a_swept_key_keeps_its_name_and_unit() {
    let campaign = parse("[scenario]\nmax_power_w = 2\npilot_power_mw = 100\n[sweep]\nmax_power_dbm = [10, 23]");
    assert_eq!(campaign.swept_keys(), ["max_power_dbm"]);
    assert!(campaign.derived_keys().is_empty());
    let setting = |key| campaign.setting(&campaign.point(0), key).and_then(|value| value.as_number());
    let keys = ["max_power_dbm", "max_power_w", "max_power_mw", "pilot_power_dbm", "antenna_power_dbm"];
    assert_eq!(keys.map(setting), [Some(10.0), Some(0.01), Some(10.0), Some(20.0), None]);
    assert_says(warnings(&campaign), &["`max_power_w` is swept"]);
    assert_round_trips(&campaign);
}

#[test]
fn plots_get_words_and_units() {
    let shown = |name, number| {
        let key = Key::find(name).unwrap();
        format!("{}: {} {}", key.words(), key.shown(&Value::Number(number)), key.unit())
    };
    assert_eq!(shown("max_power_dbm", 20.0), "Power limit: 20 dBm");
    assert_eq!(shown("bandwidth_hz", 1.4e6), "Bandwidth: 1.4 MHz");
    assert_eq!(shown("coherence_s", 0.0007), "Coherence time: 0.7 ms");
    assert_eq!(shown("side_m", 500.0), "Side length: 500 m");
    assert_eq!(Key::find("side_km").unwrap().default(), Some(Value::Number(1.0)));
}

#[test]
fn faults_name_the_key_as_it_was_written() {
    refused("[scenario]\nmax_power_w = 1\nmax_power_dbm = 20", &["line 3", "`max_power_w` in another unit"]);
    refused("[sweep]\nside_m = [1]\nside_km = [2]", &["line 3", "in another unit"]);
    refused("[sweep]\nside_m = [100]\n[[variant]]\nname = 'a'\nside_km = 2", &["line 5", "both swept and set"]);
    refused("[scenario]\nmax_power_dbm = 200", &["line 2", "`max_power_dbm` is 200, so", "write `max_power_mw`"]);
    refused("[scenario]\nmax_power_dbm = 1e300", &["line 2", "too large"]);
    refused("[scenario]\nmax_power_w = -10", &["line 2", "write `max_power_dbm`"]);
    refused("[scenario]\nbandwidth_mhz = 20e6", &["write `bandwidth_hz`"]);
}

#[test]
fn a_value_in_another_unit_gets_a_warning() {
    let slips = [
        ("bandwidth_hz = 20", "bandwidth_mhz"),
        ("max_power_w = 200", "max_power_mw"),
        ("max_power_w = 23", "max_power_dbm"),
        ("side_m = 1", "side_km"),
        ("side_km = 1000", "`side_m`"),
        ("coherence_s = 1", "coherence_ms"),
        ("ap_power_w = 825", "ap_power_mw"),
        ("[sweep]\nbandwidth_hz = [10, 20]", "bandwidth_mhz"),
    ];
    slips.iter().for_each(|(line, meant)| assert_says(warnings(&scenario(line)), &[meant]));
    let sound = "bandwidth_hz = 180e3\nside_m = 20\nantenna_power_w = 0\n[sweep]\nmax_power_w = [0.01, 1, 100]";
    assert_eq!(warnings(&scenario(sound)), "");
}

#[test]
fn large_seeds_keep_their_digits() {
    let seed = |text| parse(&format!("seed = {text}")).seed();
    assert_eq!(seed("1e18"), 1_000_000_000_000_000_000);
    assert_eq!(seed("1.234567890123456789E+18"), 1_234_567_890_123_456_789);
    assert_eq!(seed("18446744073709551615.0"), u64::MAX);
    refused("seed = 1e20", &["too large"]);
    refused("seed = 1e300", &["too large"]);
}

#[test]
fn names_may_hold_combining_marks() {
    for name in ["cafe\u{301}", "हिन्दी", "ทดสอบที่หนึ่ง"] {
        let campaign = Campaign::parse("drops = 1", format!("{name}.toml").as_ref()).unwrap();
        assert_eq!(campaign.name(), name);
        assert!(campaign.definition().needs_later_release());
    }
    assert!(!is_safe_name("\u{301}a"));
    assert_eq!(Campaign::parse("drops = 1", "\u{301}.a.toml".as_ref()).unwrap().name(), "a");
}
