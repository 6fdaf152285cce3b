//! What a report says and holds. `.ci/check_report.py` checks how a browser lays it out.

mod figures;
mod findings;
mod several;

use super::assert_says;
use crate::support::{Sandbox, parse_csv};

/// Runs `top` on a small network. `rest` continues its `[scenario]`.
fn reported(top: &str, rest: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", format!("{top}\n[scenario]\naps = 8\nusers = 3\nside_m = 300\n{rest}"));
    assert_says(&sandbox.ok(&["run", "a.toml"]).stderr, &["cellfarm report a --output"]);
    sandbox.ok(&["report", "a", "--output", "out"]);
    for name in plots(&sandbox) {
        let svg = sandbox.read(format!("out/{name}.svg"));
        assert!(!svg.contains("NaN") && sandbox.read("out/index.html").contains(&svg), "{name}");
        assert!(!parse_csv(&sandbox.read(format!("out/{name}.csv"))).is_empty(), "{name}");
    }
    sandbox
}

fn plots(sandbox: &Sandbox) -> Vec<String> {
    let page = sandbox.read("out/index.html");
    page.split("<figure id=\"").skip(1).map(|rest| rest.split('"').next().unwrap().into()).collect()
}

/// The text between each `start` of a page and the next tag, as a reader sees it.
fn texts(page: &str, start: &str) -> Vec<String> {
    let unescape = |text: &str| {
        text.replace("&#39;", "'")
            .replace("&quot;", "\"")
            .replace("&lt;", "<")
            .replace("&gt;", ">")
            .replace("&amp;", "&")
    };
    page.split(start).skip(1).map(|rest| unescape(rest.split('<').next().unwrap())).collect()
}

/// What a page says before its plots.
struct Said {
    headline: String,
    cautions: String,
    remarks: String,
}

fn said(sandbox: &Sandbox) -> Said {
    let page = sandbox.read("out/index.html");
    let [headline, cautions, remarks] =
        ["<p class=\"headline\">", "<p class=\"caution\">", "<li>"].map(|start| texts(&page, start).join("\n"));
    Said { headline, cautions, remarks }
}

/// The number that follows the first `words` in `text`.
#[track_caller]
fn number_after(text: &str, words: &str) -> f64 {
    let (_, rest) = text.split_once(words).unwrap_or_else(|| panic!("expected {words:?} in:\n{text}"));
    rest.split(|letter: char| !letter.is_ascii_digit() && letter != '.')
        .next()
        .unwrap()
        .trim_end_matches('.')
        .parse()
        .unwrap()
}

/// A column of the rows that `query` gives with these arguments.
fn column(sandbox: &Sandbox, arguments: &[&str], name: &str) -> Vec<f64> {
    let rows = parse_csv(&sandbox.ok(&[&["query", "--format", "csv"], arguments].concat()).stdout);
    rows.iter().map(|row| row[name].parse().unwrap()).collect()
}

#[track_caller]
fn assert_has(sandbox: &Sandbox, wanted: &[&str]) {
    let plots = plots(sandbox);
    assert!(wanted.iter().all(|name| plots.iter().any(|plot| plot == name)), "expected {wanted:?} in {plots:?}");
}

#[test]
fn its_figures_are_those_of_query() {
    let sandbox = reported("drops = 10", "[sweep]\nbits = [3, 1, 2]\nantennas = [1, 2]");
    assert_has(&sandbox, &["sum-se-vs-bits", "power-vs-antennas", "ee-map-bits-antennas", "user-se-cdf", "ee-vs-se"]);
    assert!(!plots(&sandbox).iter().any(|name| name.starts_with("feasible") || name.starts_with("link-level")));
    let summary = sandbox.ok(&["query", "a", "--format", "csv"]).stdout;
    assert_eq!(sandbox.read("out/summary.csv"), summary);

    let (rows, plotted) = (parse_csv(&summary), parse_csv(&sandbox.read("out/ee-vs-bits.csv")));
    let number = |text: &String| text.parse::<f64>().unwrap();
    assert_eq!(plotted.len(), rows.len());
    for mark in &plotted {
        let row = rows.iter().find(|row| ["bits", "antennas", "scheme"].iter().all(|key| row[*key] == mark[*key]));
        let (mean, half) = (number(&row.unwrap()["ee_mbit_per_j"]), number(&row.unwrap()["ee_ci95_mbit_per_j"]));
        let ends = ["_low", "", "_high"].map(|end| number(&mark[&format!("ee_mbit_per_j{end}")]));
        assert_eq!(ends, [mean - half, mean, mean + half]);
    }
    let best = rows.iter().max_by(|a, b| number(&a["ee_mbit_per_j"]).total_cmp(&number(&b["ee_mbit_per_j"]))).unwrap();
    assert_says(&sandbox.read("out/index.html"), &[&format!("that of max-ee with {} bit", best["bits"])]);

    let parts = parse_csv(&sandbox.read("out/watts-by-bits.csv"));
    let parts = parts.iter().find(|parts| parts["bits"] == best["bits"]).unwrap();
    let total: f64 = parts.iter().filter(|(name, _)| name.ends_with("_w")).map(|(_, watts)| number(watts)).sum();
    assert!((total - number(&best["power_w"])).abs() < 1e-9);
    assert!((number(&parts["aps_w"]) - 8.0 * 0.825).abs() < 1e-9);
}

