//! What must hold of the receivers, clusters and fading, on seeded random scenarios.

use cellfarm_radio::{
    Bits, ClusterRule, Combining, Distortion, Fading, Feature, Outcome, PathLoss, Scenario, Scheme, Simd, Solver,
};

use crate::support::{floors, limits_w, outcome, scenario, solved};
use crate::varied::{floored_scenario, varied_scenario};

fn full_power_se(scenario: &Scenario, drop: u64) -> Vec<f64> {
    solved(outcome(scenario, Scheme::FullPower, drop)).se_bps_hz
}

#[track_caller]
fn assert_near(computed: &[f64], expected: &[f64], share: f64, slack: f64) {
    assert_eq!(computed.len(), expected.len());
    for (computed, expected) in computed.iter().zip(expected) {
        assert!((computed - expected).abs() <= share * expected.abs() + slack, "{computed}, not {expected}");
    }
}

#[test]
fn central_mmse_is_at_least_partial_mmse_for_every_user() {
    let mut better = 0;
    for index in 0..100 {
        let mut scenario = varied_scenario(Combining::CentralMmse, index);
        scenario.bits = Bits::Unquantized;
        let whole = full_power_se(&scenario, index);
        scenario.receiver = Combining::CentralPartialMmse;
        for (whole, partial) in whole.iter().zip(full_power_se(&scenario, index)) {
            assert!(*whole >= partial - 1e-7, "scenario {index}: {whole} < {partial}");
            better += usize::from(*whole > partial + 1e-3);
        }
    }
    assert!(better > 50, "{better}");
}

#[test]
fn the_jacobian_matches_differences_where_it_is_exact() {
    for (receiver, index) in
        [Combining::Mr, Combining::CentralMmse].into_iter().flat_map(|r| (0..60).map(move |index| (r, index)))
    {
        let (scenario, mut solver) = (varied_scenario(receiver, index), Solver::new());
        let (users, mut network) = (scenario.users, solver.draw(&scenario, 1, index).unwrap());
        let watts: Vec<f64> =
            limits_w(&scenario).iter().enumerate().map(|(user, limit)| limit / (2 + user * user) as f64).collect();
        let jacobian = network.jacobian(&watts).unwrap();
        for j in 0..users {
            let [above, below] = [1.001, 0.999].map(|factor| {
                let mut watts = watts.clone();
                watts[j] *= factor;
                solved(network.evaluate(&watts).unwrap()).se_bps_hz
            });
            let differences: Vec<f64> = above.iter().zip(below).map(|(above, below)| (above - below) / 0.002).collect();
            let slopes: Vec<f64> = (0..users).map(|k| jacobian[k * users + j] * watts[j]).collect();
            assert_near(&slopes, &differences, 1e-4, 1e-5);
        }
    }
}

/// There the combiners hardly depend on the powers, so holding them costs nothing.
#[test]
fn the_jacobian_of_every_receiver_matches_differences_at_a_low_snr() {
    for (receiver, index) in Combining::ALL.iter().flat_map(|receiver| (0..10).map(move |index| (*receiver, index))) {
        let (mut scenario, mut solver) = (varied_scenario(receiver, index), Solver::new());
        (scenario.path_loss, scenario.side_m, scenario.shadowing_db) = (PathLoss::ThreeSlope, 300.0, 0.0);
        let (users, mut network) = (scenario.users, solver.draw(&scenario, 1, index).unwrap());
        let own: Vec<f64> = network.jacobian(&vec![0.0; users]).unwrap().into_iter().step_by(users + 1).collect();
        let per_watt: Vec<f64> =
            solved(network.evaluate(&vec![1e-9; users]).unwrap()).se_bps_hz.iter().map(|se| se / 1e-9).collect();
        assert_near(&own, &per_watt, 1e-3, 1e-5);
    }
}

#[test]
fn scattering_with_one_antenna_is_uncorrelated_fading() {
    for (receiver, index) in Combining::ALL.iter().flat_map(|receiver| (0..10).map(move |index| (*receiver, index))) {
        let mut scenario = varied_scenario(receiver, index);
        (scenario.antennas, scenario.distortion, scenario.fading) =
            (1, Distortion::ExactVariance, Fading::Uncorrelated);
        let uncorrelated = full_power_se(&scenario, index);
        scenario.fading = Fading::LocalScattering;
        assert_near(&full_power_se(&scenario, index), &uncorrelated, 1e-9, 1e-12);
    }
}

