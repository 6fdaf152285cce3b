//! The sentences of a report, set against what `query` gives for the same drops.

use super::{Said, assert_says, column, number_after, reported, said};
use crate::support::{Sandbox, parse_csv};

/// Runs an example on few drops as the campaign `a`, and reports on it.
fn example(name: &str, drops: u32) -> (Sandbox, Said) {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", sandbox.ok(&["example", name]).stdout);
    sandbox.ok(&["run", "a.toml", "--set", &format!("drops={drops}")]);
    sandbox.ok(&["report", "a", "--output", "out"]);
    let said = said(&sandbox);
    (sandbox, said)
}

#[test]
fn figure4_owes_its_best_split_to_the_default_floor() {
    let (_, said) = example("figure4", 24);
    assert_says(&said.headline, &["owes that place to the default floor", "256 antennas (1 AP) is ahead"]);
    assert!((60.0..100.0).contains(&number_after(&said.cautions, "256 antennas (1 AP) reaches ")));
    let causes = ["no more than equal-power gets", "Set min_se", "next to nothing", "Set antenna_power_w"];
    assert_says(&said.cautions, &causes);
}

#[test]
fn quickstart_splits_its_gain_into_filters_and_powers() {
    let (sandbox, said) = example("quickstart", 30);
    let best =
        &parse_csv(&sandbox.ok(&["query", "a", "--best", "bits,backhaul_power_w,scheme", "--format", "csv"]).stdout)[0];
    sandbox.ok(&["run", "a.toml", "--set", "drops=30", "--set", "schemes=[\"full-power\", \"equal-power\"]"]);
    let bits = format!("bits={}", best["bits"]);
    let filters = column(&sandbox, &["a", "--where", &bits, "--where", "backhaul_power_w=1"], "gain")[0];
    let whole: f64 = best["gain"].parse().unwrap();
    let parts = format!("is {filters:.2}× from the filters and {:.2}× from the powers", whole / filters);
    assert_says(&said.remarks, &[&format!("{whole:.2}× on 30 drops"), &parts, "add \"full-power\" to schemes"]);
    assert!((1.5..1.9).contains(&filters), "{filters}");
}

#[test]
fn two_formulas_are_not_rival_designs() {
    let (sandbox, said) = example("link-level", 6);
    assert_says(
        &said.headline,
        &["under the more exact of the two formulas", "full-power with 32 antennas.", "too high"],
    );
    assert_says(&said.remarks, &["not rival designs", "for full-power with 32 antennas, published distortion"]);
    let at = ["a", "--where", "antennas=32", "--where", "distortion=exact-variance"];
    let [formula, simulation] = ["sum_se_bps_hz", "link_sum_se_bps_hz"].map(|name| column(&sandbox, &at, name)[0]);
    assert_says(&said.cautions, &[&format!("best point is {:.1}% too high", 100.0 * (formula / simulation - 1.0))]);
}

#[test]
fn the_two_bits_of_figure3_lose_to_three_in_simulation() {
    let (_, said) = example("figure3", 8);
    assert_says(&said.headline, &["max-ee with 2 bits", "in a simulation of symbols it loses to 3 bits"]);
    assert_says(&said.cautions, &["The order does not survive", "exact-variance", "link_level_samples"]);
}

#[test]
fn unquantized_is_a_bound() {
    let sandbox = reported("drops = 10", "[sweep]\nbits = [2, 4, 'unquantized']");
    let said = said(&sandbox);
    assert!(said.headline.contains("among the quantized points") && !said.headline.contains("unquantized"));
    assert_says(&said.remarks, &["is a bound and not a design", "for max-ee with unquantized"]);
    assert_says(&sandbox.ok(&["query", "a", "--best", "bits", "--where", "scheme=max-ee"]).stdout, &["\nunquantized"]);
}

#[test]
fn few_feasible_drops_and_broken_floors_are_named_and_marked() {
    let sandbox = reported("drops = 40", "antennas = 4\n[sweep]\nmin_se = [0, 2.8, 3]");
    let feasible = column(&sandbox, &["a", "--where", "scheme=max-ee"], "feasible");
    let outage = column(&sandbox, &["a", "--where", "scheme=equal-power"], "outage");
    assert!(feasible[2] > 0.0 && feasible[2] < 38.0 && outage[2] > 0.1, "{feasible:?} {outage:?}");
    let thin = format!("Few drops are feasible for max-ee: {} of 40 with SE floor 3 bit/s/Hz", feasible[2]);
    assert_says(&said(&sandbox).cautions, &[&thin, "equal-power ignores min_se"]);
    assert!((number_after(&said(&sandbox).cautions, "under their floor: ") - 100.0 * outage[2]).abs() <= 0.5);
    for plot in ["ee-vs-min_se", "sum-se-vs-min_se", "power-vs-min_se", "ee-vs-se"] {
        assert_says(&sandbox.read(format!("out/{plot}.svg")), &["under 95% feasible", "users under their floor"]);
    }
    assert_says(&sandbox.read("out/watts-by-min_se.svg"), &["under 95% feasible"]);
}

