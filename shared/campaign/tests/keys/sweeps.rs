//! Keys that move together, ranges by factors, labels and derived columns.

use cellfarm_campaign::{Campaign, Value};

use super::{assert_round_trips, assert_says, pairs, parse, refused, scenario, warnings};

fn rows(campaign: &Campaign) -> Vec<String> {
    campaign.points().map(|point| point.values.iter().map(Value::to_string).collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn keys_move_together_in_the_place_of_the_first() {
    let sweep = "[sweep]\naps = [10, 20]\nbits = [1, 2]\nusers = [3, 4]\n";
    let campaign = parse(&format!("{sweep}together = ['aps', 'users']"));
    assert_eq!(rows(&campaign), ["10 1 3", "10 2 3", "20 1 4", "20 2 4"]);
    assert_eq!(campaign.axes(), [vec![0, 2], vec![1]]);
    assert_eq!(parse(&format!("together = ['aps', 'users']\n{sweep}")).definition(), campaign.definition());
    assert_eq!(rows(&parse(&format!("{sweep}together = ['users', 'aps']"))), ["10 1 3", "20 1 4", "10 2 3", "20 2 4"]);
    let two = parse(&format!("{sweep}side_km = [1, 1]\ntogether = [['aps', 'users'], ['bits', 'side_km']]"));
    assert_eq!(rows(&two), ["10 1 3 1", "10 2 3 1", "20 1 4 1", "20 2 4 1"]);
    assert_round_trips(&two);
    assert_eq!(rows(&campaign.at(&pairs(&[("users", "4")])).unwrap()), ["20 1 4"]);
    assert_eq!(rows(&campaign.at(&pairs(&[("users", "4"), ("aps", "7")])).unwrap()), ["7 1 4"]);
}

#[test]
fn keys_that_move_together_count_once_against_the_limit() {
    let long = "[sweep]\naps = { from = 1, to = 1000 }\nusers = { from = 1, to = 1000 }\ntogether = ['aps', 'users']\n";
    assert_eq!(parse(long).point_count(), 1000);
    refused(&format!("{long}side_m = {{ from = 100, to = 200 }}"), &["101000 points"]);
}

#[test]
fn a_wrong_together_is_refused() {
    let with =
        |line: &str, parts| refused(&format!("[sweep]\naps = [1, 1]\nusers = [3, 3]\nbits = [1, 2, 3]\n{line}"), parts);
    with("together = ['aps', 'bits']", &["line 5", "`aps`, which has 2", "`bits`, which has 3"]);
    with("together = ['aps', 'user']", &["did you mean `users`"]);
    with("together = ['aps']", &["at least two"]);
    with("together = 'aps'", &["list swept keys"]);
    with("together = [['aps', 'users'], ['users', 'bits']]", &["`users` twice"]);
    with("together = ['aps', 'users']", &["line 2", "[1, 3] twice"]);
    refused("[scenario]\ntogether = ['aps', 'users']", &["under [sweep]"]);
}

#[test]
fn ranges_by_factors_are_decimal() {
    let swept = |range: &str| parse(&format!("[sweep]\nmin_se = {{ {range} }}"));
    assert_eq!(rows(&swept("from = 0.001, to = 1, factor = 10")), ["0.001", "0.01", "0.1", "1"]);
    assert_eq!(rows(&swept("from = 0.1, to = 2.7, factor = 3")), ["0.1", "0.3", "0.9", "2.7"]);
    assert_eq!(rows(&swept("from = 7, to = 0.007, factor = 0.1")), ["7", "0.7", "0.07", "0.007"]);
    assert_eq!(rows(&swept("from = 1e-40, to = 1e-39, factor = 10")), ["1e-40", "1e-39"]);
    assert_eq!(rows(&swept("from = 1, to = 10, factor = 3.1622776601683795")), ["1", "3.1622776601683795", "10"]);
    assert_says(warnings(&swept("from = 1, to = 10, factor = 2")), &["ends at 8, as its factor"]);
    let wrong = [
        ("from = 0, to = 1, factor = 2", "0 by factors"),
        ("from = 1, to = -1, factor = 2", "0 by factors"),
        ("from = 1, to = 2, factor = 1", "other than 1"),
        ("from = 1, to = 2, factor = 0.5", "moves away"),
        ("from = 1, to = 2, factor = 2, step = 1", "keep one"),
        ("from = 1, to = 2, factor = 1.0000001", "100000"),
    ];
    wrong.iter().for_each(|(range, why)| refused(&format!("[sweep]\nmin_se = {{ {range} }}"), &["line 2", why]));
}

#[test]
fn labels_are_found_and_change_no_key() {
    let plain =
        "[sweep]\nbits = [2, 'best']\nmin_se = [0.5, 'equal-power']\nantennas = [2]\n[[variant]]\nname = 'a.b'\n";
    let labels = "[labels]\nequal-power = 'Baseline'\n'a.b' = '<A>'\nbest = 'Best'\nbits.2 = 'Two'\n0.5 = 'Half'\nmin_se = 'Floor'";
    let campaign = parse(&format!("{plain}{labels}"));
    let label = |key, value| campaign.own_label(key, &Value::parse(value));
    assert_eq!([label("scheme", "equal-power"), label("min_se", "equal-power")], [Some("Baseline"), None]);
    assert_eq!([label("variant", "a.b"), label("bits", "best")], [Some("<A>"), Some("Best")]);
    assert_eq!([label("bits", "2"), label("antennas", "2"), label("min_se", "0.5")], [Some("Two"), None, Some("Half")]);
    assert_eq!([campaign.own_title("min_se"), campaign.own_title("bits")], [Some("Floor"), None]);
    assert_eq!((super::series(&campaign), warnings(&campaign)), (super::series(&parse(plain)), String::new()));
    assert_round_trips(&campaign);
    assert_says(warnings(&parse("[labels]\nmax_ee = 'Ours'")), &["`max_ee`", "did you mean `max-ee`"]);
    refused("[scenario]\nlabel = 'Ours'", &["`labels` is a section of its own"]);
    refused("[labels]\nmax-ee = ''", &["line 2", "1 to 200 characters"]);
    let many: String = (0..=1000).map(|number| format!("{number} = 'a'\n")).collect();
    refused(&format!("[labels]\n{many}"), &["at most 1000 labels"]);
}

#[test]
fn keys_that_differ_without_being_swept_are_derived() {
    assert_eq!(scenario("total_antennas = 8\n[sweep]\nantennas = [1, 2]").derived_keys(), ["aps"]);
    assert_eq!(scenario("pilot_length = 'users'\n[sweep]\nusers = [1, 2]").derived_keys(), ["pilot_length"]);
    assert!(parse("[sweep]\nbits = [1, 2]\naps = [3, 4]").derived_keys().is_empty());
    let campaign =
        parse("[[variant]]\nname = 'a'\nside_km = 0.5\nbits = 2\n[[variant]]\nname = 'b'\nside_m = 2000\nusers = 5");
    assert_eq!(campaign.derived_keys(), ["side_km", "users"]);
    let sides: Vec<_> = campaign.points().filter_map(|point| campaign.setting(&point, "side_km")).collect();
    assert_eq!(sides, [Value::Number(0.5), Value::Number(2.0)]);
}

#[test]
fn an_over_capacity_point_says_what_would_do() {
    assert_eq!(scenario("").point(0).capacity_advice(), None);
    let advice = |lines: &str| scenario(lines).point(0).capacity_advice();
    assert_eq!(advice("bits = 16").unwrap(), "needs `backhaul_mbps` of at least 115.2, and has 100");
    let odd = "bits = 16\ncoherence_ms = 0.7";
    let needed = advice(odd).unwrap().split([' ', ',']).find(|word| word.parse::<f64>().is_ok()).unwrap().to_owned();
    assert_eq!((needed.as_str(), advice(&format!("{odd}\nbackhaul_mbps = {needed}"))), ("164.6", None));
}
