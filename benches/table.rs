//! The table of `docs/performance.md`, measured on the release binary as whole processes. It needs Linux, and
//! Python for the baselines.
//!
//! `cargo bench` prints all of it, and `cargo bench -- WORD` the sections whose name has that word.

mod farm;
mod solver;
mod store;
mod support;
mod wheel;

use std::process::ExitCode;

use support::Row;

type Section = (&'static str, fn() -> Vec<Row>);

const SECTIONS: &[Section] = &[
    ("solver-baselines", solver::against_baselines),
    ("solver-scaling", solver::scaling),
    ("receivers-baseline", solver::receivers::against_numpy),
    ("receivers-peak", solver::receivers::against_the_peak),
    ("receivers-scaling", solver::receivers::scaling),
    ("design", solver::design),
    ("farm-overhead", farm::overhead),
    ("farm-load", farm::load),
    ("farm-stacks", farm::stacks),
    ("farm-start", farm::first_results),
    ("store-size", store::ten_million_drops),
    ("store-rate", store::results_a_second),
    ("store-points", store::many_points),
    ("python", wheel::against_rust_and_numpy),
];

fn main() -> ExitCode {
    let (flags, words): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|word| word.starts_with('-'));
    // `cargo test --all-targets` starts this too, on an unoptimized binary.
    if !flags.iter().any(|flag| flag == "--bench") {
        return ExitCode::SUCCESS;
    }
    let is_chosen = |(name, _): &&Section| words.is_empty() || words.iter().any(|word| name.contains(word));
    let chosen: Vec<_> = SECTIONS.iter().filter(is_chosen).collect();
    if chosen.is_empty() {
        let names: Vec<_> = SECTIONS.iter().map(|(name, _)| *name).collect();
        eprintln!("no section matches; there are {}", names.join(", "));
        return ExitCode::FAILURE;
    }
    println!("| measure | value | must | aim |\n|---|---|---|---|");
    for row in chosen.into_iter().flat_map(|(_, measure)| measure()) {
        println!("{row}");
    }
    ExitCode::SUCCESS
}