#[test]
fn a_sound_campaign_warns_of_nothing() {
    let top = "drops = 30\nschemes = ['max-ee', 'max-min']";
    let sandbox = reported(top, "min_se = 0.2\nantenna_power_w = 0.2\nbits = 6\n[sweep]\nantennas = [2, 4, 8]");
    let said = said(&sandbox);
    assert_eq!(said.cautions, "");
    assert_eq!(said.headline.matches(". ").count(), 0, "{}", said.headline);
    assert_says(&said.remarks, &["Against a simulation of 2000 symbols on 20 drops"]);
    assert!(!sandbox.read("out/ee-vs-antennas.svg").contains("under"));
}

#[test]
fn the_simulated_error_is_that_of_link_level_samples() {
    let sweep = "antennas = 16\n[sweep]\nbits = [1, 2, 8]";
    let unsimulated = said(&reported("drops = 20\nschemes = ['max-ee']", sweep));
    let sandbox = reported("drops = 20\nschemes = ['max-ee']\nlink_level_samples = 2000", sweep);
    let [ee, formula, simulation] =
        ["ee_mbit_per_j", "sum_se_bps_hz", "link_sum_se_bps_hz"].map(|name| column(&sandbox, &["a"], name));
    let mut ranks = [0, 1, 2];
    ranks.sort_by(|a, b| ee[*b].total_cmp(&ee[*a]));
    let off_by = |row: usize| {
        let error = 100.0 * (formula[row] / simulation[row] - 1.0);
        format!("{:.1}% too {}", error.abs(), if error > 0.0 { "high" } else { "low" })
    };
    let sentences = [format!("at the best point is {}.", off_by(ranks[0])), format!(") it is {}.", off_by(ranks[1]))];
    for said in [unsimulated, said(&sandbox)] {
        assert_says(&(said.cautions + &said.remarks), &[&sentences[0], &sentences[1]]);
    }
}

#[test]
fn a_check_that_is_not_made_is_not_claimed() {
    let sandbox = reported("drops = 2", "");
    sandbox.ok(&["report", "a", "--output", "out", "--no-self-check"]);
    assert!(!sandbox.read("out/index.html").contains("simulation"));

    let large = Sandbox::new();
    large.write("a.toml", "drops = 1\nschemes = ['full-power']\n[scenario]\naps = 400\nantennas = 256\nusers = 20");
    large.ok(&["run", "a.toml"]);
    large.ok(&["report", "a", "--output", "out"]);
    assert_says(&said(&large).remarks, &["was not checked", "too large", "link_level_samples"]);

    let central = reported("drops = 2", "receiver = 'central-mmse'\nfading_samples = 16");
    assert_says(&said(&central).remarks, &["was not checked", "central receiver"]);
}

#[test]
fn the_cost_of_the_floors_is_that_of_a_run_without_them() {
    let (top, two_aps) = (
        "drops = 12\nschemes = ['max-ee']",
        "[[variant]]\nname = 'x'\naps = 2\nantennas = 16\nusers = 8\nside_m = 1000",
    );
    let remarks = said(&reported(top, two_aps)).remarks;
    let free = reported(top, &format!("{two_aps}\nmin_se = 0"));
    let ee = column(&free, &["a"], "ee_mbit_per_j")[0];
    assert!((number_after(&remarks, "Mbit/J with them and ") / ee - 1.0).abs() < 0.005, "{ee}: {remarks}");
    assert!(!said(&free).remarks.contains("floors"));
}

#[test]
fn hardware_that_is_free_is_pointed_out() {
    let cautions = |rest: &str| said(&reported("drops = 3", rest)).cautions;
    assert_says(&cautions("backhaul_power_w = 0"), &["The backhaul costs no power", "Set backhaul_power_w"]);
    let capacities = "[sweep]\nbackhaul_mbps = [10, 100]\n";
    assert_says(&cautions(capacities), &["a faster backhaul draws fewer watts"]);
    let priced = format!("{capacities}backhaul_power_w = [0.1, 1]\ntogether = ['backhaul_mbps', 'backhaul_power_w']");
    assert!(!cautions(&priced).contains("faster backhaul"));
}

#[test]
fn the_best_of_several_keys_and_by_simulation() {
    let top = "drops = 6\nschemes = ['max-ee']\nlink_level_samples = 300";
    let sandbox = reported(top, "[sweep]\nbits = [1, 2, 3, 4]\nantennas = [4, 16]");
    let all = parse_csv(&sandbox.ok(&["query", "a", "--format", "csv"]).stdout);
    for by in ["ee_mbit_per_j", "link_ee_mbit_per_j"] {
        let (mut ranked, ee) =
            (all.clone(), |row: &std::collections::BTreeMap<String, String>| row[by].parse::<f64>().unwrap());
        ranked.sort_by(|a, b| ee(b).total_cmp(&ee(a)));
        let best =
            parse_csv(&sandbox.ok(&["query", "a", "--best", "bits,antennas", "--by", by, "--format", "csv"]).stdout);
        assert_eq!((best.len(), ee(&best[0])), (1, ee(&ranked[0])));
        assert_eq!(best[0]["runner_up"], format!("bits={}, antennas={}", ranked[1]["bits"], ranked[1]["antennas"]));
        let lead: f64 = best[0]["lead_mbit_per_j"].parse().unwrap();
        assert!((lead - (ee(&ranked[0]) - ee(&ranked[1]))).abs() < 1e-9);
    }
}
