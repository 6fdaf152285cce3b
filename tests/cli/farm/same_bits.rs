//! The same bits, however a campaign ran.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use cellfarm_radio::{Combining, Simd};
use rand::{Rng, SeedableRng};

use super::harness::{LONG, LONG_TOTAL, Process, UNDISTURBED, WORKER_ACCESS, bytes_of, counts};
use crate::support::{Output, Sandbox};

const VARIANTS: &str = r#"
[[variant]]
name = "plain"

[[variant]]
name = "random"
pilots = "random"
path_loss = "urban-micro"
min_se = 0.05

[[variant]]
name = "greedy"
pilots = "greedy"
shadowing = "correlated"
distortion = "exact-variance"

[[variant]]
name = "least"
pilots = "least-interference"
antennas = 2
min_se = 0
"#;

/// Every feature that touches a result, on tiny networks.
fn everything(drops: u64, schemes: &[&str], bits: &str) -> String {
    let scenario = "aps = 9\nusers = 3\npilot_length = 2\nside_m = 200\nbackhaul_mbps = 4";
    format!(
        "drops = {drops}\nschemes = {schemes:?}\nlink_level_samples = 20\n[scenario]\n{scenario}\n[sweep]\nbits = {bits}\n{VARIANTS}"
    )
}

/// All but `max-ee-joint`, which needs a number of bits, and is in `MODERN`.
const SCHEMES: [&str; 9] = [
    "max-ee",
    "max-ee-sca",
    "equal-power",
    "full-power",
    "fractional",
    "max-min",
    "max-sum-se",
    "min-power",
    "max-ee-sleep",
];
/// Of these, 4 bits are over capacity.
const BITS: &str = r#"[2, "best", "unquantized", 4]"#;
const DROPS: u64 = 6;
const PER_DROP: u64 = 4 * 3 * SCHEMES.len() as u64;

fn run_everything(sandbox: &Sandbox, threads: &str, simd: Option<Simd>) -> Output {
    sandbox.write("all.toml", everything(DROPS, &SCHEMES, BITS));
    let mut command = sandbox.command(&["run", "all.toml", "--threads", threads]);
    let output: Output = command.envs(simd.map(|simd| ("CELLFARM_SIMD", simd.name()))).output().unwrap().into();
    assert_eq!(output.code, Some(0), "{}", output.stderr);
    output
}

static EVERYTHING: LazyLock<String> = LazyLock::new(|| {
    let sandbox = Sandbox::new();
    assert_eq!(counts(&run_everything(&sandbox, "1", None)), (DROPS * PER_DROP, 0));
    bytes_of(&sandbox, "all")
});

#[test]
fn on_two_threads_and_on_each_simd_path() {
    assert!(EVERYTHING.contains("over-capacity") && EVERYTHING.contains(",ok,"));
    for &simd in Simd::ALL.iter().filter(|simd| simd.is_available()) {
        let sandbox = Sandbox::new();
        run_everything(&sandbox, "2", Some(simd));
        assert_eq!(bytes_of(&sandbox, "all"), *EVERYTHING, "{simd}");
    }
}

