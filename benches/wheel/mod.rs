//! The Python package on one thread: against the bare Rust loop, and against NumPy.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use cellfarm_campaign::Campaign;
use cellfarm_radio::{Outcome, Scheme, Solver};

use crate::support::{HEADLINE, Row, median, own_cpu_s};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// The contestants take turns this often, and each figure is the median of its turns.
const ROUNDS: usize = 7;
const SOLVED_DROPS: u64 = 20_000;

fn output_of(command: &mut Command) -> Vec<u8> {
    let output = command.stderr(Stdio::inherit()).output().expect("the package needs python3 with venv");
    assert!(output.status.success(), "{command:?} failed");
    output.stdout
}

/// A Python with the package of this checkout: the one that `CELLFARM_PYTHON` names, or one under `target`.
fn python() -> PathBuf {
    std::env::var_os("CELLFARM_PYTHON").map(PathBuf::from).unwrap_or_else(|| {
        let environment = Path::new(env!("CARGO_TARGET_TMPDIR")).join("wheel");
        output_of(Command::new("python3").args(["-m", "venv"]).arg(&environment));
        let install = ["install", "--quiet", "--constraint", "benches/baselines/requirements.txt", "./python"];
        output_of(Command::new(environment.join("bin/pip")).args(install).current_dir(ROOT));
        environment.join("bin/python")
    })
}

/// What `benches/baselines/package.py` prints.
fn measure<const N: usize>(python: &Path, what: &str, size: u64) -> [f64; N] {
    let mut command = Command::new(python);
    command.arg("-B").arg(Path::new(ROOT).join("benches/baselines/package.py")).args([what, &size.to_string()]);
    command.env("OMP_NUM_THREADS", "1").env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");
    serde_json::from_slice::<Vec<f64>>(&output_of(&mut command)).unwrap().try_into().unwrap()
}

/// The seconds for one drop, and the mean EE.
fn bare_loop() -> [f64; 2] {
    let scenario = Campaign::parse(HEADLINE, "bench.toml".as_ref()).unwrap().point(0).scenario;
    let (mut solver, mut sum, started) = (Solver::new(), 0.0, own_cpu_s());
    for drop in 0..SOLVED_DROPS {
        match black_box(solver.draw(&scenario, 1, drop).unwrap().solve(Scheme::MaxEe)) {
            Outcome::Solved(allocation) => sum += allocation.ee_mbit_per_j,
            other => panic!("drop {drop}: {other:?}"),
        }
    }
    [own_cpu_s() - started, sum].map(|total| total / SOLVED_DROPS as f64)
}

pub fn against_rust_and_numpy() -> Vec<Row> {
    let python = python();
    let turn = |_| {
        let ([rust_s, rust_ee], [python_s, python_ee]) = (bare_loop(), measure(&python, "solve", SOLVED_DROPS));
        assert!((python_ee / rust_ee - 1.0).abs() < 1e-12, "the two solved different drops");
        python_s / rust_s - 1.0
    };
    let extra = format!("{:+.1}%", 100.0 * median((0..ROUNDS).map(turn)));
    let mut rows = vec![Row::new("`solve` from Python, against the bare Rust loop", extra).goals("+5%", "")];
    for (users, pilots) in [(20, "a pilot for each user"), (40, "40 users on 20 pilots")] {
        let turns: Vec<[f64; 3]> = (0..ROUNDS).map(|_| measure(&python, "evaluate", users)).collect();
        let [own_s, given_s, drawing_s] = [0, 1, 2].map(|at| median(turns.iter().map(|times| times[at])));
        let race = |theirs_s: f64| {
            format!("{:.1}× ({:.1} µs against {:.1} µs)", theirs_s / own_s, 1e6 * own_s, 1e6 * theirs_s)
        };
        let measure = format!("`evaluate` against batched NumPy, with {pilots}; both draw the gains");
        rows.push(Row::new(measure, race(given_s + drawing_s)).goals("10×", ""));
        rows.push(Row::new("the same, if NumPy is given the gains and `evaluate` still draws them", race(given_s)));
    }
    rows
}
