//! `query`, against statistics that the tests work out from the exported drops.

use super::*;
use crate::farm::harness::{CLIENT_ACCESS, Process};

/// The 97.5% quantile of Student's t, by integrating its density under t = √freedom · tan(angle).
fn student(freedom: usize) -> f64 {
    const STEPS: usize = 400_000;
    let step = std::f64::consts::FRAC_PI_2 / STEPS as f64;
    let density = |at: usize| libm::pow(libm::cos((at as f64 + 0.5) * step), freedom as f64 - 1.0);
    let (mut left, mut at) = (0.95 * (0..STEPS).map(density).sum::<f64>(), 0);
    while left > density(at) {
        (left, at) = (left - density(at), at + 1);
    }
    (freedom as f64).sqrt() * libm::tan((at as f64 + left / density(at)) * step)
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn ci95(values: &[f64]) -> f64 {
    let (mean, count) = (mean(values), values.len());
    let variance = values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / (count - 1) as f64;
    student(count - 1) * (variance / count as f64).sqrt()
}

fn of_row<'a>(lines: &'a [Line], bits: &str, scheme: &str) -> Vec<&'a Line> {
    lines.iter().filter(|line| line["bits"] == bits && line["scheme"] == scheme).collect()
}

/// The EE of two rows in the drops that both solved.
fn paired(first: &[&Line], second: &[&Line]) -> (Vec<f64>, Vec<f64>) {
    let solved = first.iter().zip(second).filter(|(a, b)| a["status"] == "ok" && b["status"] == "ok");
    solved.map(|(a, b)| (number(a, "ee_mbit_per_j"), number(b, "ee_mbit_per_j"))).unzip()
}

#[test]
fn every_statistic_follows_from_the_drops_and_the_users() {
    let sandbox = after_running(MIXED);
    let (rows, drops, users) = (query(&sandbox, &[]), export(&sandbox, "drops"), export(&sandbox, "users"));
    assert!(rows.iter().any(|row| (2.0..120.0).contains(&number(row, "feasible"))), "no infeasible drop: {rows:?}");
    assert_eq!(rows.len(), 8);
    for row in &rows[..6] {
        let own = of_row(&drops, &row["bits"], &row["scheme"]);
        let solved: Vec<_> = own.iter().filter(|line| line["status"] == "ok").collect();
        let column = |name| solved.iter().map(|line| number(line, name)).collect::<Vec<_>>();
        assert_eq!([&row["status"], &row["drops"], &row["failed"]], ["done", "120", "0"]);
        assert_eq!((own.len(), solved.len() as f64), (120, number(row, "feasible")));
        for name in ["ee_mbit_per_j", "sum_se_bps_hz", "power_w"] {
            assert_close(number(row, name), mean(&column(name)), 1e-12);
        }
        assert_close(number(row, "ee_ci95_mbit_per_j"), ci95(&column("ee_mbit_per_j")), 1e-6);

        let (ee, baseline) = paired(&own, &of_row(&drops, &row["bits"], "equal-power"));
        let gain = mean(&ee) / mean(&baseline);
        let residuals: Vec<_> = ee.iter().zip(&baseline).map(|(own, other)| own - gain * other).collect();
        assert_close(number(row, "gain"), gain, 1e-12);
        assert_close(number(row, "gain_ci95"), ci95(&residuals) / mean(&baseline), 1e-6);

        let users = of_row(&users, &row["bits"], &row["scheme"]);
        let mut se: Vec<_> = users.iter().map(|user| number(user, "se_bps_hz")).collect();
        se.sort_by(f64::total_cmp);
        let rank = 0.05 * (se.len() - 1) as f64;
        let p05 = se[rank as usize] + rank.fract() * (se[rank as usize + 1] - se[rank as usize]);
        assert!((number(row, "se_p05_bps_hz") - p05).abs() <= (p05 + 0.125) / 16384.0, "{row:?} has not {p05}");
        let served = se.iter().filter(|se| **se > 0.3 - 1e-6).count();
        assert_close(number(row, "outage"), 1.0 - served as f64 / 480.0, 1e-12);
    }
}

