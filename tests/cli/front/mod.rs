//! What the command line adds to the library: overrides, hints, signals, and care for the user's own files.

mod changes;
mod hints;
mod networks;
mod outputs;
mod solve;

use crate::support::Sandbox;

/// Four APs and three users, in dB.
const CAMPUS_GAINS: &str = "-80,-95,-110\n-99,-85,-101\n-105,-97,-82\n-90,-93,-96\n";

/// A sandbox in which `text` has run as the campaign `c`.
fn after_running(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("c.toml", text);
    sandbox.ok(&["run", "c.toml"]);
    sandbox
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "expected {parts:?} in:\n{text}");
}
