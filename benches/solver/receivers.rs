//! The MMSE receivers on the `book` example, on one thread: against NumPy, against the core's peak, and as the work
//! grows. The fading is uncorrelated unless a row says otherwise.

use cellfarm_radio::{Fading, Scheme, Solver};
use serde_json::{Value, json};

use super::baseline::Python;
use super::book::{UNCORRELATED, book};
use super::{matrix_work, peak, ratio, scenario_of, seconds, solve, take_turns};
use crate::support::{Row, median};

const ROUNDS: usize = 3;
const EVERY_LINK: &[&str] = &[UNCORRELATED, "clusters = 'all'"];
/// Ten times the APs and users, on ten times the area.
const LARGE: &[&str] = &[UNCORRELATED, "aps = 1000", "users = 400", "side_m = 3162"];

/// Drop 0 of a campaign, as a job for `benches/baselines/receivers.py`.
fn job(campaign: &str, method: &str, samples: usize) -> Value {
    let (scenario, mut solver) = (scenario_of(campaign), Solver::new());
    let mut network = solver.draw(&scenario, 1, 0).unwrap();
    let deployment = network.deployment();
    let served_by = |ap| (0..scenario.users).map(|user| deployment.serves(ap, user)).collect();
    json!({
        "method": method,
        "samples": samples,
        "gains": network.gains(),
        "pilots": network.pilots(),
        "serves": (0..scenario.aps).map(served_by).collect::<Vec<Vec<bool>>>(),
        "is_scattered": scenario.fading == Fading::LocalScattering,
        "aps_m": network.ap_positions_m(),
        "users_m": network.user_positions_m(),
    })
}

/// Our whole process on `drops` drops, against one of NumPy's methods on `samples` samples, for each fading sample.
fn race(python: &Python, (campaign, drops): (&str, u64), (method, samples): (&str, usize)) -> String {
    let (scenario, job) = (scenario_of(campaign), job(campaign, method, samples));
    let sum_se_bps_hz = solve(&scenario, Scheme::FullPower, 1)[0].sum_se_bps_hz();
    let turn = |_| {
        let [theirs_s, theirs_bps_hz] = python.ask(&["receivers.py"], &job);
        assert!((theirs_bps_hz / sum_se_bps_hz - 1.0).abs() < 0.05, "{method}: {theirs_bps_hz}, not {sum_se_bps_hz}");
        [seconds(campaign, drops) / scenario.fading_samples as f64, theirs_s]
    };
    let rounds: Vec<_> = (0..ROUNDS).map(turn).collect();
    let [ours_us, theirs_us] = [0, 1].map(|at| 1e6 * median(rounds.iter().map(|times| times[at])));
    format!("{} ({ours_us:.0} µs against {theirs_us:.0} µs a sample)", ratio(&rounds, 1, 0))
}

pub fn against_numpy() -> Vec<Row> {
    let python = Python::install();
    let local = book("full-power", "local-mmse", &[UNCORRELATED]);
    let partial = book("full-power", "central-partial-mmse", &[UNCORRELATED]);
    let central = book("full-power", "central-mmse", EVERY_LINK);
    let scattered = book("full-power", "local-mmse", &[]);
    let row = |measure: &str, ours, theirs| Row::new(measure, race(&python, ours, theirs));
    vec![
        row("`local-mmse` at full power against NumPy", (&local, 150), ("local", 200)).goals("40×", "150×"),
        row("`central-partial-mmse`, the same", (&partial, 15), ("central", 32)).goals("15×", "50×"),
        row("`central-mmse` with `all`, the same", (&central, 50), ("central", 2)).goals("300×", "1,000×"),
        row("the same where NumPy uses our K × K inverse", (&central, 50), ("one-inverse", 200)),
        row("`local-mmse` with local scattering against NumPy", (&scattered, 40), ("local", 200)),
    ]
}

pub fn against_the_peak() -> Vec<Row> {
    let peak = peak::multiply_adds_per_s();
    let row = |receiver: &str, changes: &[&str]| {
        let reached = matrix_work::multiply_adds_per_s(&scenario_of(&book("full-power", receiver, changes)));
        let value = format!("{:.0}% ({:.1} billion multiply-adds/s)", 100.0 * reached / peak, reached / 1e9);
        Row::new(format!("the share of the core's peak that `{receiver}` reaches"), value).goals("25%", "50%")
    };
    vec![
        row("local-mmse", &[UNCORRELATED]),
        row("central-partial-mmse", &[UNCORRELATED]),
        row("central-mmse", EVERY_LINK),
    ]
}

pub fn scaling() -> Vec<Row> {
    let contestants = [
        (book("full-power", "local-mmse", &[UNCORRELATED]), 150),
        (book("max-ee", "local-mmse", &[UNCORRELATED]), 30),
        (book("full-power", "local-mmse", &[]), 40),
        (book("full-power", "local-mmse", LARGE), 4),
        (book("full-power", "local-partial-mmse", &[UNCORRELATED]), 150),
        (book("full-power", "local-partial-mmse", LARGE), 4),
    ];
    let rounds = take_turns(&contestants, ROUNDS);
    let row = |measure: &str, one, other| Row::new(measure, ratio(&rounds, one, other));
    vec![
        row("`max-ee` under `local-mmse`, against full power", 1, 0).goals("8×", "4×"),
        row("local scattering against uncorrelated fading, under `local-mmse`", 2, 0).goals("6×", "3×"),
        row("ten times the APs and users at the same density, under `local-mmse`", 3, 0).goals("150×", "30×"),
        row("the same under `local-partial-mmse`", 5, 4).goals("150×", "30×"),
    ]
}
