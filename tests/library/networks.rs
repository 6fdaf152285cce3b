//! The drops of one scenario, as a program with its own ideas uses them.

use std::num::NonZero;

use cellfarm::radio::{Outcome, Replacement, Solver};
use cellfarm::{Answer, Campaign, Error, Networks, Scheme};

fn campaign() -> Campaign {
    Campaign::parse("seed = 9\n[scenario]\naps = 8\nusers = 3\npilot_length = 2", "c.toml".as_ref()).unwrap()
}

fn solved(networks: &Networks) -> Vec<Answer> {
    let mut answers = Vec::new();
    let keep = |index, answer| {
        assert_eq!(index, answers.len());
        answers.push(answer);
    };
    networks.solve(Scheme::MaxEe, keep).unwrap();
    answers
}

fn with_pilots(pilots: [usize; 3]) -> Replacement {
    let mut replacement = Replacement::default();
    replacement.pilots = Some(pilots.into());
    replacement
}

#[test]
fn they_are_the_drops_of_the_seed_in_any_selection_and_on_any_threads() {
    let mut networks = Networks::new(&campaign(), 0, 100..1100).unwrap().select(&[7, 8, 8, 999, 0, 500]);
    for (seed, threads) in [(9, 1), (4, 3)] {
        (networks.seed, networks.threads) = (seed, NonZero::new(threads));
        let scenario = campaign().point(0).scenario;
        let direct = |drop| Ok(Solver::new().draw(&scenario, seed, drop).unwrap().solve(Scheme::MaxEe));
        let found: Vec<Result<Outcome, _>> = solved(&networks).into_iter().map(|answer| answer.outcome).collect();
        assert_eq!(found, [107, 108, 108, 1099, 100, 600].map(direct));
    }
}

#[test]
fn a_replacement_follows_its_network_and_keeps_its_floors() {
    let (drawn, pilots) = (Networks::new(&campaign(), 0, 0..3).unwrap(), [[0, 0, 1], [1, 0, 0], [1, 1, 1]]);
    let replaced = drawn.replace(pilots.map(with_pilots).into()).unwrap().select(&[2, 0]);
    let mut found = Vec::new();
    let inspect = |_, network: &mut cellfarm::radio::Network| Ok((network.pilots(), network.floors_bps_hz()));
    replaced.map(inspect, |_, seen| found.push(seen.unwrap())).unwrap();
    let floors = |drop: usize| solved(&drawn)[drop].allocation().unwrap().floors_bps_hz.clone();
    assert_eq!(found, [2, 0].map(|drop| (pilots[drop].to_vec(), floors(drop))));

    assert!(matches!(drawn.replace(vec![Replacement::default(); 2]), Err(Error::Shape(_))));
    let unfit = drawn.select(&[1]).replace(vec![with_pilots([0, 2, 0])]).unwrap();
    assert!(matches!(unfit.solve(Scheme::MaxEe, |_, _| {}), Err(Error::Input { drop: 1, .. })));
}

#[test]
fn the_jacobian_is_the_slope_of_what_evaluate_gives() {
    let (networks, powers_w) = (Networks::new(&campaign(), 0, 0..2).unwrap(), [0.1, 0.2, 0.3, 0.05, 0.4, 0.02]);
    let efficiencies = |step_w: f64| {
        let (mut moved, mut all) = (powers_w, Vec::new());
        moved[4] += step_w;
        networks.evaluate(&moved, |_, answer| all.push(answer.allocation().unwrap().se_bps_hz.clone())).unwrap();
        all.remove(1)
    };
    let (above, below, mut jacobians) = (efficiencies(1e-5), efficiencies(-1e-5), Vec::new());
    networks.jacobian(&powers_w, |_, jacobian| jacobians.push(jacobian.unwrap())).unwrap();
    for user in 0..3 {
        let (found, slope) = (jacobians[1][3 * user + 1], (above[user] - below[user]) / 2e-5);
        assert!((found - slope).abs() < 1e-5 * slope.abs(), "{found} is not {slope}");
    }
    assert!(matches!(networks.evaluate(&powers_w[1..], |_, _| {}), Err(Error::Shape(_))));
}

#[test]
fn a_billion_are_not_drawn_ahead_and_can_be_stopped() {
    let (networks, mut visited) = (Networks::new(&campaign(), 0, 0..1_000_000_000).unwrap(), 0);
    let visit = |_, _| {
        visited += 1;
        networks.monitor.stop();
    };
    assert!(matches!(networks.solve(Scheme::FullPower, visit), Err(Error::Stopped)));
    assert!((1..100_000).contains(&visited));
}