#[test]
fn a_figure_without_enough_drops_is_empty() {
    let head = "drops = 1\n[scenario]\naps = 6\nusers = 2\nbackhaul_mbps = 4\n";
    let sandbox = after_running(&format!("{head}[sweep]\nbits = [2, 16]\nmin_se = [0, 9]\n"));
    let csv = sandbox.ok(&["query", "c", "--format", "csv", "--where", "scheme=max-ee"]).stdout;
    let lines: Vec<_> = csv.lines().collect();
    let columns = "bits,min_se,scheme,status,drops,feasible,failed,ee_mbit_per_j,ee_ci95_mbit_per_j,sum_se_bps_hz,\
                   se_p05_bps_hz,power_w,outage,gain,gain_ci95";
    assert_eq!([lines[0], lines[2]], [columns, "2,9,max-ee,done,1,0,0,,,,,,1,,"]);
    assert_eq!(lines[3], "16,0,max-ee,over-capacity,0,0,0,,,,,,,,");
    let single = &parse_csv(&csv)[0];
    assert!(number(single, "gain") > 1.0 && single["ee_ci95_mbit_per_j"].is_empty() && single["gain_ci95"].is_empty());

    let json: serde_json::Value =
        serde_json::from_str(&sandbox.ok(&["query", "c", "--format", "json"]).stdout).unwrap();
    assert_eq!(json[0]["ee_mbit_per_j"], number(single, "ee_mbit_per_j"));
    assert!(json[0]["gain_ci95"].is_null() && json[0]["bits"] == 2, "{json}");
}

#[test]
fn where_keeps_rows_and_names_a_slip() {
    let sandbox = after_running(MIXED);
    let all = query(&sandbox, &[]);
    let kept = |conditions: &[&str]| {
        query(&sandbox, &conditions.iter().flat_map(|condition| ["--where", condition]).collect::<Vec<_>>())
    };
    assert_eq!(kept(&["bits=2.0"]), all[2..4]);
    assert_eq!(kept(&["bits=3", "scheme=max-ee", "bits=1"]), [all[0].clone(), all[4].clone()]);
    assert_eq!(kept(&["status=over-capacity"]), all[6..]);
    assert_eq!(kept(&["users=4"]), all);
    for (args, advice) in [
        (&["c", "--where", "bit=2"][..], "did you mean `bits`?"),
        (&["c", "--where", "bits=4"], "it takes 1, 2, 3, 9"),
        (&["c", "--where", "scheme=maxee"], "did you mean \"max-ee\"?"),
        (&["c", "--where", "bits"], "KEY=VALUE"),
        (&["c", "--best", "users"], "does not sweep it"),
        (&["c.tom"], "did you mean \"c\"?"),
        (&["c", "--store", "elsewhere"], "no store in elsewhere"),
    ] {
        let refused = sandbox.exits(2, &[&["query"], args].concat());
        assert!(refused.stderr.contains(advice) && refused.stdout.is_empty(), "{refused:?}");
    }
    assert!(!sandbox.path("elsewhere").exists());
}

#[test]
fn best_tests_the_lead_on_paired_drops() {
    let sandbox = after_running(MIXED);
    let (rows, drops, best) = (query(&sandbox, &[]), export(&sandbox, "drops"), query(&sandbox, &["--best", "bits"]));
    assert_eq!(best.len(), 2);
    for (winner, scheme) in best.iter().zip(["max-ee", "equal-power"]) {
        let mut ranked: Vec<_> = rows[..6].iter().filter(|row| row["scheme"] == scheme).collect();
        ranked.sort_by(|a, b| number(b, "ee_mbit_per_j").total_cmp(&number(a, "ee_mbit_per_j")));
        assert!(ranked[0].iter().all(|(column, cell)| winner[column] == *cell), "{winner:?}");
        assert_eq!(winner["runner_up"], ranked[1]["bits"]);

        let (ee, rival) = paired(&of_row(&drops, &winner["bits"], scheme), &of_row(&drops, &ranked[1]["bits"], scheme));
        let leads: Vec<_> = ee.iter().zip(&rival).map(|(own, other)| own - other).collect();
        assert_close(number(winner, "lead_mbit_per_j"), mean(&leads), 1e-9);
        assert_close(number(winner, "lead_ci95_mbit_per_j"), ci95(&leads), 1e-6);
        assert_eq!(winner["significant"], (mean(&leads) > ci95(&leads)).to_string());
    }
}