#[test]
fn when_grown_from_fewer_drops_schemes_and_values() {
    let sandbox = Sandbox::new();
    sandbox.write("all.toml", everything(4, &["equal-power", "max-ee"], r#"["best"]"#));
    assert_eq!(counts(&sandbox.ok(&["run", "all.toml"])), (4 * 2 * 4, 0));
    let grown = run_everything(&sandbox, "2", None);
    assert!(grown.stderr.contains("replaced the definition of `all`"), "{}", grown.stderr);
    assert_eq!(counts(&grown), (DROPS * PER_DROP - 32, 32));
    assert_eq!(bytes_of(&sandbox, "all"), *EVERYTHING);
    assert_eq!(counts(&run_everything(&sandbox, "1", None)), (0, DROPS * PER_DROP));
}

#[test]
fn on_remote_workers_of_each_simd_path() {
    let sandbox = Sandbox::new();
    sandbox.write("all.toml", everything(DROPS, &SCHEMES, BITS));
    let _serve = Process::serve(&sandbox);
    let start = |simd: &Simd| {
        let mut command = sandbox.command(&["worker", "--access", WORKER_ACCESS, "--threads", "1"]);
        let worker = Process::spawn(&sandbox, command.env("CELLFARM_SIMD", simd.name()));
        worker.wait_for_log("joined");
        worker
    };
    let _workers: Vec<_> = Simd::ALL.iter().filter(|simd| simd.is_available()).map(start).collect();
    assert_eq!(counts(&sandbox.ok(&["submit", "all.toml", "--wait"])), (DROPS * PER_DROP, 0));
    assert_eq!(bytes_of(&sandbox, "all"), *EVERYTHING);
}

/// The receivers, clusters, fading and design schemes, which each are a feature of a worker.
const MODERN: [&str; 2] = [
    r#"drops = 5
schemes = ["max-ee", "max-min", "equal-power"]
[scenario]
aps = 9
antennas = 2
users = 4
pilot_length = 2
side_m = 200
fading_samples = 20
distortion = "exact-variance"
[sweep]
receiver = RECEIVERS
clusters = ["all", "one-per-pilot"]
fading = ["uncorrelated", "local-scattering"]
"#,
    "drops = 5\nschemes = [\"max-ee-sleep\", \"max-ee-joint\"]\n[scenario]\naps = 9\nusers = 3\nside_m = 200\n",
];

#[test]
fn with_each_receiver_and_design_on_any_threads_path_or_worker() {
    for text in MODERN {
        let text = text.replace("RECEIVERS", &format!("{:?}", Combining::NAMES));

        let run = |simd: Simd, threads| {
            let sandbox = Sandbox::new();
            sandbox.write("modern.toml", &text);
            let start =
                |args: &[&str]| Process::spawn(&sandbox, sandbox.command(args).env("CELLFARM_SIMD", simd.name()));
            let _worker = (threads == "0").then(|| start(&["worker", "--access", WORKER_ACCESS]));
            // With a remote worker, the coordinator's fingerprints come from another path than the worker's.
            let args = ["run", "modern.toml", "--threads", threads];
            if threads == "0" {
                sandbox.ok(&args)
            } else {
                start(&args).exits(0)
            };
            bytes_of(&sandbox, "modern")
        };
        let expected = run(Simd::Scalar, "1");
        assert!(expected.contains(",ok,"));
        assert_eq!(run(Simd::Scalar, "0"), expected);
        for &simd in Simd::ALL.iter().filter(|simd| simd.is_available()) {
            assert_eq!(run(simd, "2"), expected, "{simd}");
        }
    }
}

#[test]
fn after_kills_at_twenty_random_moments() {
    let expected = &*UNDISTURBED;
    let sandbox = Sandbox::new();
    sandbox.write("long.toml", LONG);
    sandbox.write("all.toml", everything(DROPS, &SCHEMES, BITS));
    sandbox.write("one.toml", "drops = 1");
    let started = Instant::now();
    sandbox.ok(&["run", "one.toml", "--store", "other"]);
    let start_up = started.elapsed();

    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(9);
    for kill in 0..20 {
        let file = if kill % 3 == 2 { "all.toml" } else { "long.toml" };
        let _run = Process::start(&sandbox, &["run", file, "--threads", "1"]);
        // The first kills fall ever later into the making of the store, and the rest anywhere.
        let latest = if kill < 10 { start_up * (kill + 1) / 10 } else { start_up + Duration::from_millis(400) };
        std::thread::sleep(latest.mul_f64(rng.random()));
    }
    let (computed, reused) = counts(&sandbox.ok(&["run", "long.toml"]));
    assert_eq!(computed + reused, LONG_TOTAL);
    assert!(bytes_of(&sandbox, "long") == *expected);
    run_everything(&sandbox, "2", None);
    assert_eq!(bytes_of(&sandbox, "all"), *EVERYTHING);
}
