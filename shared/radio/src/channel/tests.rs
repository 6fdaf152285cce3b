//! Drawn gains against the plain formulas, and the statistics of the shadowing.

use super::Channel;
use super::layout::{Layout, Places};
use crate::channel::random::{DropId, Purpose};
use crate::math::matrix::Matrix;
use crate::math::simd::Cpu;
use crate::scenario::{Gains, PathLoss, Scenario, Shadowing};
use crate::testing::{assert_close, on_every_path};

const DROP: DropId = DropId { seed: 5, index: 7 };

fn distance_m(scenario: &Scenario, (a, i): (&Places, usize), (b, j): (&Places, usize)) -> f64 {
    let wrap = |d: f64| if scenario.wrap_around { d.abs().min(scenario.side_m - d.abs()) } else { d };
    libm::hypot(wrap(a.x[i] - b.x[j]), wrap(a.y[i] - b.y[j]))
}

fn shadowing(cpu: Cpu, scenario: &Scenario, layout: &Layout, drop: DropId) -> Matrix {
    let mut unit = Matrix::default();
    unit.reset(scenario.users, scenario.aps);
    scenario.shadowing.draw(cpu, layout, &mut drop.stream(Purpose::Shadowing), &mut unit);
    unit
}

fn three_slope_db(distance_m: f64, shadowing_db: f64) -> f64 {
    match distance_m / 1000.0 {
        km if km > 0.05 => -140.7151 - 35.0 * libm::log10(km) + shadowing_db,
        km => -140.7151 - 15.0 * libm::log10(0.05) - 20.0 * libm::log10(km.max(0.01)),
    }
}

fn urban_micro_db(distance_m: f64, shadowing_db: f64) -> f64 {
    -30.5 - 36.7 * libm::log10(libm::hypot(distance_m, 10.0)) + shadowing_db
}

#[test]
fn gains_follow_the_plain_formulas() {
    let formulas = [three_slope_db, urban_micro_db];
    for (path_loss, plain_db) in [PathLoss::ThreeSlope, PathLoss::UrbanMicro].into_iter().zip(formulas) {
        for (side_m, wrap_around, model) in [
            (120.0, true, Shadowing::Correlated),
            (120.0, false, Shadowing::Independent),
            (3000.0, true, Shadowing::Independent),
            (3000.0, false, Shadowing::Correlated),
        ] {
            let scenario =
                Scenario { aps: 45, side_m, wrap_around, path_loss, shadowing: model, ..Scenario::default() };
            let mut drawn = Channel::default();
            let gains = on_every_path(|cpu| {
                drawn.draw(cpu, &scenario, DROP);
                (0..scenario.users).flat_map(|user| drawn.gains[user].to_vec()).collect()
            });
            let (layout, unit) = (&drawn.layout, shadowing(Cpu::Scalar, &scenario, &drawn.layout, DROP));
            for (at, gain) in gains.iter().enumerate() {
                let (user, ap) = (at / scenario.aps, at % scenario.aps);
                let distance_m = distance_m(&scenario, (&layout.users, user), (&layout.aps, ap));
                let expected_db = plain_db(distance_m, scenario.shadowing_db * unit[user][ap]);
                assert_close(&[*gain], &[libm::exp10(expected_db / 10.0)], 1e-13);
            }
        }
    }
}

/// Checks the covariance of each link with the first one, for one layout, against `expected(AP's, user's distance)`.
fn check_covariances(scenario: &Scenario, tolerance: f64, expected: impl Fn(f64, f64) -> f64) {
    let (cpu, draws, mut layout) = (Cpu::detect(), 10_000, Layout::default());
    layout.draw(Cpu::detect(), scenario, DROP);
    let links = || (0..scenario.users).flat_map(|user| (0..scenario.aps).map(move |ap| (user, ap)));
    let mut moments = vec![[0.0; 3]; links().count()];
    for index in 0..draws {
        let unit = shadowing(cpu, scenario, &layout, DropId { seed: 1, index });
        for (sums, (user, ap)) in moments.iter_mut().zip(links()) {
            let value = unit[user][ap];
            sums.iter_mut().zip([1.0, value, unit[0][0]]).for_each(|(sum, other)| *sum += value * other / draws as f64);
        }
    }
    for ([mean, variance, covariance], (user, ap)) in moments.into_iter().zip(links()) {
        let between_aps = distance_m(scenario, (&layout.aps, 0), (&layout.aps, ap));
        let between_users = distance_m(scenario, (&layout.users, 0), (&layout.users, user));
        assert!(mean.abs() < 0.04 && (variance - 1.0).abs() < 0.06, "link {user}, {ap}: {mean}, {variance}");
        assert!(
            (covariance - expected(between_aps, between_users)).abs() < tolerance,
            "link {user}, {ap}: {covariance}"
        );
    }
}

