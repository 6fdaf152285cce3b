//! The symbol-level simulation, where the formula is exact.

use cellfarm_radio::{Bits, Scheme, Solver};

use crate::support::{scenario, solved};

#[test]
fn unquantized_it_agrees_with_the_formula() {
    for (pilot_length, antennas) in [(8, 1), (8, 4), (3, 1), (3, 4)] {
        let scenario = scenario(|s| {
            (s.aps, s.users, s.side_m, s.bits) = (12, 8, 500.0, Bits::Unquantized);
            (s.pilot_length, s.antennas) = (pilot_length, antennas);
        });
        let mut solver = Solver::new();
        let mut network = solver.draw(&scenario, 1, 0).unwrap();
        for scheme in [Scheme::MaxEe, Scheme::EqualPower] {
            let allocation = solved(network.solve(scheme));
            let measured = network.link_se_bps_hz(&allocation, 200_000);
            let ratio = measured.iter().sum::<f64>() / allocation.sum_se_bps_hz();
            assert!((ratio - 1.0).abs() < 0.01, "{scheme}, {pilot_length} pilots, {antennas} antennas: {ratio}");
            assert!(measured.iter().zip(&allocation.se_bps_hz).all(|(a, b)| (a - b).abs() < 0.03), "{measured:?}");
        }
    }
}
