//! The solvers' speed on one thread: against the baselines, and as the network grows.

mod baseline;
mod book;
mod matrix_work;
mod peak;
pub mod receivers;

use cellfarm_campaign::Campaign;
use cellfarm_radio::{Allocation, Outcome, Scenario, Scheme, Solver};

use self::baseline::Python;
use crate::support::{HEADLINE, Row, Workspace, median, time_run};

/// The contestants take turns this often, and each time is the median of its turns.
const ROUNDS: usize = 5;
/// The baselines' drops. The published method takes a different one in each round.
const SLSQP_DROPS: u64 = 100;

fn scenario_of(campaign: &str) -> Scenario {
    Campaign::parse(&format!("drops = 1\n{campaign}"), "bench.toml".as_ref()).unwrap().point(0).scenario
}

fn solve(scenario: &Scenario, scheme: Scheme, drops: u64) -> Vec<Allocation> {
    let mut solver = Solver::new();
    let solve = |drop| match solver.draw(scenario, 1, drop).unwrap().solve(scheme) {
        Outcome::Solved(allocation) => allocation,
        other => panic!("drop {drop}: {other:?}"),
    };
    (0..drops).map(solve).collect()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// The whole process's seconds for each drop.
fn seconds(campaign: &str, drops: u64) -> f64 {
    time_run(&format!("drops = {drops}\n{campaign}"), 1).wall / drops as f64
}

/// Such seconds for each campaign and number of drops, in each of some rounds.
fn take_turns<const N: usize>(contestants: &[(String, u64); N], rounds: usize) -> Vec<[f64; N]> {
    (0..rounds).map(|_| contestants.each_ref().map(|(campaign, drops)| seconds(campaign, *drops))).collect()
}

/// How many times as long one contestant took as another.
fn ratio<const N: usize>(rounds: &[[f64; N]], one: usize, other: usize) -> String {
    format!("{:.1}×", median(rounds.iter().map(|times| times[one] / times[other])))
}

pub fn against_baselines() -> Vec<Row> {
    let (python, scenario, mut solver) = (Python::install(), scenario_of(HEADLINE), Solver::new());
    let gains: Vec<_> = (0..SLSQP_DROPS).map(|drop| solver.draw(&scenario, 1, drop).unwrap().gains()).collect();
    let (mut published, mut reduced, mut ours) = (Vec::new(), Vec::new(), Vec::new());
    for round in 0..ROUNDS {
        published.push(python.measure("published", &gains[round..=round]));
        reduced.push(python.measure("reduced", &gains));
        ours.push([seconds(HEADLINE, 100_000), seconds(&HEADLINE.replace("max-ee", "max-ee-sca"), 200)]);
    }
    let cvxpy_s = mean(published.iter().map(|measured| measured.seconds));
    let slsqp_s = median(reduced.iter().map(|measured| measured.seconds));
    let [newton_s, sca_s] = [0, 1].map(|at| median(ours.iter().map(|times| times[at])));

    let answers = solve(&scenario, Scheme::MaxEe, SLSQP_DROPS);
    let lead = |drops: usize, theirs: f64| {
        format!("{:+.1e}", mean(answers[..drops].iter().map(|answer| answer.ee_mbit_per_j)) / theirs - 1.0)
    };
    let cvxpy_lead = lead(ROUNDS, mean(published.iter().map(|measured| measured.ee_mbit_per_j)));
    let slsqp_lead = lead(answers.len(), reduced[0].ee_mbit_per_j);
    let steps = mean(answers.iter().map(|answer| answer.trace.len() as f64));
    let (useful, peak) = (steps * multiply_adds_per_step(&scenario) / newton_s, peak::multiply_adds_per_s());
    let race = |ours_s: f64, theirs_s: f64| {
        format!("{:.0}× ({:.3} ms against {:.1} ms)", theirs_s / ours_s, 1e3 * ours_s, 1e3 * theirs_s)
    };
    vec![
        Row::new("`max-ee` against Algorithm 1 in CVXPY", race(newton_s, cvxpy_s)).goals("40,000×", "100,000×"),
        Row::new("`max-ee-sca` against the same", race(sca_s, cvxpy_s)).goals("50×", "200×"),
        Row::new("`max-ee` against SLSQP", race(newton_s, slsqp_s)),
        Row::new("`max-ee`'s relative lead in EE over the two", format!("{cvxpy_lead}, {slsqp_lead}")),
        Row::new("the core's peak", format!("{:.1} billion multiply-adds/s", peak / 1e9)),
        Row::new("the share of it that `max-ee`'s matrix work reaches", format!("{:.0}%", 100.0 * useful / peak)),
    ]
}

/// The Jacobian, the Hessian's triangle, two triangular products of K × K matrices and the factorization. Padding and
/// the work on single links do not count.
fn multiply_adds_per_step(scenario: &Scenario) -> f64 {
    let (aps, users) = (scenario.aps as f64, scenario.users as f64);
    aps * users * users + (aps + 2.0 * users) * users * (users + 1.0) / 2.0 + users * users * users / 6.0
}

pub fn scaling() -> Vec<Row> {
    let campaign = |keys: &str| format!("schemes = [\"max-ee\"]\n[scenario]\n{keys}\n");
    // 200 users need 144 Mbit/s.
    let large = campaign("aps = 1000\nusers = 200\nbackhaul_mbps = 200");
    let contestants = [
        (campaign(""), 50_000),
        (campaign("users = 40"), 10_000),
        (campaign("aps = 1000"), 6_000),
        (large.clone(), 16),
    ];
    let rounds = take_turns(&contestants, ROUNDS);
    let workspace = Workspace::new(&format!("drops = 4\n{large}"));
    let (_, memory_mb) = workspace.time_and_memory(&["run", "bench.toml", "--threads", "1"]);
    vec![
        Row::new(
            "`max-ee` at the default scenario",
            format!("{:.1} µs", 1e6 * median(rounds.iter().map(|times| times[0]))),
        ),
        Row::new("40 users on 20 pilots, against that time", ratio(&rounds, 1, 0)).goals("8×", "5×"),
        Row::new("ten times the APs", ratio(&rounds, 2, 0)).goals("12×", "8×"),
        Row::new("1,000 APs with 200 users on 20 pilots", ratio(&rounds, 3, 0)).goals("8,000×", "2,000×"),
        Row::new("the whole process's peak memory there", format!("{memory_mb:.0} MB")).goals("200 MB", ""),
    ]
}

pub fn design() -> Vec<Row> {
    let campaign = |scheme: &str, aps: usize| format!("schemes = [\"{scheme}\"]\n[scenario]\naps = {aps}\n");
    let contestants = [
        (campaign("max-ee", 100), 10_000),
        (campaign("max-ee-sleep", 100), 150),
        (campaign("max-ee-joint", 100), 150),
        (campaign("max-ee-joint", 1000), 16),
    ];
    let rounds = take_turns(&contestants, 3);
    vec![
        Row::new("`max-ee-sleep` against `max-ee`, at the default scenario", ratio(&rounds, 1, 0)),
        Row::new("`max-ee-joint` against the same", ratio(&rounds, 2, 0)).goals("150×", "50×"),
        Row::new("`max-ee-joint` with ten times the APs", ratio(&rounds, 3, 2)).goals("40×", ""),
    ]
}
