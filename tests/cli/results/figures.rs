//! The figures that only some series have, from the solver to `query` and `export`, and the format that they need.

use cellfarm_radio::Scheme;

use super::*;
use crate::farm::harness::{Process, TINY, bytes_of};

/// Its first point is a uniform network, and the APs of its second serve only some users.
const CLUSTERS: &str = "drops = 12\nlink_level_samples = 20\nschemes = [\"equal-power\"]\n[scenario]\naps = 9\nusers = 3\n\
                        cluster_size = 2\n[sweep]\nclusters = [\"all\", \"strongest-aps\"]\n";

fn format(sandbox: &Sandbox) -> String {
    sandbox.read("cellfarm-store/FORMAT").trim().replace("cellfarm store format ", "")
}

#[test]
fn the_solvers_figures_reach_both_tables_and_a_remote_client() {
    let sandbox = after_running(CLUSTERS);
    let (campaign, mut solver) = (Campaign::load(&sandbox.path("c.toml")).unwrap(), Solver::new());
    let (summary, drops) = (query(&sandbox, &[]), export(&sandbox, "drops"));
    for (point, (row, lines)) in campaign.points().zip(summary.iter().zip(drops.chunks(12))) {
        for (drop, line) in (0..).zip(lines) {
            let outcome = solver.draw(&point.scenario, campaign.seed(), drop).unwrap().solve(Scheme::EqualPower);
            let Outcome::Solved(allocation) = outcome else { panic!("{outcome:?}") };
            assert_eq!(line["awake_aps"], allocation.awake_aps.to_string());
            assert_close(number(line, "used_backhaul_mbps"), allocation.used_backhaul_mbps, 1e-12);
            let link_mbps = point.scenario.bandwidth_hz * number(line, "link_sum_se_bps_hz") / 1e6;
            assert_close(number(line, "link_ee_mbit_per_j"), link_mbps / allocation.power_w, 1e-12);
        }
        for column in ["awake_aps", "used_backhaul_mbps", "link_ee_mbit_per_j"] {
            assert_close(number(row, column), lines.iter().map(|line| number(line, column)).sum::<f64>() / 12.0, 1e-12);
        }
    }
    assert!(number(&summary[0], "awake_aps") == 9.0 && number(&summary[1], "awake_aps") <= 6.0);

    let local = bytes_of(&sandbox, "c");
    let _serve = Process::serve(&sandbox);
    assert!(bytes_of(&sandbox, "c") == local);
    assert!(sandbox.ok(&["verify", "c"]).stdout.starts_with("24 of 24"));
}

#[test]
fn a_store_moves_to_format_2_only_when_it_must() {
    let sandbox = after_running(&format!("link_level_samples = 20\n{TINY}"));
    assert_eq!(format(&sandbox), "1");
    sandbox.write("later.toml", CLUSTERS);
    sandbox.ok(&["run", "later.toml", "--store", "other"]);
    sandbox.ok(&["merge", "other"]);
    assert_eq!(format(&sandbox), "2");

    // Once the campaign has been replaced, only its records tell which format a lost file named.
    sandbox.write("later.toml", TINY);
    sandbox.ok(&["run", "later.toml"]);
    sandbox.write("cellfarm-store/FORMAT", "");
    sandbox.ok(&["resume", "--salvage"]);
    assert_eq!(format(&sandbox), "2");
}
