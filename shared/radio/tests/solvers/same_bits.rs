//! An answer depends on neither the vector path nor what the solver did before.

use cellfarm_radio::{Outcome, Scheme, Shadowing, Simd, Solver};

use crate::networks::hard_scenario;

#[test]
fn a_used_solver_on_any_path_equals_a_fresh_one() {
    let mut used: Vec<Solver> = Simd::ALL.iter().filter_map(|path| Solver::with_simd(*path).ok()).collect();
    for index in 0..40 {
        let mut scenario = hard_scenario(&mut Solver::new(), index);
        scenario.shadowing = Shadowing::ALL[index as usize % Shadowing::ALL.len()];
        let quick = |scheme: &&Scheme| {
            !matches!(scheme, Scheme::MaxEeSca | Scheme::MaxEeSleep | Scheme::MaxEeJoint) || scenario.users < 10
        };
        let solve = |solver: &mut Solver, schemes: &mut dyn Iterator<Item = &Scheme>| {
            let mut network = solver.draw(&scenario, 1, index).unwrap();
            let with_symbols = |scheme: &Scheme| match network.solve(*scheme) {
                Outcome::Solved(allocation) if scenario.aps * scenario.antennas < 200 => {
                    (network.link_se_bps_hz(&allocation, 20), Outcome::Solved(allocation))
                }
                other => (Vec::new(), other),
            };
            schemes.map(with_symbols).collect::<Vec<_>>()
        };
        let mut expected = solve(&mut Solver::new(), &mut Scheme::ALL.iter().filter(quick).rev());
        expected.reverse();
        for solver in &mut used {
            assert!(solve(solver, &mut Scheme::ALL.iter().filter(quick)) == expected, "scenario {index}");
        }
    }
}
