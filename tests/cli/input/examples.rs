//! The built-in examples.

use super::assert_says;
use crate::support::{Sandbox, parse_csv};

#[test]
fn every_example_is_listed_and_runs_to_a_report() {
    let sandbox = Sandbox::new();
    let list = sandbox.ok(&["example"]).stdout;
    let names: Vec<_> = list.lines().map(|line| line.split(' ').next().unwrap()).collect();
    let entries = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
    assert_eq!(names.len(), entries.filter(|entry| entry.as_ref().unwrap().path().is_file()).count());
    for name in names {
        let (file, text) = (format!("{name}.toml"), sandbox.ok(&["example", name]).stdout);
        let shortened = text.lines().map(|line| if line.starts_with("drops =") { "drops = 2" } else { line });
        sandbox.write(&file, shortened.collect::<Vec<_>>().join("\n"));
        let notes = sandbox.ok(&["check", &file]).stderr;
        assert!(notes.lines().all(|note| note.starts_with("over capacity: ")), "{name}: {notes}");
        sandbox.ok(&["run", &file]);
        sandbox.ok(&["report", name, "--output", name]);
        assert_says(&sandbox.read(format!("{name}/index.html")), &["The highest energy efficiency", "<svg"]);
    }
}

#[test]
fn check_counts_the_work_that_run_does() {
    let sandbox = Sandbox::new();
    // The slowest backhaul is over capacity at 2 bits, and without a quantizer its speed changes nothing.
    let sweep = "bits = [2, 'unquantized']\nbackhaul_mbps = [1, 100]";
    sandbox.write("a.toml", format!("drops = 5\n[scenario]\naps = 4\nusers = 2\n[sweep]\n{sweep}"));
    let points = parse_csv(&sandbox.ok(&["check", "a.toml", "--format", "csv"]).stdout);
    assert_eq!(points.iter().map(|point| &*point["work"]).collect::<Vec<_>>(), ["0", "10", "10", "0"]);
    assert_says(&sandbox.ok(&["check", "a.toml"]).stdout, &["1 over capacity", "20 drops to solve", "time", "disk"]);
    assert!(!sandbox.path("cellfarm-store").exists());
    assert_says(&sandbox.ok(&["run", "a.toml"]).stderr, &["20 computed"]);
}
