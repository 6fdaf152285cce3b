//! Bad input ends with code 2 before any work. The readers' own tests hold the full lists of cases.

use std::process::Command;

use super::assert_says;
use crate::support::{Output, Sandbox};

#[track_caller]
fn assert_refused(sandbox: &Sandbox, campaign: &str, parts: &[&str]) {
    sandbox.write("bad.toml", campaign);
    for command in ["check", "solve", "run"] {
        let output = sandbox.exits(2, &[command, "bad.toml"]);
        assert_says(&output.stderr, &[&["error: bad.toml"], parts].concat());
        assert_eq!(output.stdout, "");
    }
    assert!(!sandbox.path("cellfarm-store").exists());
}

#[test]
fn a_mistake_is_named_with_its_place_and_its_fix() {
    let sandbox = Sandbox::new();
    sandbox.write("ragged.csv", "-80,-90\n-80\n-70,-75\n");
    assert_refused(&sandbox, "[scenario]\nantenas = 4", &["line 2", "antenas = 4", "did you mean `antennas`?"]);
    assert_refused(&sandbox, "[sweep]\nalpha = [1, 2]", &["line 2", "did you mean `bits`?"]);
    assert_refused(&sandbox, "[sweep]\namplifier_efficiency = [\n0.3,\n30]", &["line 4", "is 30", "to 1"]);
    assert_refused(&sandbox, "[scenario]\ngains = 'ragged.csv'", &["ragged.csv: line 2", "the same number"]);
    assert_refused(&sandbox, "[scenario]\ngains = 'raged.csv'", &["did you mean ragged.csv?"]);
}

#[test]
fn each_limit_is_accepted_and_one_more_is_refused() {
    let sandbox = Sandbox::new();
    let limits = [
        ("[scenario]\naps = #", 16_384),
        ("[scenario]\nusers = #", 2_048),
        ("[scenario]\nantennas = #", 4_096),
        ("drops = #", 1_000_000_000),
        ("schemes = ['full-power']\n[sweep]\nside_m = { from = 1, to = # }", 100_000),
    ];
    for (campaign, limit) in limits {
        sandbox.write("most.toml", campaign.replace('#', &limit.to_string()));
        sandbox.ok(&["check", "most.toml"]);
        assert_refused(&sandbox, &campaign.replace('#', &(limit + 1).to_string()), &[&limit.to_string()]);
    }
    let padded = |bytes: usize| format!("drops = 1\n{}", "#".repeat(bytes - 10));
    sandbox.write("most.toml", padded(1 << 20));
    sandbox.ok(&["check", "most.toml"]);
    assert_refused(&sandbox, &padded((1 << 20) + 1), &["1 MB"]);
}

/// Runs the binary with 1 GB of address space.
fn in_little_memory(sandbox: &Sandbox, args: &[&str]) -> Output {
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -v 1000000 && exec \"$@\"", "sh", env!("CARGO_BIN_EXE_cellfarm")]).args(args);
    shell.current_dir(sandbox.path("")).output().unwrap().into()
}

#[test]
fn too_many_gains_are_refused_before_memory_is_taken() {
    let sandbox = Sandbox::new();
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (16000, 16000), }\n";
    let npy = [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes()].concat();
    for (name, start, limit) in [("huge.npy", &npy[..], "50000000 gains"), ("huge.csv", b"-80,-90\n", "1.4 GB")] {
        // The file is sparse, so it takes no disk.
        std::fs::File::options().append(true).open(sandbox.write(name, start)).unwrap().set_len(2 << 30).unwrap();
        sandbox.write("huge.toml", format!("[scenario]\ngains = '{name}'"));
        let output = in_little_memory(&sandbox, &["check", "huge.toml"]);
        assert_eq!(output.code, Some(2));
        assert_says(&output.stderr, &[name, limit]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_point_too_large_for_this_machine_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("large.toml", "[scenario]\naps = 16384\nusers = 2048\nbackhaul_mbps = 1e5");
    // `check` only warns, as the campaign may be meant for other machines.
    for (command, code) in [("check", 0), ("solve", 2), ("run", 2)] {
        let output = in_little_memory(&sandbox, &[command, "large.toml"]);
        assert_eq!(output.code, Some(code), "{command}: {}", output.stderr);
        assert_says(&output.stderr, &["of memory", "lower `aps` or `users`"]);
    }
}

#[test]
fn a_name_cannot_lead_outside_the_store() {
    let sandbox = Sandbox::new();
    let absolute = sandbox.path("outside").display().to_string();
    let names = ["../outside", "../../outside", "..", "a/b", "a\\b", &absolute];
    for name in names {
        assert_refused(&sandbox, &format!("name = '{name}'"), &["line 1", "`name`"]);
    }
    sandbox.write("good.toml", "drops = 1\n[scenario]\naps = 4\nusers = 2");
    sandbox.ok(&["run", "good.toml"]);
    for name in names.into_iter().chain(["../campaigns/good", "./good"]) {
        sandbox.exits(2, &["query", name]);
        sandbox.exits(2, &["report", name, "--output", "report"]);
    }
    let mut files: Vec<_> = sandbox.path("").read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
    files.sort();
    assert_eq!(files, ["bad.toml", "cellfarm-store", "good.toml"]);
}

#[test]
fn what_was_read_from_a_gains_file_goes_to_stderr() {
    let sandbox = Sandbox::new();
    sandbox.write("site/gains.csv", "ap;a;b\r\nroof;-80,5;\r\nmast;-90;-100\r\nwall;-95;-85\r\n");
    sandbox.write("site/site.toml", "[scenario]\ngains = 'gains.csv'");
    let output = sandbox.ok(&["solve", "site/site.toml", "--format", "json"]);
    assert_says(&output.stderr, &["3 APs × 2 users", "in dB", "-100.0 to -80.5 dB", "1 of 6 links missing"]);
    let solution: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    assert_eq!(solution["gains"][0][1], 0.0);
}
