//! Reports on some of a campaign's rows, and on several campaigns.

use super::{assert_has, assert_says, column, plots, reported, said};
use crate::support::{Sandbox, parse_csv};

/// Runs a small campaign. `rest` continues its `[scenario]`.
fn run(sandbox: &Sandbox, name: &str, top: &str, rest: &str) {
    let file = format!("{name}.toml");
    sandbox.write(&file, format!("drops = 12\n{top}\n[scenario]\naps = 8\nusers = 3\n{rest}"));
    sandbox.ok(&["run", &file]);
}

#[test]
fn conditions_choose_the_rows() {
    let sandbox = reported("drops = 4", "[sweep]\nantennas = [1, 2, 4]\nbits = [1, 2, 3]");
    let conditions = ["--where", "antennas=2", "--where", "bits=1", "--where", "bits=3"];
    sandbox.ok(&[&["report", "a", "--output", "out"], &conditions[..]].concat());
    assert_eq!(
        sandbox.read("out/summary.csv"),
        sandbox.ok(&[&["query", "a", "--format", "csv"], &conditions[..]].concat()).stdout
    );
    assert!(!plots(&sandbox).iter().any(|name| name.contains("antennas")));
    let plotted = parse_csv(&sandbox.read("out/ee-vs-bits.csv"));
    let ee: Vec<f64> = plotted[..2].iter().map(|row| row["ee_mbit_per_j"].parse().unwrap()).collect();
    assert_eq!(ee, column(&sandbox, &[&["a", "--where", "scheme=max-ee"], &conditions[..]].concat(), "ee_mbit_per_j"));
    assert_says(&sandbox.read("out/index.html"), &["Only the rows with", "report a --where antennas=2 --where bits=1"]);
    assert_says(
        &sandbox.exits(2, &["report", "a", "--output", "out", "--where", "status=partial"]).stderr,
        &["no row"],
    );
}

#[test]
fn campaigns_on_the_same_drops_are_paired_as_one_sweep_would_be() {
    let (sandbox, sweep) = (Sandbox::new(), "[sweep]\nbits = [2, 3]");
    run(&sandbox, "few", "", &format!("antennas = 1\n{sweep}"));
    run(&sandbox, "many (4)", "", &format!("antennas = 4\n{sweep}"));
    run(&sandbox, "both", "", &format!("{sweep}\nantennas = [1, 4]"));
    sandbox.ok(&["report", "few", "many (4)", "--output", "out"]);
    assert_has(&sandbox, &["ee-vs-bits", "ee-vs-campaign", "few_network", "many (4)_ee-vs-bits"]);
    assert_says(&sandbox.read("out/ee-vs-bits.svg"), &["\nfew\n", "\nmany (4)\n"]);
    assert_says(
        &sandbox.read("out/index.html"),
        &["href=\"many%20%284%29_network.pdf\"", "report few &#39;many (4)&#39;"],
    );
    assert_says(&said(&sandbox).headline, &["Of these campaigns, the highest energy efficiency is that of “many (4)”"]);
    assert_says(&said(&sandbox).remarks, &["Paired on the same 12 drops, it leads the best of “few”"]);
    assert_eq!(parse_csv(&sandbox.read("out/summary.csv")).len(), 8);

    let pairs = parse_csv(&sandbox.read("out/comparison.csv"));
    for name in ["lead_mbit_per_j", "lead_ci95_mbit_per_j"] {
        let swept = column(&sandbox, &["both", "--best", "antennas"], name);
        assert_eq!(pairs.iter().map(|pair| pair[name].parse().unwrap()).collect::<Vec<f64>>(), swept);
    }
    assert_says(&sandbox.exits(2, &["report", "few", "few", "--output", "out"]).stderr, &["twice"]);
}

#[test]
fn campaigns_on_other_drops_are_not_paired_and_bounds_are_not_ranked() {
    let sandbox = Sandbox::new();
    run(&sandbox, "a", "", "");
    run(&sandbox, "seeded", "seed = 5", "");
    run(&sandbox, "wide", "", "side_m = 3000");
    run(&sandbox, "ideal", "", "bits = 'unquantized'");
    sandbox.ok(&["report", "a", "seeded", "wide", "ideal", "--output", "out", "--where", "scheme=max-ee"]);
    let pairs = parse_csv(&sandbox.read("out/comparison.csv"));
    assert_eq!(pairs.iter().map(|pair| pair["paired"].as_str()).collect::<Vec<_>>(), ["false", "false", "true"]);
    let [own, other] = ["a", "seeded"].map(|name| column(&sandbox, &[name], "ee_ci95_mbit_per_j")[0]);
    let ci95: f64 = pairs[0]["lead_ci95_mbit_per_j"].parse().unwrap();
    assert!((ci95 * ci95 - own * own - other * other).abs() < 1e-9);
    assert_says(&said(&sandbox).remarks, &["On different drops", "is not ranked: it is unquantized"]);
    assert!(!said(&sandbox).headline.lines().next().unwrap().contains("ideal"));
}
