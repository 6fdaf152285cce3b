//! The round trip: `export --level networks`, and `evaluate`.

use std::collections::BTreeMap;

use cellfarm_tables::{Array, Data, Request};

use super::*;
use crate::farm::harness::{CLIENT_ACCESS, Process};
use crate::support::parse_csv;

/// Some of its drops are infeasible.
const SPARSE: &str = "drops = 30\n[scenario]\naps = 10\nusers = 4\npilot_length = 3\nside_m = 1500\nmin_se = 0.3\n";
const FEASIBLE: &str = "drops = 12\nschemes = ['max-ee', 'equal-power', 'full-power']\n\
                        [scenario]\naps = 6\nantennas = 2\nusers = 3\nside_m = 300\nfading_samples = 40\n";

type Row = BTreeMap<String, String>;

/// An array of an exported file, by rows.
fn array(sandbox: &Sandbox, file: &str, name: &str) -> (Vec<usize>, Vec<f64>) {
    let mut request = Request::new(1 << 20);
    request.variable = Some(name);
    let Data::Array(array) = cellfarm_tables::read(&sandbox.path(file), &request).unwrap().data else {
        panic!("{name} is no array");
    };
    let (Array { shape, values, .. }, strides) = (&array, array.strides());
    let stored_at = |mut rest: usize| {
        let steps = shape.iter().zip(&strides).rev().map(|(length, stride)| {
            let step = rest % length * stride;
            rest /= length;
            step
        });
        steps.sum::<usize>()
    };
    (shape.clone(), (0..values.len()).map(|at| values[stored_at(at)]).collect())
}

fn numbers(json: &serde_json::Value) -> Vec<f64> {
    match json.as_array() {
        Some(items) => items.iter().flat_map(numbers).collect(),
        None => vec![json.as_f64().or(json.as_bool().map(f64::from)).unwrap_or(f64::NAN)],
    }
}