/// Even with uniform angles, antennas d apart keep the correlation J₀(πd/2)², which is 0.22 for neighbours.
#[test]
fn scattering_approaches_uncorrelated_fading_as_it_widens() {
    for receiver in Combining::ALL {
        let sum_se = |fading, spread_deg| {
            let scenario = scenario(|s| {
                (s.aps, s.antennas, s.users, s.pilot_length, s.side_m, s.fading_samples) = (8, 4, 6, 3, 300.0, 1000);
                (s.receiver, s.distortion, s.bits) = (*receiver, Distortion::ExactVariance, Bits::Fixed(4));
                (s.fading, s.azimuth_spread_deg, s.elevation_spread_deg) = (fading, spread_deg, spread_deg);
            });
            (0..3).flat_map(|drop| full_power_se(&scenario, drop)).sum::<f64>()
        };
        let uncorrelated = sum_se(Fading::Uncorrelated, 0.0);
        let [narrow, wide] =
            [2.0, 1000.0].map(|spread| (sum_se(Fading::LocalScattering, spread) / uncorrelated - 1.0).abs());
        assert!(wide < 0.04 && wide < narrow / 2.0, "{receiver}: {narrow}, {wide}");
    }
}

#[test]
fn a_cluster_rule_that_keeps_every_link_changes_nothing() {
    for (receiver, index) in Combining::ALL.iter().flat_map(|receiver| (0..8).map(move |index| (*receiver, index))) {
        let mut scenario = varied_scenario(receiver, index);
        (scenario.clusters, scenario.backhaul_mbps, scenario.cluster_size, scenario.cluster_share) =
            (ClusterRule::All, 1000.0, 100, 1.0);
        let all = outcome(&scenario, Scheme::MaxEe, index);
        for rule in [ClusterRule::StrongestUsers, ClusterRule::StrongestAps, ClusterRule::GainShare] {
            scenario.clusters = rule;
            assert_eq!(outcome(&scenario, Scheme::MaxEe, index), all, "{receiver}, {rule}");
        }
    }
}

#[test]
fn every_receiver_is_held_to_the_floors_of_maximum_ratio() {
    for index in 0..20 {
        let mut scenario = varied_scenario(Combining::Mr, index);
        (scenario.distortion, scenario.backhaul_mbps) = (Distortion::ExactVariance, 1000.0);
        let baseline = solved(outcome(&scenario, Scheme::EqualPower, index));
        for receiver in Combining::ALL {
            scenario.receiver = *receiver;
            assert_eq!(solved(outcome(&scenario, Scheme::FullPower, index)).floors_bps_hz, baseline.se_bps_hz);
        }
    }
}

#[test]
fn a_user_that_nobody_serves_has_no_se_and_still_interferes() {
    let scenario = scenario(|s| {
        (s.aps, s.users, s.pilot_length, s.side_m, s.min_se) = (1, 3, 2, 100.0, floors(0.0));
        (s.clusters, s.backhaul_mbps) = (ClusterRule::StrongestUsers, 1.6);
    });
    let mut solver = Solver::new();
    let mut network = solver.draw(&scenario, 1, 0).unwrap();
    let (deployment, gains) = (network.deployment(), network.gains().remove(0));
    let weakest = (0..3).min_by(|a, b| gains[*a].total_cmp(&gains[*b])).unwrap();
    assert!((0..3).all(|user| deployment.serves(0, user) == (user != weakest)));
    let [full, best] = [Scheme::FullPower, Scheme::MaxEe].map(|scheme| solved(network.solve(scheme)));
    assert_eq!((full.powers_w[weakest], full.se_bps_hz[weakest], best.powers_w[weakest]), (1.0, 0.0, 0.0));
    let mut watts = [1.0; 3];
    watts[weakest] = 0.0;
    assert!(solved(network.evaluate(&watts).unwrap()).sum_se_bps_hz() > full.sum_se_bps_hz());
}

