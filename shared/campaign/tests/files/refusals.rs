//! Campaign files that are wrong, and what their authors are told.

use cellfarm_campaign::{Campaign, MAX_FILE_BYTES};

use super::assert_says;

#[track_caller]
fn refused(text: &str, parts: &[&str]) {
    let error = Campaign::parse(text, "test.toml".as_ref()).err().unwrap_or_else(|| panic!("{text:?} was accepted"));
    assert_says(error, parts);
}

#[test]
fn an_error_shows_the_line_and_the_nearest_key() {
    let expected =
        "test.toml, line 3: unknown key `antenas`; did you mean `antennas`?\n  3 | antenas = 4\n    | ^^^^^^^";
    refused("drops = 5\n[scenario]\nantenas = 4", &[expected]);
    let symbols = [("M", "aps"), ("K", "users"), ("alpha", "bits"), ("tau_p", "pilot_length"), ("side_cm", "side_m")];
    for (symbol, key) in symbols {
        refused(&format!("[sweep]\n{symbol} = [1]"), &["line 2", &format!("did you mean `{key}`")]);
    }
    refused("[scenario]\nxyzzy = 1", &["the scenario keys are aps, "]);
    refused("[[variants]]\nname = 'a'", &["did you mean `variant`"]);
    refused("aps = 4", &["belongs under [scenario]"]);
    refused("[scenario]\ndrops = 4", &["above the first [section]"]);
}

#[test]
fn a_wrong_value_gets_the_nearest_right_one() {
    refused("schemes = ['max_ee']", &["did you mean \"max-ee\""]);
    refused("[scenario]\npath_loss = 'urban'", &["did you mean \"urban-micro\""]);
    refused("[sweep]\nbits = [\n1,\n'unquantised']", &["line 4", "did you mean \"unquantized\""]);
    refused("[scenario]\nbits = 17", &["from 1 to 16"]);
    refused("[scenario]\naps = 2.5", &["whole number"]);
    refused("[scenario]\naps = [10, 20]", &["[sweep]"]);
    refused("[scenario]\nside_m = '2 km'", &["without quotes or a unit"]);
    refused("[scenario]\nside_m = nan", &["finite"]);
    refused("drops = -1", &["negative"]);
    refused("precision = 5", &["fraction"]);
}

#[test]
fn keys_that_contradict_each_other_are_named() {
    refused("[scenario]\ntotal_antennas = 10\n[sweep]\nantennas = [2, 3]", &["line 2", "divisor", "at antennas = 3"]);
    refused("[scenario]\ntotal_antennas = 10\naps = 3", &["leave out `aps`"]);
    refused("[scenario]\nmin_se = [1, 2]", &["2 values for 20 users"]);
    refused("[sweep]\naps = [1]\n[[variant]]\nname = 'a'\naps = 2", &["line 5", "both swept and set"]);
    refused("[[variant]]\nname = 'a'\n[[variant]]\nname = 'a'", &["line 4", "two variants"]);
    refused("[[variant]]\naps = 2", &["has a name"]);
    refused("[sweep]\nbits = [2, 2.0]", &["twice"]);
    refused("[sweep]\nbits = []", &["no values"]);
    refused("[sweep]\nbits = { from = 4, to = 1 }", &["steps away"]);
    refused("[scenario]\ngains_unit = 'db'", &["needs a gains file"]);
    refused("[scenario]\ngains = 'absent.csv'", &["line 2", "no file absent.csv"]);
}

#[test]
fn habits_of_other_languages_get_advice() {
    let habits = [
        ("bits = best", "in quotes"),
        ("bits = “best”", "typographic quotes"),
        ("bits = 1:7", "from = 1"),
        ("bits = [1 2 3]", "commas"),
        ("min_se = 0,5", "decimal point"),
        ("min_se = .5", "0.5"),
        ("wrap_around = True", "lower case"),
        ("aps = 4;", "semicolon"),
        ("% aps", "starts with #"),
        ("aps\u{a0}= 4", "no-break"),
        ("gains = \"C:\\data\\g.csv\"", "backslash"),
        ("gains = \"data\\new.csv\"", "backslash"),
    ];
    habits.iter().for_each(|(line, advice)| refused(&format!("[sweep]\n{line}"), &["line 2", advice]));
}

#[test]
fn limits_are_stated() {
    refused("[scenario]\naps = 16385", &["16384"]);
    refused("[scenario]\nusers = 2049", &["2048"]);
    refused("[scenario]\nantennas = 4097", &["4096"]);
    refused("drops = 1000000001", &["1000000000"]);
    refused("[sweep]\nside_m = { from = 1, to = 1e18 }", &["100000"]);
    refused("[sweep]\naps = { from = 1, to = 1000 }\nusers = { from = 1, to = 101 }", &["101000 points", "100000"]);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "#".repeat(MAX_FILE_BYTES + 1)).unwrap();
    assert_says(Campaign::load(file.path()).unwrap_err(), &["1 MB"]);
}