fn evaluate(sandbox: &Sandbox, flags: &str) -> (Vec<Row>, String) {
    let output = sandbox.ok(&words(&format!("evaluate c.toml --format csv {flags}")));
    (parse_csv(&output.stdout), output.stderr)
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn each_exported_network_is_the_drop_that_solve_shows() {
    let sandbox = after_running(&format!("{SPARSE}clusters = 'one-per-pilot'"));
    sandbox.ok(&words("export c --where scheme=max-ee --output drops.csv"));
    let drops = parse_csv(&sandbox.read("drops.csv"));
    for file in ["networks.npz", "networks.mat"] {
        sandbox.ok(&words(&format!("export c --level networks --where scheme=max-ee --output {file}")));
        assert_eq!(array(&sandbox, file, "gains").0, [30, 10, 4]);
        for column in ["drop", "ee_mbit_per_j", "awake_aps", "used_backhaul_mbps"] {
            let expected: Vec<_> = drops.iter().map(|row| row[column].parse().unwrap_or(f64::NAN)).collect();
            assert_eq!(format!("{:?}", array(&sandbox, file, column).1), format!("{expected:?}"), "{column}");
        }
        for status in ["ok", "infeasible"] {
            let drop = drops.iter().rposition(|row| row["status"] == status).unwrap();
            let shown = sandbox.ok(&words(&format!("solve c.toml --drop {drop} --format json"))).stdout;
            let shown: serde_json::Value = serde_json::from_str(&shown).unwrap();
            let of_drop = |name| {
                let (_, values) = array(&sandbox, file, name);
                values.chunks(values.len() / 30).nth(drop).unwrap().to_vec()
            };
            // The readers take no array of flags, so `.ci/check_exports.m` compares `serves`.
            for name in ["gains", "pilots", "link_bits", "ap_positions_m", "user_positions_m"] {
                assert_eq!(of_drop(name), numbers(&shown[name]), "{name} in {file}");
            }
            for name in ["powers_w", "se_bps_hz"] {
                let expected = shown.get(name).map_or(vec![f64::NAN; 4], numbers);
                assert_eq!(format!("{:?}", of_drop(name)), format!("{expected:?}"), "{name} in {file}");
            }
            assert_eq!(of_drop("floors_bps_hz"), [0.3; 4]);
        }
    }
}

#[test]
fn networks_need_one_shape_and_a_format_with_arrays() {
    let sandbox =
        after_running("drops = 2\n[scenario]\nusers = 2\n[sweep]\naps = [3, 5]\npilots = ['random', 'greedy']");
    let refused = |flags: &str| sandbox.exits(2, &words(&format!("export c --level networks {flags}"))).stderr;
    assert_says(&refused("--output n.npz"), &["3 APs and 2 users at aps = 3", "5 APs", "--where"]);
    assert_says(&refused("--output n.csv --where aps=3"), &[".npz or .mat"]);
    assert!(!sandbox.path("n.npz").exists());
    sandbox.ok(&words("export c --level networks --output n.npz --where aps=5"));
    assert_eq!(
        [array(&sandbox, "n.npz", "gains").0, array(&sandbox, "n.npz", "pilots").0],
        [vec![8, 5, 2], vec![8, 2]]
    );
}

#[test]
fn exported_networks_come_back_as_a_stack_also_through_a_coordinator() {
    let sandbox = after_running(SPARSE);
    sandbox.ok(&words("export c --level networks --where scheme=max-ee --output drawn.npz"));
    let keys =
        "gains = 'drawn.npz'\ngains_variable = 'gains'\ngains_unit = 'linear'\ngains_axes = ['drops', 'aps', 'users']";
    sandbox.write("stack.toml", format!("[scenario]\npilot_length = 3\nmin_se = 0.3\n{keys}"));
    let (_serve, _worker) = (Process::serve(&sandbox), Process::worker(&sandbox));
    assert_eq!(sandbox.ok(&words("submit stack.toml --wait")).stdout, sandbox.ok(&["query", "c"]).stdout);
    let line =
        format!("export stack --level networks --where scheme=max-ee --output again.npz --access {CLIENT_ACCESS}");
    sandbox.ok(&words(&line));
    assert_eq!(array(&sandbox, "again.npz", "gains"), array(&sandbox, "drawn.npz", "gains"));

    sandbox.write("full.csv", "1,1,1,1\n".repeat(30));
    let of_stack = sandbox.ok(&words("evaluate stack.toml --powers full.csv")).stdout;
    assert_eq!(of_stack, sandbox.ok(&words("evaluate c.toml --powers full.csv")).stdout);
}

#[test]
fn the_powers_of_a_scheme_are_as_good_as_it_and_the_schemes_have_the_rows_of_query() {
    for keys in ["", "bits = 'best'\nbackhaul_mbps = 5", "receiver = 'local-mmse'\nclusters = 'one-per-pilot'"] {
        let sandbox = after_running(&format!("link_level_samples = 30\n{FEASIBLE}{keys}"));
        sandbox.ok(&words("export c --level networks --where scheme=full-power --output full.mat"));
        let (rows, _) = evaluate(&sandbox, "--powers full.mat");
        let queried = parse_csv(&sandbox.ok(&words("query c --format csv")).stdout);
        for (row, stored) in rows[1..].iter().zip(&queried) {
            assert!(stored.iter().all(|(column, cell)| row[column] == *cell), "{row:?} is not {stored:?}");
            let ratio = number(&rows[0], "ee_mbit_per_j") / number(row, "ee_mbit_per_j");
            assert!((number(row, "own_ratio") / ratio - 1.0).abs() < 1e-12, "{row:?}");
        }
        let mut own = rows[0].clone();
        assert_eq!(own.insert("scheme".into(), "full-power".into()).unwrap(), "own");
        assert_eq!((rows.len(), &own), (4, &rows[3]), "{keys}");
        // Against equal power, the ratio is the `gain` of the same row.
        assert_eq!([&rows[2]["own_ratio"], &rows[2]["own_ratio_ci95"]], [&own["gain"], &own["gain_ci95"]]);
    }
}

#[test]
fn an_idea_that_wins_by_breaking_floors_is_told_so() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", format!("{FEASIBLE}[sweep]\nbits = [1, 3]"));
    sandbox.write("mute.csv", "0,0.05,0.05\n".repeat(5));
    let (rows, stderr) = evaluate(&sandbox, "--powers mute.csv --at bits=3 --at min_se=0.01");
    assert_eq!([&rows[0]["bits"], &rows[0]["drops"], &rows[1]["drops"], &rows[1]["outage"]], ["3", "5", "5", "0"]);
    assert_eq!(number(&rows[0], "outage"), 1.0 / 3.0);
    assert_says(
        &stderr,
        &["the first 5 of the campaign's 12 drops", "5 of 15 users under their floor, in 5 of 5 drops"],
    );
}

#[test]
fn powers_that_cannot_be_meant_are_refused_with_their_place() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", format!("{FEASIBLE}max_power_w = [1, 0.2, 1]"));
    let fine = "0.1,0.1,0.1\n";
    for (text, parts) in [
        (format!("{fine}{fine}0.1,0.3,0.1\n"), &["drop 2", "user 1", "0.3", "`max_power_w` of 0.2"][..]),
        (format!("{fine}0.1,0.1,NaN\n"), &["drop 1", "user 2", "NaN"]),
        (format!("{fine}inf,0.1,0.1\n"), &["drop 1", "user 0"]),
        (format!("{fine}0.1,-20,0.1\n"), &["drop 1", "user 1", "-20"]),
        ("0.1,0.1\n".repeat(3), &["3 × 2", "transpose"]),
        (fine.repeat(24), &["24 rows", "12 drops", "--where", "--set drops=24"]),
    ] {
        sandbox.write("powers.csv", text);
        let refused = sandbox.exits(2, &words("evaluate c.toml --powers powers.csv"));
        assert_says(&refused.stderr, &[&["error: powers.csv"], parts].concat());
        assert_eq!(refused.stdout, "");
    }
    assert_eq!(evaluate(&sandbox, "--powers powers.csv --set drops=24").0[0]["drops"], "24");
}
