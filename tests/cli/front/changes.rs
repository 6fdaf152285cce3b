//! Campaigns that differ from their files: through `--set`, or because a file was edited.

use super::*;
use crate::farm::harness::{Process, TINY, counts};
use crate::support::parse_csv;

#[test]
fn set_gives_the_results_of_the_edited_file_in_every_command_that_reads_one() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", TINY);
    sandbox.write("edited.toml", "drops = 7\nseed = 5\n[scenario]\naps = 9\nusers = 3\n[sweep]\nbits = [1, 4]\n");
    let set = "--set drops=7 --set seed=5 --set aps=9 --set bits=[1,4]";
    let both = |command: &str| {
        let [overridden, edited] = [format!("c.toml {set}"), "edited.toml".into()]
            .map(|file| sandbox.ok(&words(&format!("{command} --format csv {file}"))));
        assert_eq!(overridden.stdout, edited.stdout, "{command}");
        edited
    };
    both("check");
    both("solve --drop 3");
    assert_eq!(counts(&both("run")), (0, 28));
    let _serve = Process::serve(&sandbox);
    both("submit --wait");
    assert_says(&sandbox.exits(2, &words("check c.toml --set drop=7")).stderr, &["did you mean `drops`?"]);
    assert_says(&sandbox.exits(2, &words("run c.toml --set drops")).stderr, &["KEY=VALUE"]);
}

#[test]
fn a_campaigns_file_stands_for_its_name_and_a_change_to_it_is_named() {
    let sandbox = Sandbox::new();
    let text = "name = 'campus'\ndrops = 3\n[scenario]\ngains = 'gains.csv'\n";
    sandbox.write("site/plan.toml", text);
    sandbox.write("site/gains.csv", CAMPUS_GAINS);
    sandbox.ok(&["run", "site/plan.toml"]);
    let by_name = sandbox.ok(&["query", "campus"]).stdout;
    let commands = ["query", "verify", "export --output drops.csv", "report --output report"];
    let by_file = |command: &str| sandbox.ok(&words(&format!("{command} site/plan.toml")));
    assert!(commands.iter().all(|command| !by_file(command).stderr.contains("differs")));
    assert_eq!(by_file("query").stdout, by_name);

    sandbox.write("site/plan.toml", format!("{text}bits = 3\n"));
    sandbox.write("site/gains.csv", CAMPUS_GAINS.replace("-80", "-81"));
    for command in commands {
        assert_says(&by_file(command).stderr, &["warning: site/plan.toml differs", "`bits`", "`gains`"]);
    }
    assert_eq!(by_file("query").stdout, by_name);
    let rerun = by_file("run").stderr;
    assert_says(&rerun, &["`campus` differs from its last run in", "`bits`", "`gains`"]);
    assert!(!rerun.contains("`drops`") && !by_file("run").stderr.contains("differs"), "{rerun}");

    std::fs::remove_file(sandbox.path("site/gains.csv")).unwrap();
    let _serve = Process::serve(&sandbox);
    assert_says(&by_file("query").stderr, &["cannot tell whether site/plan.toml has changed"]);
    sandbox.write("other.toml", TINY);
    assert_says(&sandbox.exits(2, &["query", "other.toml"]).stderr, &["no campaign named \"other\""]);
}

#[test]
fn a_point_over_capacity_says_what_it_needs_and_that_is_enough() {
    let sandbox = Sandbox::new();
    // Each bit takes 2 × 20 users × 180 samples in a millisecond.
    sandbox.write("c.toml", "drops = 1\nschemes = ['full-power']\n[scenario]\naps = 4\n[sweep]\nbits = [2, 16]");
    for command in ["check", "run"] {
        let stderr = sandbox.ok(&[command, "c.toml"]).stderr;
        assert_says(&stderr, &["over capacity: the point bits = 16", "115.2"]);
        assert!(!sandbox.ok(&[command, "c.toml", "--set", "backhaul_mbps=115.2"]).stderr.contains("over capacity"));
    }
    let points = parse_csv(&sandbox.ok(&words("check c.toml --format csv")).stdout);
    assert_eq!([&points[0]["needed_backhaul_mbps"], &points[1]["needed_backhaul_mbps"]], ["", "115.2"]);
    assert_says(&sandbox.ok(&words("solve c.toml --at bits=16")).stdout, &["115.2"]);
}

#[test]
fn a_key_that_follows_from_others_gets_the_last_column_of_every_table() {
    let sandbox = after_running("drops = 2\n[scenario]\ntotal_antennas = 12\nusers = 2\n[sweep]\nantennas = [1, 3]");
    for level in ["summary", "drops", "users"] {
        sandbox.ok(&["export", "c", "--level", level, "--output", "out.csv"]);
        let text = sandbox.read("out.csv");
        assert!(text.lines().next().unwrap().ends_with(",aps"), "{text}");
        assert!(parse_csv(&text).iter().all(|row| row["aps"] == if row["antennas"] == "1" { "12" } else { "4" }));
    }
}

#[test]
fn best_takes_several_keys_and_ranks_by_simulation_on_request() {
    let sandbox = after_running(
        "drops = 6\nschemes = ['max-ee']\nlink_level_samples = 200\n[scenario]\naps = 6\nusers = 2\n\
         [sweep]\nbits = [1, 2, 4]\nantennas = [1, 16]",
    );
    let query = |flags: &str| parse_csv(&sandbox.ok(&words(&format!("query c --format csv{flags}"))).stdout);
    let all = query("");
    for column in ["ee_mbit_per_j", "link_ee_mbit_per_j"] {
        let figure = |row: &&std::collections::BTreeMap<String, String>| row[column].parse::<f64>().unwrap();
        let highest = all.iter().max_by(|one, other| figure(one).total_cmp(&figure(other))).unwrap();
        let best = query(&format!(" --best bits,antennas --by {column}"));
        assert!(best.len() == 1 && highest.iter().all(|(name, cell)| best[0][name] == *cell), "{best:?}");
        assert_eq!(query(&format!(" --best bits --best antennas --by {column}")), best);
    }
}