#[test]
fn pairing_finds_a_lead_that_the_intervals_hide_and_none_in_a_tie() {
    let head = "drops = 40\nschemes = [\"full-power\"]\n[scenario]\naps = 10\nusers = 4\n";
    let variants = "[[variant]]\nname = \"a\"\n[[variant]]\nname = \"twin\"\n";
    let sandbox = after_running(&format!("{head}[sweep]\nbackhaul_power_w = [10.1, 10]\n{variants}"));
    let best = query(&sandbox, &["--best", "backhaul_power_w"]);
    assert_eq!(best.iter().map(|row| &row["variant"]).collect::<Vec<_>>(), ["a", "twin"]);
    assert_eq!([&best[0]["backhaul_power_w"], &best[0]["significant"]], ["10", "true"]);
    assert!(number(&best[0], "lead_mbit_per_j") < number(&best[0], "ee_ci95_mbit_per_j") / 10.0);

    let tie = &query(&sandbox, &["--best", "variant"])[0];
    assert_eq!([&tie["variant"], &tie["lead_mbit_per_j"], &tie["significant"]], ["a", "0", "false"]);
    let alone = &query(&sandbox, &["--best", "variant", "--where", "variant=twin"])[0];
    assert_eq!([&alone["runner_up"], &alone["significant"]], ["", ""]);
}

#[test]
fn a_lead_in_the_last_digits_is_a_tie() {
    let head = "drops = 40\nschemes = [\"full-power\"]\n[scenario]\naps = 10\nusers = 4\n";
    let sandbox = after_running(&format!("{head}[sweep]\nuser_power_w = [0.1, 0.1000001]\n"));
    let best = &query(&sandbox, &["--best", "user_power_w"])[0];
    assert!(number(best, "lead_mbit_per_j") > number(best, "lead_ci95_mbit_per_j") && best["significant"] == "false");
}

#[test]
fn a_coordinator_gives_the_same_bytes_as_its_store() {
    let sandbox = after_running(MIXED);
    let read = |from: &Sandbox, place: &[&str]| {
        let commands = [
            &["query", "c", "--format", "json"][..],
            &["query", "c", "--best", "bits", "--format", "csv"],
            &["verify", "c"],
            &["export", "c", "--level", "users", "--output", "users.csv"],
        ];
        (commands.map(|command| from.ok(&[command, place].concat()).stdout), from.read("users.csv"))
    };
    let from_the_store = read(&sandbox, &[]);
    let _serve = Process::serve(&sandbox);
    let laptop = Sandbox::new();
    laptop.write("access.toml", sandbox.read(CLIENT_ACCESS));
    assert!(read(&sandbox, &[]) == from_the_store);
    assert!(read(&laptop, &["--access", "access.toml"]) == from_the_store);
    assert!(laptop.exits(2, &["query", "d", "--access", "access.toml"]).stderr.contains("no campaign named \"d\""));
}

#[test]
fn a_higher_mean_over_other_drops_does_not_win() {
    let sandbox = after_running(
        "seed = 4\ndrops = 5000\nprecision = 0.0088\nschemes = [\"max-ee\"]\n\
         [scenario]\naps = 16\nusers = 6\nside_m = 500\nbackhaul_power_w = 0.3\n[sweep]\nbits = [4, 5]\n",
    );
    let (rows, best) = (query(&sandbox, &[]), &query(&sandbox, &["--best", "bits"])[0]);
    assert!(number(&rows[0], "ee_mbit_per_j") < number(&rows[1], "ee_mbit_per_j"));
    assert_eq!([&best["bits"], &best["runner_up"], &best["significant"]], ["4", "5", "true"]);
    sandbox.ok(&["report", "c", "--output", "report"]);
    assert!(sandbox.read("report/index.html").contains("it leads the next best point (5 bits)"));
}
