//! Keys set beside the file, and what differs between two definitions.

use cellfarm_campaign::{Campaign, CampaignError};
use cellfarm_radio::Scheme;

use super::{assert_says, pairs, parse, series};

const FILE: &str = "precision = 0.1\n[scenario]\nmax_power_w = 2\n[sweep]\naps = [10, 20]\nusers = [1, 2]\n\
                    together = ['aps', 'users']\n[[variant]]\nname = 'a'\nside_m = 500\n";

fn with(overrides: &[(&str, &str)]) -> Result<Campaign, CampaignError> {
    Campaign::parse_with(FILE, "test.toml".as_ref(), &pairs(overrides))
}

#[test]
fn an_override_is_the_same_as_a_change_to_the_file() {
    let changes = [
        (("drops", "5e1"), ("precision", "drops = 50\nprecision")),
        (("name", "2024"), ("precision", "name = '2024'\nprecision")),
        (("precision", ""), ("precision = 0.1", "")),
        (("schemes", "max-min,full-power"), ("precision", "schemes = ['max-min', 'full-power']\nprecision")),
        (("schemes", "[max-min]"), ("precision", "schemes = ['max-min']\nprecision")),
        (("max_power_dbm", "20"), ("max_power_w = 2", "max_power_dbm = 20")),
        (("scenario.bits", "best"), ("[scenario]", "[scenario]\nbits = 'best'")),
        (("min_se", ".5"), ("[scenario]", "[scenario]\nmin_se = 0.5")),
        (("bits", "[1, best]"), ("together", "bits = [1, 'best']\ntogether")),
        (("bits", "{from=1,to=2}"), ("together", "bits = [1, 2]\ntogether")),
        (("sweep.min_se", "[0, 1]"), ("together", "min_se = [0, 1]\ntogether")),
        (("aps", "[30, 40]"), ("[10, 20]", "[30, 40]")),
        (("users", "5"), ("[1, 2]\ntogether = ['aps', 'users']", "[5]")),
    ];
    for (pair, (old, new)) in changes {
        let overridden = with(&[pair]).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(overridden.definition(), parse(&FILE.replace(old, new)).definition(), "{pair:?}");
    }
    assert_eq!(with(&[("side_m", "300"), ("side_km", "2")]).unwrap().point(0).scenario.side_m, 2000.0);
}

#[test]
fn a_wrong_override_is_not_blamed_on_a_line_of_the_file() {
    let wrong = [
        (("drop", "5"), "did you mean `drops`"),
        (("tau_p", "5"), "did you mean `pilot_length`"),
        (("drops", "many"), "cannot set drops=many"),
        (("precision", "5"), "fraction"),
        (("max_power_w", "-1"), "`max_power_w` is -1"),
        (("side_m", "0"), "`side_m` is 0"),
        (("min_se", "0,5"), "`min_se` is \"0,5\""),
        (("bits", "[1, 2"), "cannot set bits"),
        (("seed", "1\ndrops = 2"), "cannot set seed"),
    ];
    for (pair, advice) in wrong {
        let error = with(&[pair]).unwrap_err().to_string();
        assert!(error.contains(advice) && !error.contains("line"), "{error}");
    }
}

#[test]
fn the_command_that_replays_a_drop_repeats_the_overrides() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.toml");
    std::fs::write(&file, FILE).unwrap();
    let overrides = pairs(&[("seed", "7"), ("drops", "3"), ("side_km", "2"), ("max_power_w", "")]);
    let campaign = Campaign::load_with(&file, &overrides).unwrap();
    let command = campaign.solve_command(&campaign.point(1), Scheme::MaxEe, 2);
    let choices: Vec<_> = command.split(" --at ").skip(1).filter_map(|choice| choice.split_once('=')).collect();
    let replayed = Campaign::load(&file).unwrap().at(&pairs(&choices)).unwrap();
    assert_eq!(series(&replayed), series(&campaign)[1..], "{command}");
    let plain = Campaign::load(&file).unwrap();
    assert!(
        plain.solve_command(&plain.point(1), Scheme::MaxEe, 2).ends_with("2 --at variant=a --at aps=20 --at users=2")
    );
    assert_eq!(Campaign::name_in(&file).unwrap(), "a");
}

#[test]
fn differences_are_named_by_key() {
    let differences = |old, new| parse(FILE).definition().differences(parse(&FILE.replace(old, new)).definition());
    assert_eq!(differences("precision = 0.1", "drops = 5"), ["drops", "precision"]);
    assert_eq!(differences("max_power_w = 2", "max_power_dbm = 3\nbits = 4"), ["bits", "max_power_dbm"]);
    assert_eq!(differences("[1, 2]", "[1, 3]"), ["users"]);
    assert_eq!(differences("500", "600"), ["side_m"]);
    assert_eq!(differences("side_m = 500", "side_m = 500\n[[variant]]\nname = 'b'"), ["variant"]);
    assert_eq!(differences("aps = [10, 20]\nusers = [1, 2]", "users = [1, 2]\naps = [10, 20]"), ["sweep"]);
    assert!(differences("max_power_w = 2", "max_power_w = 2.0 # watts").is_empty());
}

#[test]
fn a_file_with_other_numbers_is_a_difference() {
    let folder = tempfile::tempdir().unwrap();
    let (file, gains) = (folder.path().join("a.toml"), folder.path().join("g.csv"));
    let load = |numbers| {
        std::fs::write(&gains, numbers).unwrap();
        Campaign::parse("[scenario]\ngains = 'g.csv'", &file).unwrap().definition().clone()
    };
    assert_eq!(load("-80,-90").differences(&load("-80,-91")), ["gains"]);
    assert_eq!(load("-80,-90"), load("-80.0;-90.0"));
    assert_eq!(load("-80,-90").input_files(), [file.clone(), gains.clone()]);
    assert_says(Campaign::name_in(&file).unwrap_err(), &["no file"]);
}