#[test]
fn its_parameters_reproduce_it() {
    let sandbox = reported("drops = 4\nseed = 9", "[sweep]\nbits = [1, 'best']\n[[variant]]\nname = 'x'\nantennas = 2");
    let commands = ["cellfarm run parameters.toml", "noise_figure_db = 9", env!("CARGO_PKG_VERSION")];
    assert_says(&sandbox.read("out/index.html"), &commands);
    sandbox.ok(&["run", "out/parameters.toml", "--store", "fresh"]);
    sandbox.ok(&["report", "a", "--output", "again", "--store", "fresh"]);
    assert_eq!(sandbox.read("again/index.html"), sandbox.read("out/index.html"));
}

#[test]
fn one_drop_without_a_sweep_has_plots_and_no_intervals() {
    let sandbox = reported("drops = 1", "");
    assert_has(&sandbox, &["ee-vs-scheme", "user-se-cdf", "watts-by-scheme", "convergence"]);
    assert!(!sandbox.read("out/index.html").contains('±'));
}

#[test]
fn points_without_results_are_explained() {
    let some = reported("drops = 4", "[sweep]\nmin_se = [0, 50]\nbackhaul_mbps = [0.1, 100]");
    assert!(parse_csv(&some.read("out/feasible-vs-min_se.csv")).iter().all(|row| row["scheme"] == "max-ee"));
    assert_says(&some.read("out/index.html"), &["over capacity at 2 of the 4 points", "0.1 Mbit/s needs 2.16 Mbit/s"]);

    let none = reported("drops = 4\nschemes = ['max-ee']", "min_se = 50");
    assert_eq!(plots(&none), ["feasible-vs-scheme"]);
    assert_says(&none.read("out/index.html"), &["No drop is feasible"]);

    let over = reported("drops = 4", "backhaul_mbps = 0.1");
    assert!(plots(&over).is_empty());
    assert_says(&over.read("out/index.html"), &["over capacity"]);
}

#[test]
fn a_difference_within_the_solver_tolerance_is_a_tie() {
    let page = reported("drops = 10", "[sweep]\nmin_se = [0.001, 0.002, 0.003]").read("out/index.html");
    assert_says(&page, &["max-ee with SE floor 0.001 bit/s/Hz", "(SE floor 0.002 bit/s/Hz) ties with it"]);
}

#[test]
fn an_axis_may_have_a_handier_unit_than_its_csv() {
    let sandbox = reported("drops = 2", "[sweep]\nbandwidth_hz = [1.4e6, 2e7]");
    assert_says(&sandbox.read("out/ee-vs-bandwidth_hz.svg"), &["Bandwidth (MHz)", "\n1.4\n"]);
    assert_eq!(parse_csv(&sandbox.read("out/ee-vs-bandwidth_hz.csv"))[0]["bandwidth_hz"], "1400000");
}

#[test]
fn a_simulation_is_set_against_the_formula() {
    let sandbox = reported("drops = 2\nlink_level_samples = 100", "[sweep]\nantennas = [1, 2]");
    assert_has(&sandbox, &["link-level-vs-antennas", "formula-error-vs-antennas"]);
}

#[test]
fn a_plot_of_many_keys_says_what_it_leaves_out() {
    let sweep = "bits = { from = 1, to = 9 }\nantennas = { from = 1, to = 8 }\npilot_length = { from = 1, to = 7 }";
    let sandbox = reported("drops = 1\nschemes = ['full-power']", &format!("[sweep]\n{sweep}"));
    assert_has(&sandbox, &["ee-vs-bits", "ee-vs-antennas", "ee-vs-pilot_length"]);
    assert_says(&sandbox.read("out/index.html"), &["Shown for", "first 200 of 504 rows"]);
}

#[test]
fn an_unfinished_campaign_is_reported_as_such() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "drops = 5\n[sweep]\naps = [4, 8]");
    sandbox.ok(&["run", "a.toml"]);
    sandbox.write("a.toml", "drops = 9\n[sweep]\naps = [4, 8, 12]");
    let mut waiting = sandbox.command(&["run", "a.toml", "--threads", "0"]);
    let mut waiting = waiting.stderr(std::fs::File::create(sandbox.path("log")).unwrap()).spawn().unwrap();
    crate::support::wait_until("it waits for workers", || sandbox.read("log").contains("add workers"));
    let output = sandbox.run(&["report", "a", "--output", "out"]);
    waiting.kill().and_then(|()| waiting.wait()).unwrap();
    assert_eq!(output.code, Some(0), "{}", output.stderr);
    assert_says(&sandbox.read("out/index.html"), &["unfinished: 6 of its 6 rows"]);
    assert_eq!(parse_csv(&sandbox.read("out/ee-vs-aps.csv"))[0]["drops"], "5");
}

#[test]
fn an_output_that_cannot_be_a_folder_is_refused() {
    let sandbox = reported("drops = 1", "");
    assert_says(&sandbox.exits(2, &["report", "a", "--output", "a.toml"]).stderr, &["name a folder"]);
    assert_says(&sandbox.exits(1, &["report", "a", "--output", "a.toml/below"]).stderr, &["a.toml/below"]);
}
