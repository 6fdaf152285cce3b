//! Campaigns and scenarios from keys in memory.

use cellfarm_campaign::{Campaign, CampaignError, Given};

use super::{assert_says, parse};

pub fn array(shape: &[usize], values: impl IntoIterator<Item = f64>) -> Given {
    Given::Array { shape: shape.into(), values: values.into_iter().collect::<Vec<_>>().into() }
}

pub fn entries<const N: usize>(entries: [(&str, Given); N]) -> Vec<(String, Given)> {
    entries.into_iter().map(|(key, given)| (key.into(), given)).collect()
}

pub fn of_scenario<const N: usize>(keys: [(&str, Given); N]) -> Result<Campaign, CampaignError> {
    Campaign::of_scenario(&entries(keys), "".as_ref())
}

#[test]
fn keys_in_memory_define_what_a_file_does() {
    let text = |text: &str| Given::Text(text.into());
    let range = entries([("from", Given::Whole(1)), ("to", Given::Number(3.0))]);
    let keys = entries([
        ("seed", Given::Whole(u64::MAX.into())),
        ("scenario", Given::Table(entries([("users", Given::Whole(2)), ("max_power_w", array(&[2], [0.5, 1e-7]))]))),
        ("sweep", Given::Table(entries([("bits", Given::Table(range)), ("min_se", array(&[1, 2], [0.0, 1.0]))]))),
        (
            "variant",
            Given::List(vec![Given::Table(entries([("name", text("a \"\n\\")), ("wrap_around", Given::Bool(false))]))]),
        ),
    ]);
    let file = "name = 'campaign'\nseed = 18446744073709551615\n[scenario]\nusers = 2\nmax_power_w = [0.5, 1e-7]\n\
                [sweep]\nbits = [1, 2, 3]\nmin_se = [[0, 1]]\n[[variant]]\nname = \"a \\\"\\n\\\\\"\nwrap_around = false";
    assert_eq!(Campaign::from_keys(&keys, "".as_ref()).unwrap().definition(), parse(file).definition());
    let notes = |key| of_scenario([(key, Given::Whole(1))]).unwrap().notes().len();
    assert_eq!(["sleep_power_w", "cluster_size"].map(notes), [0, 1]);
    assert_eq!(of_scenario([]).unwrap().point(0).scenario, cellfarm_radio::Scenario::default());
}

#[test]
fn they_get_the_messages_of_a_file() {
    let wrong = [
        ("antenas", Given::Whole(4), "4"),
        ("aps", Given::Number(2.5), "2.5"),
        ("side_m", Given::Number(f64::NAN), "nan"),
        ("receiver", Given::Text("mmse".into()), "'mmse'"),
        ("min_se", array(&[2], [1.0, 2.0]), "[1, 2]"),
    ];
    for (key, given, written) in wrong {
        let in_file =
            Campaign::parse(&format!("[scenario]\n{key} = {written}"), "a.toml".as_ref()).unwrap_err().to_string();
        assert_eq!(
            in_file.lines().next().unwrap(),
            format!("a.toml, line 2: {}", of_scenario([(key, given)]).unwrap_err())
        );
    }
}

#[test]
fn arrays_of_the_wrong_shape_are_refused() {
    let error = |key, given| of_scenario([(key, given)]).unwrap_err();
    assert_says(error("gains", array(&[2, 2], [0.5])), &["`gains`", "do not fill"]);
    assert_says(error("ap_positions", array(&[1, 3], [0.0; 3])), &["`ap_positions`", "[1, 3]", "rows of x and y"]);
    assert_says(error("user_positions", array(&[1, 2], [0.0, f64::NAN])), &["`user_positions`", "NaN"]);
    assert_says(error("min_se", array(&[1, 0], [])), &["`min_se`", "shape"]);
    assert_says(error("aps", (0..100).fold(Given::Whole(1), |inner, _| Given::List(vec![inner]))), &["too deeply"]);
}