#[test]
fn fine_quantizers_give_the_se_of_the_formula_on_symbols() {
    for (receiver, index) in Combining::ALL[..3].iter().flat_map(|receiver| (0..6).map(move |index| (*receiver, index)))
    {
        let (mut scenario, mut solver) = (varied_scenario(receiver, index), Solver::new());
        (scenario.bits, scenario.backhaul_mbps, scenario.fading_samples) = (Bits::Unquantized, 1000.0, 20_000);
        (scenario.path_loss, scenario.side_m) = (PathLoss::ThreeSlope, 400.0);
        let mut network = solver.draw(&scenario, 1, index).unwrap();
        let allocation = solved(network.solve(Scheme::Fractional));
        assert_near(&network.link_se_bps_hz(&allocation, 20_000), &allocation.se_bps_hz, 0.04, 0.02);
    }
}

#[test]
fn results_are_identical_on_every_path_and_in_any_order() {
    let schemes = [
        Scheme::MaxEe,
        Scheme::EqualPower,
        Scheme::MaxEeJoint,
        Scheme::MinPower,
        Scheme::MaxEeSleep,
        Scheme::Fractional,
    ];
    let mut solvers: Vec<Solver> = Simd::ALL.iter().filter_map(|path| Solver::with_simd(*path).ok()).collect();
    for (receiver, index) in (0..6).flat_map(|index| Combining::ALL.iter().map(move |receiver| (*receiver, index))) {
        let scenario = floored_scenario(&mut Solver::new(), receiver, index);
        let solve = |solver: &mut Solver, schemes: &[Scheme]| -> Vec<String> {
            let mut network = solver.draw(&scenario, 1, index).unwrap();
            let describe = |scheme: &Scheme| match network.solve(*scheme) {
                Outcome::Solved(best) => {
                    format!("{:?}", (network.filters(&best), network.link_se_bps_hz(&best, 20), best))
                }
                other => format!("{other:?}"),
            };
            schemes.iter().map(describe).collect()
        };
        let alone: Vec<String> = schemes.iter().flat_map(|scheme| solve(&mut Solver::new(), &[*scheme])).collect();
        for solver in &mut solvers {
            assert_eq!(solve(solver, &schemes), alone, "{receiver}, scenario {index}");
        }
    }
}

#[test]
fn what_is_not_defined_is_refused_by_name() {
    let refusal = |receiver, bits, scheme, link_level| {
        scenario(|s| (s.receiver, s.bits) = (receiver, bits)).supports(scheme, link_level).unwrap_err().to_string()
    };
    let two = Bits::Fixed(2);
    assert!(refusal(Combining::LocalMmse, two, Scheme::MaxEeSca, false).contains("`max-ee-sca` needs \"mr\""));
    assert!(refusal(Combining::CentralMmse, two, Scheme::MaxEeSleep, false).contains("\"central-mmse\""));
    assert!(refusal(Combining::Mr, Bits::Best, Scheme::MaxEeJoint, false).starts_with("`bits` is \"best\""));
    assert!(refusal(Combining::CentralPartialMmse, two, Scheme::MaxEe, true).contains("`link_level_samples`"));
}

/// A new value makes every store compute that feature's series afresh, and turns away the workers of earlier releases.
#[test]
fn features_keep_their_fingerprints() {
    let pinned: [(&str, u64); _] = [
        ("central-mmse", 0xd967_52da_fa34_6e13),
        ("central-partial-mmse", 0x01a6_cce5_6864_1405),
        ("clusters", 0x516b_0731_f445_f017),
        ("grid", 0xce43_f3ac_7cf8_16bd),
        ("local-mmse", 0x062a_17c8_84f0_525c),
        ("local-partial-mmse", 0x155b_70cc_436a_c3c5),
        ("local-scattering", 0x10f7_313b_a0be_80f1),
        ("max-ee-joint", 0x7a84_fc49_2354_75a4),
        ("max-ee-sleep", 0xda2e_7042_54a1_985f),
        ("positions", 0xb4ff_ca53_e2b6_5084),
        ("user-correlated", 0x0988_78fb_d690_05ee),
    ];
    let fingerprints: Vec<_> = Feature::ALL.iter().map(|feature| (feature.name(), feature.fingerprint())).collect();
    assert!(pinned.iter().all(|feature| fingerprints.contains(feature)), "{fingerprints:x?}");
}
