//! The choice of bits, the pilot rules, and the edges of the model.

use cellfarm_radio::{Bits, Floors, Gains, Outcome, PerUser, PilotRule, Pilots, Scenario, Scheme, Solver};

use crate::support::{floors, outcome, scenario, solved};

#[test]
fn best_bits_are_the_maximum_of_a_sweep_within_the_backhaul() {
    for (backhaul_mbps, min_se) in [(8.0, Floors::EqualPower), (100.0, Floors::EqualPower), (20.0, floors(0.9))] {
        let mut scenario = scenario(|s| {
            (s.aps, s.antennas, s.users, s.pilot_length, s.side_m) = (14, 2, 8, 5, 600.0);
            (s.backhaul_mbps, s.min_se, s.pilots) = (backhaul_mbps, min_se, Pilots::Rule(PilotRule::Greedy));
        });
        for (drop, scheme) in (0..12).flat_map(|drop| [Scheme::MaxEe, Scheme::EqualPower].map(|scheme| (drop, scheme)))
        {
            let mut expected = Outcome::Infeasible;
            for bits in 1..=16 {
                scenario.bits = Bits::Fixed(bits);
                let fits = scenario.backhaul_rate_bps(Some(bits)) <= backhaul_mbps * 1e6;
                match (outcome(&scenario, scheme, drop), &expected) {
                    (found, _) if !fits => assert_eq!(found, Outcome::OverCapacity),
                    (Outcome::Solved(new), Outcome::Solved(old)) if new.ee_mbit_per_j <= old.ee_mbit_per_j => {}
                    (Outcome::Solved(new), _) => expected = Outcome::Solved(new),
                    (found, _) => assert_eq!(found, Outcome::Infeasible),
                }
            }
            scenario.bits = Bits::Best;
            assert_eq!(outcome(&scenario, scheme, drop), expected);
        }
    }
}

#[test]
fn a_backhaul_too_slow_for_one_bit_is_over_capacity() {
    let with = |backhaul_mbps| scenario(|s| (s.bits, s.backhaul_mbps) = (Bits::Best, backhaul_mbps));
    assert_eq!(outcome(&with(7.1), Scheme::MaxEe, 0), Outcome::OverCapacity);
    assert_eq!(solved(outcome(&with(7.2), Scheme::MaxEe, 0)).used_bits, Some(1));
}

fn with_pilots(pilots: Pilots) -> Scenario {
    scenario(|s| (s.aps, s.users, s.pilot_length, s.pilots) = (15, 11, 4, pilots))
}

fn place_of_least(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
}

#[test]
fn pilot_rules_follow_their_definitions() {
    let mut uses = [0; 4];
    for drop in 0..40 {
        let pilots = |rule| solved(outcome(&with_pilots(Pilots::Rule(rule)), Scheme::EqualPower, drop)).pilots;
        let gains = Solver::new().draw(&with_pilots(Pilots::Rule(PilotRule::Random)), 1, drop).unwrap().gains();
        assert_eq!(pilots(PilotRule::RoundRobin), [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2]);

        let mut greedy = pilots(PilotRule::Random);
        greedy.iter().for_each(|pilot| uses[*pilot] += 1);
        for _ in 0..11 {
            let listed = with_pilots(Pilots::Listed(greedy.clone()));
            let worst = place_of_least(solved(outcome(&listed, Scheme::EqualPower, drop)).se_bps_hz.into_iter());
            let others = |pilot| (0..11).filter(|user| *user != worst && greedy[*user] == pilot).collect::<Vec<_>>();
            let load =
                |pilot| others(pilot).iter().flat_map(|user| gains.iter().map(|ap| ap[*user])).fold(0.0, |a, b| a + b);
            greedy[worst] = place_of_least((0..4).map(load));
        }
        assert_eq!(pilots(PilotRule::Greedy), greedy);

        let mut quietest = vec![0, 1, 2, 3];
        for user in 4..11 {
            let ap = &gains[place_of_least(gains.iter().map(|ap| -ap[user]))];
            let load = |pilot| (0..user).filter(|other| quietest[*other] == pilot).map(|other| ap[other]).sum();
            quietest.push(place_of_least((0..4).map(load)));
        }
        assert_eq!(pilots(PilotRule::LeastInterference), quietest);
    }
    assert!(uses.iter().all(|count| (80..140).contains(count)), "{uses:?}");
}

#[test]
fn a_user_that_nobody_hears_gets_nothing() {
    let mut scenario = Scenario::with_gains(Gains::new(2, 3, vec![1e-10, 0.0, 2e-11, 3e-12, 0.0, 4e-10]).unwrap());
    scenario.pilot_length = 1;
    let mut solver = Solver::new();
    for scheme in Scheme::ALL {
        scenario.min_se = Floors::EqualPower;
        let mut network = solver.draw(&scenario, 1, 0).unwrap();
        let answer = solved(network.solve(*scheme));
        let transmits = matches!(scheme, Scheme::FullPower | Scheme::EqualPower);
        assert_eq!((answer.se_bps_hz[1], answer.powers_w[1]), (0.0, f64::from(transmits)), "{scheme}");
        assert!(answer.se_bps_hz[0] > 0.0 && answer.se_bps_hz[2] > 0.0, "{scheme}");
        assert_eq!(network.filters(&answer)[1], [0.0, 0.0]);
        assert_eq!(network.link_se_bps_hz(&answer, 100)[1], 0.0);
    }
    scenario.min_se = Floors::Fixed(PerUser::Each(vec![0.0, 1e-3, 0.0]));
    assert_eq!(outcome(&scenario, Scheme::MaxEe, 0), Outcome::Infeasible);
    assert_eq!(solved(outcome(&scenario, Scheme::FullPower, 0)).users_under_floor(), 1);
}

#[test]
fn a_network_that_hears_nobody_has_no_efficiency() {
    let scenario = Scenario::with_gains(Gains::new(2, 2, vec![0.0; 4]).unwrap());
    let mut solver = Solver::new();
    let mut network = solver.draw(&scenario, 1, 0).unwrap();
    for scheme in Scheme::ALL {
        let answer = solved(network.solve(*scheme));
        assert_eq!(answer.ee_mbit_per_j, 0.0);
        assert_eq!(network.link_se_bps_hz(&answer, 100), [0.0, 0.0]);
    }
}

#[test]
fn with_one_ap_equal_power_floors_leave_only_full_power() {
    let scenario = scenario(|s| (s.aps, s.antennas, s.users) = (1, 32, 6));
    for drop in 0..20 {
        let [best, equal] = [Scheme::MaxEe, Scheme::EqualPower].map(|scheme| solved(outcome(&scenario, scheme, drop)));
        assert!(best.powers_w.iter().all(|watts| (watts - 1.0).abs() < 1e-3), "{:?}", best.powers_w);
        assert!((best.ee_mbit_per_j / equal.ee_mbit_per_j - 1.0).abs() < 1e-3);
    }
}
