//! The binary against the answers in `tests/cases`.

mod design;
mod receivers;

use std::path::Path;

use serde_json::Value;

use crate::support::{Sandbox, parse_csv};

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases");

fn read(name: &str) -> String {
    std::fs::read_to_string(format!("{CASES}/{name}")).unwrap()
}

fn files_in(folder: &str) -> impl Iterator<Item = String> + use<> {
    let entries = std::fs::read_dir(format!("{CASES}/{folder}")).unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap())
}

/// The paths of the cases in a folder, which must hold `count` of them.
fn cases(folder: &str, count: usize) -> Vec<String> {
    let paths = files_in(folder).map(|name| format!("{folder}/{name}"));
    let cases: Vec<_> = paths.filter(|path| Path::new(&format!("{CASES}/{path}/expected.json")).exists()).collect();
    assert_eq!(cases.len(), count);
    cases
}

fn expected(case: &str, scheme: &str) -> Value {
    serde_json::from_str::<Value>(&read(&format!("{case}/expected.json"))).unwrap()[scheme].take()
}

fn solve(case: &str, scheme: &str, settings: &str) -> Value {
    solve_with(case, settings, &["--scheme", scheme])
}

/// `settings` go at the top of the case's campaign file.
fn solve_with(case: &str, settings: &str, flags: &[&str]) -> Value {
    let sandbox = Sandbox::new();
    for name in files_in(case) {
        sandbox.write(&name, read(&format!("{case}/{name}")));
    }
    sandbox.write("case.toml", format!("{settings}\n{}", sandbox.read("campaign.toml")));
    serde_json::from_str(&sandbox.ok(&[&["solve", "case.toml", "--format", "json"], flags].concat()).stdout).unwrap()
}

/// A number, or a list of them.
fn numbers(value: &Value) -> Vec<f64> {
    value.as_f64().map_or_else(|| serde_json::from_value(value.clone()).unwrap(), |number| vec![number])
}

fn sum(value: &Value) -> f64 {
    numbers(value).iter().sum()
}

/// Who serves whom in a solution, with a row of 0 and 1 for each AP.
fn serves(solution: &Value) -> Vec<Vec<u8>> {
    let rows: Vec<Vec<bool>> = serde_json::from_value(solution["serves"].clone()).unwrap();
    rows.into_iter().map(|row| row.into_iter().map(u8::from).collect()).collect()
}

#[test]
fn schemes_with_one_answer_give_it() {
    for case in cases(".", 10) {
        for scheme in ["equal-power", "full-power", "fractional", "max-min", "min-power"] {
            let (ours, right) = (solve(&case, scheme, ""), expected(&case, scheme));
            assert_eq!(ours["status"], right["status"], "{case}, {scheme}");
            for key in ["ee_mbit_per_j", "powers_w", "se_bps_hz"].into_iter().filter(|_| right["status"] == "ok") {
                let (ours, right) = (numbers(&ours[key]), numbers(&right[key]));
                let agree =
                    ours.len() == right.len() && ours.iter().zip(&right).all(|(a, b)| (a - b).abs() <= 1e-7 * b);
                assert!(agree, "{case}, {scheme}, {key}: {ours:?}, not {right:?}");
            }
        }
    }
}

#[test]
fn searches_reach_the_best_known() {
    for case in cases(".", 10) {
        let published_tolerance = if case == "./no-floors" { 0.02 } else { 0.005 };
        for (scheme, best_of, key, tolerance) in [
            ("max-ee", "max-ee", "ee_mbit_per_j", 1e-6),
            ("max-sum-se", "max-sum-se", "se_bps_hz", 1e-6),
            ("max-ee-sca", "max-ee", "ee_mbit_per_j", published_tolerance),
        ] {
            let (ours, best) = (solve(&case, scheme, ""), expected(&case, best_of));
            assert_eq!(ours["status"], best["status"], "{case}, {scheme}");
            if best["status"] == "ok" {
                let ratio = sum(&ours[key]) / sum(&best[key]);
                assert!((1.0 - tolerance..1.0 + 1e-6).contains(&ratio), "{case}, {scheme}: {ratio}");
                // The least powers give each user exactly its floor.
                let floors = numbers(&expected(&case, "min-power")["se_bps_hz"]);
                assert!(numbers(&ours["se_bps_hz"]).iter().zip(floors).all(|(se, floor)| *se >= floor - 1e-6));
                assert_eq!(numbers(&ours["trace"]).last(), ours["ee_mbit_per_j"].as_f64().as_ref());
            }
        }
    }
}

#[test]
fn quantized_symbols_agree_with_an_independent_simulation() {
    for row in parse_csv(&read("link-level.csv")) {
        let ours = solve(&row["case"], "full-power", "link_level_samples = 60000");
        let ratio = sum(&ours["link_se_bps_hz"]) / row["link_sum_se_bps_hz"].parse::<f64>().unwrap();
        assert!((ratio - 1.0).abs() < 0.02, "{}: {ratio}", row["case"]);
    }
}

#[test]
fn means_are_within_four_standard_errors() {
    let (sandbox, rows) = (Sandbox::new(), parse_csv(&read("means.csv")));
    let mut campaign = String::from("drops = 400\n");
    for (index, row) in rows.iter().enumerate() {
        campaign += &format!("[[variant]]\nname = \"row {index}\"\ndistortion = \"{}\"\n", row["distortion"]);
        for key in ["aps", "antennas", "users", "bits", "backhaul_power_w", "side_m"] {
            campaign += &format!("{key} = {}\n", row[key]);
        }
    }
    sandbox.write("means.toml", campaign);
    sandbox.ok(&["run", "means.toml"]);
    let results = parse_csv(&sandbox.ok(&["query", "means", "--format", "csv"]).stdout);
    assert_eq!(results.len(), 2 * rows.len());
    for ours in results {
        let row = &rows[ours["variant"]["row ".len()..].parse::<usize>().unwrap()];
        let column = ours["scheme"].replace('-', "_");
        let [mean, right, error] = [&ours["ee_mbit_per_j"], &row[&column], &row[&format!("{column}_sem")]]
            .map(|text| text.parse::<f64>().unwrap());
        assert_eq!(ours["feasible"], "400");
        assert!((mean - right).abs() < 4.0 * error, "{ours:?}, not {right} ± {error}");
    }
}
