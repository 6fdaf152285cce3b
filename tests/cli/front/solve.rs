//! What `solve` shows of the network that a drop ends up with.

use serde_json::Value;

use super::*;

const SMALL: &str = "[scenario]\naps = 12\nusers = 3\nside_m = 400\nmin_se = 0.2\nsleep_power_w = 0.05";

fn solved(sandbox: &Sandbox, flags: &str) -> Value {
    serde_json::from_str(&sandbox.ok(&words(&format!("solve c.toml --format json{flags}"))).stdout).unwrap()
}

fn grid<T: serde::de::DeserializeOwned>(solution: &Value, field: &str) -> Vec<Vec<T>> {
    serde_json::from_value(solution[field].clone()).unwrap()
}

#[test]
fn a_plain_network_has_positions_and_serves_every_link_and_measured_gains_have_no_positions() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", SMALL);
    let solution = solved(&sandbox, " --at bits=3");
    assert_eq!(
        (grid(&solution, "serves"), grid(&solution, "link_bits")),
        (vec![vec![true; 3]; 12], vec![vec![3; 3]; 12])
    );
    let [aps, users] = ["ap_positions_m", "user_positions_m"].map(|field| grid::<f64>(&solution, field));
    assert_eq!((aps.len(), users.len(), aps[0].len()), (12, 3, 2));
    assert!([aps, users].concat().concat().iter().all(|metres| (0.0..400.0).contains(metres)));
    assert!(!sandbox.ok(&["solve", "c.toml"]).stdout.contains("asleep"));

    sandbox.write("gains.csv", CAMPUS_GAINS);
    sandbox.write("c.toml", "[scenario]\ngains = 'gains.csv'");
    assert_eq!(solved(&sandbox, "").get("ap_positions_m"), None);
}

/// `0, 3-5` as its numbers.
fn expand(runs: &str) -> Vec<usize> {
    let run = |run: &str| {
        let (first, last) = run.split_once('-').unwrap_or((run, run));
        first.parse().unwrap()..=last.parse().unwrap()
    };
    runs.trim().split(", ").flat_map(run).collect()
}

#[test]
fn the_table_of_a_design_says_who_sleeps_and_the_bits_of_each_link() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", SMALL);
    let solution = solved(&sandbox, " --scheme max-ee-joint");
    let (serves, link_bits) = (grid::<bool>(&solution, "serves"), grid::<u8>(&solution, "link_bits"));
    let asleep: Vec<_> = (0..12).filter(|ap| !serves[*ap].contains(&true)).collect();
    assert!(!asleep.is_empty() && solution["awake_aps"] == 12 - asleep.len(), "{solution}");

    let table = sandbox.ok(&words("solve c.toml --scheme max-ee-joint")).stdout;
    let value = |name: &str| table.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim();
    assert_eq!(expand(value("asleep")), asleep);
    let watts = |name: &str| value(name).trim_end_matches(" W").parse::<f64>().unwrap();
    let parts = ["  APs", "  sleeping APs", "  backhaul", "  user circuits", "  user amplifiers"].map(watts);
    assert!((parts.iter().sum::<f64>() - watts("power")).abs() < 0.003 && parts[1] > 0.0, "{table}");

    let mut shown = vec![vec![0; 3]; 12];
    for line in table.split("\n\n").find(|block| block.contains("link_bits")).unwrap().lines().skip(1) {
        let (ap, rest) = line.trim().split_once(' ').unwrap();
        let (bits, users) = rest.trim().split_once(' ').unwrap();
        expand(users).into_iter().for_each(|user| shown[ap.parse::<usize>().unwrap()][user] = bits.parse().unwrap());
    }
    assert_eq!(shown, link_bits);
}

#[test]
fn a_scheme_that_is_not_defined_for_the_point_is_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", SMALL);
    let refused = sandbox.exits(2, &words("solve c.toml --scheme max-ee-sca --at receiver=local-mmse"));
    assert_says(&refused.stderr, &["`receiver`", "max-ee-sca"]);
}

#[test]
fn keys_are_judged_for_the_scheme_that_is_solved() {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", "[scenario]\naps = 6\nusers = 2\nsleep_power_w = 0.1\n");
    let is_warned = |command: &str| sandbox.ok(&words(command)).stderr.contains("sleep_power_w");
    assert!(is_warned("solve c.toml"));
    assert!(!is_warned("solve c.toml --scheme max-ee-sleep"));
}