#[test]
fn independent_shadowing_is_white() {
    let scenario = Scenario { aps: 20, users: 4, ..Scenario::default() };
    check_covariances(&scenario, 0.05, |aps_m, users_m| f64::from(aps_m + users_m == 0.0));
}

#[test]
fn correlated_shadowing_halves_every_100_m() {
    // On the 200 m square the wrapped correlations of 40 APs are indefinite, and clipping moves them a little.
    for (side_m, aps, tolerance) in [(600.0, 20, 0.045), (200.0, 40, 0.06)] {
        let scenario = Scenario { aps, users: 6, side_m, shadowing: Shadowing::Correlated, ..Scenario::default() };
        check_covariances(&scenario, tolerance, |aps_m, users_m| {
            (libm::exp2(-aps_m / 100.0) + libm::exp2(-users_m / 100.0)) / 2.0
        });
    }
}

#[test]
fn given_gains_are_taken_whole_or_sampled_evenly_without_repeats() {
    let mut scenario =
        Scenario::with_gains(Gains::new(1, 8, (0..8).map(|user| f64::from(user) / 8.0).collect()).unwrap());
    let mut drawn = Channel::default();
    let mut picks = |scenario: &Scenario, index| {
        drawn.draw(Cpu::Scalar, scenario, DropId { seed: 1, index });
        (0..scenario.users).map(|user| (drawn.gains[user][0] * 8.0) as usize).collect::<Vec<_>>()
    };
    assert_eq!(picks(&scenario, 3), [0, 1, 2, 3, 4, 5, 6, 7]);
    scenario.users = 3;
    let mut counts = [0; 8];
    for index in 0..4000 {
        let picked = picks(&scenario, index);
        assert!(picked[0] != picked[1] && picked[1] != picked[2] && picked[0] != picked[2]);
        picked.into_iter().for_each(|user| counts[user] += 1);
    }
    assert!(counts.iter().all(|count| (1380..1620).contains(count)), "{counts:?}");
}

/// Stored results depend on these numbers. They must never change.
#[test]
fn the_random_streams_are_pinned() {
    let mut drawn = Channel::default();
    drawn.draw(Cpu::detect(), &Scenario::default(), DROP);
    let (aps, users) = (&drawn.layout.aps, &drawn.layout.users);
    let mut drawn_values = vec![aps.x[0], aps.y[99], users.x[0], users.y[19], drawn.gains[0][0], drawn.gains[19][99]];
    for side_m in [1000.0, 150.0] {
        drawn.draw(Cpu::detect(), &Scenario { shadowing: Shadowing::Correlated, side_m, ..Scenario::default() }, DROP);
        drawn_values.push((0..20).flat_map(|user| &drawn.gains[user]).sum());
    }
    drawn_values
        .extend([Purpose::Pilots, Purpose::UserChoice].map(|purpose| DROP.chooser(purpose).index(1_000_000) as f64));
    drawn_values.push(DROP.stream(Purpose::Symbols).uniform(Cpu::detect(), 1)[0]);
    assert_eq!(drawn_values[..4], [86.11614272065327, 689.1713749382285, 761.4815355078472, 94.44328279622194]);
    assert_eq!(drawn_values[4..6], [3.61793690586532e-13, 2.639371036163311e-14]);
    assert_eq!(drawn_values[6..8], [5.621973750725099e-8, 2.3706532974302075e-6]);
    assert_eq!(drawn_values[8..], [207636.0, 780948.0, 0.6974288507364472]);
}
